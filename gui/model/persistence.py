"""Averaging and max-hold of the map. They change what is drawn, and never what is detected."""

import numpy as np

from .heatmap import Field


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
        self._mean: Field | None = None
        self._highest: Field | None = None
        self._count = 0

    def add(self, field: Field) -> Field:
        """What to draw for this frame. No array is changed after it has been returned."""
        if self._mean and not field.has_axes_of(self._mean):
            self.clear()
        # The first frames weigh equally, so that the level is right from the start.
        self._count = min(self._count + 1, self.frames)
        if self._mean and self._count > 1:
            power = field.power * (1 / (self._count - 1))
            power += self._mean.power
            power *= 1 - 1 / self._count
            field = Field(power, field.x, field.y)
        self._mean = field
        if self.holds and self._highest:
            field = Field(np.maximum(field.power, self._highest.power), field.x, field.y)
        self._highest = field if self.holds else None
        return field
