"""Averaging and max-hold of the map. They change what is drawn, and never what is detected."""

import numpy as np

from .heatmap import Heatmap


class Persistence:
    """Combines each frame's power with that of the frames before it.

    Attributes:
        frames: The time constant of the average. 1 is no averaging.
        holds: Keep the highest that each sample has been, after averaging.
    """

    def __init__(self) -> None:
        self.frames, self.holds = 1, False
        self.clear()

    def clear(self) -> None:
        self._mean: Heatmap | None = None
        self._highest: Heatmap | None = None
        self._count = 0

    def add(self, heatmap: Heatmap) -> Heatmap:
        """What to draw for this frame. No array is changed after it has been returned."""
        if self._mean and not heatmap.has_axes_of(self._mean):
            self.clear()
        # The first frames weigh equally, so that the level is right from the start.
        self._count = min(self._count + 1, self.frames)
        if self._mean and self._count > 1:
            power = heatmap.power * (1 / (self._count - 1))
            power += self._mean.power
            power *= 1 - 1 / self._count
            heatmap = Heatmap(power, heatmap.x, heatmap.y)
        self._mean = heatmap
        if self.holds and self._highest:
            heatmap = Heatmap(np.maximum(heatmap.power, self._highest.power), heatmap.x, heatmap.y)
        self._highest = heatmap if self.holds else None
        return heatmap
