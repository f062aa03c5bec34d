"""The sidebar, with one form for each of its tabs."""
