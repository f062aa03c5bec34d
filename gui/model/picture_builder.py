"""Turning every result into a `Picture`, on the worker's thread."""

import math
import time

from sdrradar.processing.result import Result
from sdrradar.runs.replay import ReplayRun
from sdrradar.runs.run import Run

from .heatmap import Heatmap
from .persistence import Persistence
from .snapshots import Picture
from .waterfall_buffer import WaterfallBuffer


class PictureBuilder:
    """Feeds every frame to max-hold and the waterfall, including those that are never drawn.

    Attributes:
        newest: The latest picture, which any thread may read.
    """

    def __init__(self) -> None:
        self.persistence, self.waterfall = Persistence(), WaterfallBuffer()
        self.newest: Picture | None = None
        self._clipped_at = -math.inf

    def clear(self) -> None:
        """Forget the frames so far, because the next comes from another source."""
        self.persistence.clear()
        self.waterfall.clear()
        self._clipped_at = -math.inf

    def add(self, result: Result, run: Run, source: int) -> None:
        """Make `newest` from a result that has a map. `source` is as in `Picture`."""
        assert result.map is not None
        heatmap, before = Heatmap.of(result.map), self.newest
        if before and before.plan is not run.plan:
            self.persistence.clear()
        if not result.map.stale:  # Its velocities are not this frame's.
            self.waterfall.add(heatmap, result.time_s, run.plan.grid.duration)
        now = time.monotonic()
        if result.levels.clipped:
            self._clipped_at = now
        self.newest = Picture(
            serial=before.serial + 1 if before else 1,
            source=source,
            made_at=now,
            result=result,
            heatmap=self.persistence.add(heatmap),
            plan=run.plan,
            scene=run.scene,
            scene_time=run.scene_time,
            spectrum=run.spectrum,
            load=run.load,
            clipped_at=self._clipped_at,
            position=max(run.cursor - 1, 0) if isinstance(run, ReplayRun) else result.frame,
        )
