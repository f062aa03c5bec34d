"""A loopback radio, and the scenes that it plays."""
