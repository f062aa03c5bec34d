"""Direction finding with a uniform linear array."""
