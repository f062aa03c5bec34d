"""A loopback channel that stands in for a radio."""
