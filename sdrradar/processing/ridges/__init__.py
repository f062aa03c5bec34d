"""Cancellation and detection for long chirps, which see a target as a ridge (Section III)."""
