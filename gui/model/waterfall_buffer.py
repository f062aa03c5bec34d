"""The recent velocity profiles, from which the waterfall is drawn."""

import math
import threading

import numpy as np

from sdrradar.export.pooling import max_pool

from .heatmap import Heatmap, Span

# About the most pixels that the plot has. This bounds the copy made for each redraw to 1.6 MB.
_MOST_COLUMNS, _MOST_ROWS = 400, 1024


class WaterfallBuffer:
    """A ring buffer of power against velocity. The worker adds every frame; any thread may read.

    Attributes:
        seconds: How far back it reaches.
        gate: A profile is the maximum over these ranges, in m. None is all of them.
    """

    def __init__(self) -> None:
        self.seconds = 20.0
        self.gate: Span | None = None
        self._lock = threading.Lock()
        self.clear()

    def clear(self) -> None:
        with self._lock:
            self._ring = np.zeros((0, 0), np.float32)
            self._velocities, self._step = Span(0, 0), 0.0
            self._newest, self._origin = 0, 0.0

    def add(self, heatmap: Heatmap, time: float, duration: float) -> None:
        """Enter a frame that begins at `time` and lasts `duration`, both in s.

        Frames that share a column are combined by their maximum. Columns of lost frames stay empty,
        and a seek backwards erases the columns that are now in the future.
        """
        gated = heatmap.within(self.gate or heatmap.x, heatmap.y)
        profile = max_pool(gated.power.max(axis=0), (_MOST_ROWS,))
        step = duration * math.ceil(self.seconds / duration / _MOST_COLUMNS)
        columns = math.ceil(self.seconds / step)
        with self._lock:
            column = math.floor((time + duration / 2 - self._origin) / step)
            layout = ((columns, len(profile)), heatmap.y, step)
            if layout != (self._ring.shape, self._velocities, self._step):
                self._ring = np.zeros(layout[0], np.float32)
                self._velocities, self._step, self._origin = heatmap.y, step, time
                column = self._newest = 0
            self._move_to(column)
            newest = self._ring[column % columns]
            np.maximum(newest, profile, out=newest)

    def _move_to(self, column: int) -> None:
        """Make this column the newest, and clear those between it and the last newest."""
        passed = range(self._newest + 1, column + 1)
        if column < self._newest:
            passed = range(column, self._newest + 1)
        for each in passed[: len(self._ring)]:
            self._ring[each % len(self._ring)] = 0
        self._newest = column

    def heatmap(self) -> Heatmap | None:
        """A copy with time as x, in s up to 0 for now, and velocity as y."""
        with self._lock:
            if not self._ring.size:
                return None
            power = np.roll(self._ring, -self._newest - 1, axis=0)
            return Heatmap(power, Span(-len(power) * self._step, 0), self._velocities)
