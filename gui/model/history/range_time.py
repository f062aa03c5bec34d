"""Range against time, with one column a frame."""

import numpy as np

from sdrradar.processing.result import Result

from ..heatmap import Heatmap
from .columns import ColumnBuffer, Strip


class RangeTime:
    """At each range, the map's highest power at any velocity.

    It is read off the map, so it costs next to nothing, has a whole frame's gain, and works for
    every probe.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._buffer: ColumnBuffer | None = None

    @property
    def strip(self) -> Strip | None:
        """Any thread may read it."""
        buffer = self._buffer
        return buffer.strip if buffer else None

    def clear(self) -> None:
        self._buffer = None

    def set_seconds(self, seconds: float) -> None:
        self._seconds = seconds
        if self._buffer:
            self._buffer.set_seconds(seconds)

    def add(self, result: Result, heatmap: Heatmap, duration: float) -> None:
        """Enter a frame of this duration in s. One without lock has no ranges, and leaves a gap."""
        if result.map is None or (result.sync and not result.sync.locked):
            return
        layout = len(heatmap.power), heatmap.x, duration
        if self._buffer is None or self._buffer.layout != layout:
            self._buffer = ColumnBuffer(*layout, self._seconds)
        middle = np.array([result.time_s + duration / 2])
        self._buffer.add(middle, heatmap.power.max(axis=1)[None], result.map.noise)
