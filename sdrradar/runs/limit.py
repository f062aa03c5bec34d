"""Ending a run after so many frames or seconds."""

import math
from collections.abc import Iterator

from sdrradar.processing.result import Result
from sdrradar.runs.run import Run


class Limit:
    """Counts a run's results. Seconds are on the receiver's clock, from the first frame's start.

    Attributes:
        is_reached: No more results are wanted.
    """

    def __init__(self, frames: int | None = None, seconds: float | None = None) -> None:
        self._frames, self._seconds = frames or math.inf, seconds or math.inf
        self._count, self._elapsed, self._end = 0, 0.0, math.inf
        self.is_reached = False

    def count(self, result: Result, duration: float) -> None:
        """Count a frame that lasts `duration` s, and any gap before it. A loop's jump is no gap."""
        self._count += 1
        self._elapsed += duration + max(result.time_s - self._end, 0)
        self._end = result.time_s + duration
        self.is_reached = self._count >= self._frames or self._frames_left(duration) <= 0

    def most_frames(self, duration: float) -> float:
        """How many more frames of `duration` s there can be, which may be infinite."""
        return min(self._frames - self._count, self._frames_left(duration))

    def _frames_left(self, duration: float) -> float:
        # Rounding keeps 3 × 0.1 s from counting as less, or more, than 0.3 s.
        frames = round((self._seconds - self._elapsed) / duration, 6)
        return math.ceil(frames) if math.isfinite(frames) else frames

    def results(self, run: Run) -> Iterator[Result]:
        """A run's results up to the limit."""
        while not self.is_reached and (result := run.next()):
            self.count(result, run.plan.grid.duration)
            yield result
