"""The readers of every format but SigMF, and what the readers of saved arrays share."""
