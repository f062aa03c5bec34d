"""Turning every result into a `Picture`, on the worker's thread."""

import math
import time

import numpy as np

from sdrradar.dd.ambiguity import energy
from sdrradar.processing.result import Result
from sdrradar.runs.replay import ReplayRun
from sdrradar.runs.run import Run

from .heatmap import Heatmap
from .history.micro_doppler import MicroDoppler
from .history.range_time import RangeTime
from .history.run_log import RunLog
from .history.spectrogram import Request
from .history.trails import Trails
from .persistence import Persistence
from .preferences import DisplayOptions
from .snapshots import Picture


class PictureBuilder:
    """Feeds every frame to max-hold and the histories, including those that are never drawn.

    Attributes:
        newest: The latest picture, which any thread may read.
        log: That of a live run. A replay needs none, as it can be played again.
    """

    def __init__(self) -> None:
        seconds = DisplayOptions().waterfall_seconds
        self.persistence, self.log, self._trails = Persistence(), RunLog(), Trails()
        self.range_time, self.micro_doppler = RangeTime(seconds), MicroDoppler(Request(seconds))
        self.newest: Picture | None = None
        self._clipped_at, self._sent_power = -math.inf, 1.0

    def clear(self) -> None:
        """Forget the frames so far, because the next comes from another source."""
        for each in (self.persistence, self.range_time, self.micro_doppler):
            each.clear()
        self.log, self._clipped_at = RunLog(), -math.inf

    def jump(self) -> None:
        """The next frame does not follow the last, and its tracks are numbered afresh."""
        self.persistence.clear()
        self._trails.clear()

    def add(self, result: Result, run: Run, source: int) -> None:
        """Make `newest` from a result that has a map. `source` is as in `Picture`."""
        assert result.map is not None
        plan, before, static = run.plan, self.newest, result.map.static
        if not before or before.plan is not plan:
            self.jump()
            self._sent_power = energy(plan.probe.frame) / plan.grid.frame_samples
        heatmap, is_live = Heatmap.of(result.map, plan), not isinstance(run, ReplayRun)
        self.range_time.add(result, heatmap, plan.grid.duration)
        self.micro_doppler.add(result, plan, is_live=is_live)
        if is_live:
            self.log.add(result)
        now = time.monotonic()
        if result.levels.clipped:
            self._clipped_at = now
        self.newest = Picture(
            serial=before.serial + 1 if before else 1,
            source=source,
            made_at=now,
            result=result,
            heatmap=self.persistence.add(heatmap),
            static=None if static is None else np.square(np.abs(static)) * self._sent_power,
            trails=self._trails.add(result),
            plan=plan,
            scene=run.scene,
            scene_time=run.scene_time,
            spectrum=run.spectrum,
            load=run.load,
            clipped_at=self._clipped_at,
            position=max(run.cursor - 1, 0) if isinstance(run, ReplayRun) else result.frame,
        )
