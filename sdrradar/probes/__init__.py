"""The waveforms, one a file. Each supplies its own correlator, lobe, canceller and detector."""
