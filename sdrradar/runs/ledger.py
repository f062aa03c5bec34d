"""What carries over from frame to frame: numbers, sample counts and tracks."""

from dataclasses import replace

from sdrradar.processing.result import Result
from sdrradar.processing.setup import Setup
from sdrradar.processing.tracker import Tracker

_DRIFT_SAMPLES = 16
"""Under sync, frames slide by up to this against the receiver's clock, and nothing is skipped."""


class Ledger:
    """Every sample on the timeline up to a frame's end is in a frame, dropped or skipped.

    Args:
        frame: The number of the first result.
        time: Where on the timeline the count begins, in s.
        dropped: The samples dropped before that.
    """

    def __init__(self, frame: int = 0, time: float = 0.0, dropped: int = 0) -> None:
        self._frame, self._time, self._dropped, self._skipped = frame, time, dropped, 0
        self._setup: Setup | None = None
        self._tracker: Tracker | None = None

    def enter(self, result: Result, setup: Setup) -> Result:
        """Complete a pipeline's result. Tracks start afresh when the setup changes."""
        if self._tracker is None or setup is not self._setup:
            self._tracker = Tracker(setup, self._tracker.next_id if self._tracker else 1)
        newly_dropped = result.dropped_samples - self._dropped
        unused = round((result.time_s - self._time) * setup.grid.sample_rate) - newly_dropped
        if newly_dropped or unused > _DRIFT_SAMPLES * setup.sync:
            self._skipped += max(unused, 0)
        is_blind = result.sync is not None and not result.sync.locked
        tracks = () if is_blind else self._tracker.update(result.time_s, result.detections)
        result = replace(result, frame=self._frame, skipped_samples=self._skipped, tracks=tracks)
        self._frame, self._time = self._frame + 1, result.time_s + setup.grid.duration
        self._dropped, self._setup = result.dropped_samples, setup
        return result
