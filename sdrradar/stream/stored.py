"""A `Source` whose samples are all there already."""

import bisect
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.stream.source import Stretch


class Stored:
    """Stretches in order, and a function that copies ``[channel, sample]`` from a position."""

    def __init__(self, stretches: Sequence[Stretch], copy: Callable[[int, Samples], None]) -> None:
        self._stretches, self._copy = stretches, copy

    @classmethod
    def of_array(cls, samples: Samples, channels: Sequence[int] = (0,)) -> Self:
        """Some channels of ``[channel, sample]``, or a vector."""
        rows = np.atleast_2d(samples)

        def copy(position: int, out: Samples) -> None:
            for channel, row in zip(channels, out, strict=True):
                row[:] = rows[channel, position : position + len(row)]

        return cls([Stretch(0, rows.shape[1], 0)], copy)

    def stretch(self, position: int, count: int) -> Stretch | None:
        index = bisect.bisect_right(self._stretches, position, key=lambda each: each.stop)
        return self._stretches[index] if index < len(self._stretches) else None

    def read(self, position: int, out: Samples) -> bool:
        self._copy(position, out)
        return True
