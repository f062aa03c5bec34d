"""The samples that some echoes would give: Eq. (3), without the noise."""

import numpy as np

from sdrradar.arrays import Real, Samples, aligned
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING
from sdrradar.dsp.resample import REACH, add_shifted, chunk_for
from sdrradar.processing.echoes import Echoes, gains_of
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

    def __call__(self, echoes: Echoes, reference: Reference | None, scales: Real) -> Samples:
        """``[channel, sample]``: their sum, from a recorded reference if there is one.

        Args:
            scales: See `Frame`.
        """
        source = self._repeating
        if reference:
            source = np.pad(reference.over(self._context), self._padding)
        sent = np.arange(self._span.start, self._span.stop, self._chunk) - echoes["lag"][:, None]
        time = (sent - self._length / 2) / self._length
        cycles, sweeps = (echoes[name][:, None] / DOPPLER_OVERSAMPLING for name in ("bin", "sweep"))
        # Within a chunk the Doppler is held, so the sweep's phase is that of the chunk's middle.
        middle = time + self._chunk / (2 * self._length)
        turns = np.exp(1j * np.pi * (2 * cycles * time + sweeps * middle**2))
        positions = sent - self._context.start + self._padding[0]
        steps = 2 * np.pi * cycles[:, 0] / self._length
        out: Samples = aligned((len(scales), len(self._span)))
        out[:] = 0
        for gains, samples in zip((gains_of(echoes, len(scales)) / scales).T, out, strict=True):
            add_shifted(source, positions, gains[:, None] * turns, steps, self._chunk, samples)
        return out
