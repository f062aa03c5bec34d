"""Back ends for real radios. Installed as `sdrradar.hardware`."""
