"""Numbering a run's frames, and accounting for every sample."""

from dataclasses import dataclass

from sdrradar.planning.plan import Plan
from sdrradar.processing.frozen import replace
from sdrradar.processing.result import Result
from sdrradar.processing.sync.search import EARLY_LAGS


@dataclass
class SampleAccount:
    """The samples on the timeline up to `time` are exactly framed + dropped + skipped + slid.

    Attributes:
        frame: The number of the next result.
        time: Where on the timeline the count has reached, in s.
        dropped: The samples lost before that.
        skipped: Those that were received before that, but are in no frame.
        slid: Under sync, frames follow the transmitter's clock. This is the samples that fell
            between neighbouring frames, less those where they overlapped.
        framed: The samples in the frames that it has been given.
    """

    frame: int = 0
    time: float = 0.0
    dropped: int = 0
    skipped: int = 0
    slid: int = 0
    framed: int = 0

    def __call__(self, result: Result, plan: Plan) -> Result:
        """Give a pipeline's result its `frame`, `skipped_samples` and `slid_samples`."""
        grid, slide = plan.grid, 0.0
        if result.sync and result.sync.clock_ppm is not None:
            slide = abs(result.sync.clock_ppm) * 1e-6 * grid.frame_samples
        most_slid = (slide + EARLY_LAGS) * plan.sync
        self.reach(result.time_s, result.dropped_samples, grid.sample_rate, most_slid)
        result = replace(
            result, frame=self.frame, skipped_samples=self.skipped, slid_samples=self.slid
        )
        self.frame, self.time = self.frame + 1, result.time_s + grid.duration
        self.framed += grid.frame_samples
        return result

    def reach(self, time: float, dropped: int, rate: float, most_slid: float = 0) -> None:
        """Count the samples up to a time, by which so many have been dropped in all.

        Args:
            most_slid: More unused samples than this, or any beside a gap, count as skipped.
        """
        newly_dropped = dropped - self.dropped
        unused = round((time - self.time) * rate) - newly_dropped
        if unused > (0 if newly_dropped else most_slid):
            self.skipped += unused
        else:
            self.slid += unused
        self.time, self.dropped = time, dropped
