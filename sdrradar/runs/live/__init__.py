"""Runs on a radio or the emulator."""

from sdrradar.runs.live.run import LiveRun

__all__ = ["LiveRun"]
