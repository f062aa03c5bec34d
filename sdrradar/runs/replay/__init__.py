"""Runs on a recording."""

from sdrradar.runs.replay.run import ReplayRun

__all__ = ["ReplayRun"]
