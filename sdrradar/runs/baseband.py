"""A `Source` of real samples as a receiver with I and Q would have given them."""

import math

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dsp.analytic import REACH, analytic
from sdrradar.dsp.resample import tone
from sdrradar.processing.cleaning.levels import zero_invalid
from sdrradar.stream.source import Source, Stretch


class Baseband:
    """The analytic signal of stored samples, mixed down. Each stretch is filtered on its own.

    Args:
        frequency: In cycles a sample. It is brought to zero.
    """

    def __init__(self, real: Source, frequency: float) -> None:
        self._real, self._frequency = real, frequency

    def stretch(self, position: int, count: int) -> Stretch | None:
        return self._real.stretch(position, count)

    def read(self, position: int, out: Samples) -> bool:
        count, first = out.shape[-1], position - REACH
        stretch = self._real.stretch(position, count)
        assert stretch, "a source is read only where it has samples"
        wide = np.zeros((len(out), count + 2 * REACH), np.complex64)
        start, stop = max(first, stretch.start), min(position + count + REACH, stretch.stop)
        is_whole = self._real.read(start, wide[:, start - first : stop - first])
        # A hole must stay a hole, and not spread over the whole transform.
        holes = zero_invalid(wide)
        phase = -2 * math.pi * (self._frequency * position % 1)
        np.multiply(analytic(wide), tone(-self._frequency, count, phase), out=out)
        if holes is not None:
            out[:, holes[REACH:-REACH]] = np.nan
        return is_whole


def at_baseband(source: Source, frequency: float | None) -> Source:
    """The source mixed down, or as it is if there is no frequency."""
    return source if frequency is None else Baseband(source, frequency)
