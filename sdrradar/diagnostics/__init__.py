"""Measuring a band and a radio, for `sdrradar survey` and `sdrradar doctor --radio`."""
