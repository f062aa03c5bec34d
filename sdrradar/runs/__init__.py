"""Live and replayed runs: a source of samples joined to the processor."""
