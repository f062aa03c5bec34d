"""Numbering a run's frames, and accounting for every sample."""

from dataclasses import dataclass, replace

from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result
from sdrradar.processing.sync.search import EARLY_LAGS


@dataclass
class SampleAccount:
    """Every sample on the timeline up to a frame's end is in a frame, dropped or skipped.

    Attributes:
        frame: The number of the next result.
        time: Where on the timeline the count has reached, in s.
        dropped: The samples lost before that.
        skipped: Those that were received before that, but are in no frame.
    """

    frame: int = 0
    time: float = 0.0
    dropped: int = 0
    skipped: int = 0

    def __call__(self, result: Result, plan: Plan) -> Result:
        """Give a pipeline's result its `frame` and `skipped_samples`."""
        newly_dropped = result.dropped_samples - self.dropped
        unused = round((result.time_s - self.time) * plan.grid.sample_rate) - newly_dropped
        # Under sync, frames slide against the receiver's clock, and nothing is skipped by that.
        slide = 0.0
        if result.sync and result.sync.clock_ppm is not None:
            slide = abs(result.sync.clock_ppm) * 1e-6 * plan.grid.frame_samples
        if newly_dropped or unused > (slide + EARLY_LAGS) * plan.sync:
            self.skipped += max(unused, 0)
        result = replace(result, frame=self.frame, skipped_samples=self.skipped)
        self.frame, self.time = self.frame + 1, result.time_s + plan.grid.duration
        self.dropped = result.dropped_samples
        return result
