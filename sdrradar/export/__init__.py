"""Writing results as tables, maps and pictures."""
