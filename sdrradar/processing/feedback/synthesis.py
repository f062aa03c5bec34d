"""The samples that some echoes would give: Eq. (3), without the noise."""

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING
from sdrradar.dsp.resample import REACH, add_shifted, chunk_for
from sdrradar.processing.echoes import Echoes
from sdrradar.processing.frame import Reference


class Synthesiser:
    """Makes echoes over a span of samples.

    Args:
        sent: One frame of the probe, taken to repeat.
        lags: The delays that echoes may have.
    """

    def __init__(self, sent: Samples, span: range, lags: range) -> None:
        self._span, self._length, self._chunk = span, len(sent), chunk_for(0)
        self._context = range(span.start - lags[-1], span.stop - lags[0])
        self._padding = (REACH + 1, REACH + 1 + self._chunk)
        around = range(
            self._context.start - self._padding[0], self._context.stop + self._padding[1]
        )
        self._repeating = sent.take(around, mode="wrap")

    def __call__(self, echoes: Echoes, reference: Reference | None) -> Samples:
        """``[sample]``: their sum, from a recorded reference if there is one."""
        source = self._repeating
        if reference:
            source = np.pad(reference.over(self._context), self._padding)
        sent = np.arange(self._span.start, self._span.stop, self._chunk) - echoes["lag"][:, None]
        steps = 2 * np.pi * echoes["bin"] / (DOPPLER_OVERSAMPLING * self._length)
        phasors = echoes["gain"][:, None] * np.exp(1j * steps[:, None] * (sent - self._length / 2))
        out: Samples = np.zeros(len(self._span), np.complex64)
        positions = sent - self._context.start + self._padding[0]
        add_shifted(source, positions, phasors, steps, self._chunk, out)
        return out
