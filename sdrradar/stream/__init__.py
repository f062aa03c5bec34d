"""Moving samples between a radio and the processor."""
