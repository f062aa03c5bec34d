"""The radar from Python. `sdrradar` exports what is public here."""
