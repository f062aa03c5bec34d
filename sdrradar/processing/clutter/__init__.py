"""Cancelling leakage and static reflectors."""
