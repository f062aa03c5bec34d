"""Wiring a source of samples to the processor: live runs and replays."""
