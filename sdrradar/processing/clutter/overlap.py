"""The frequencies at which an echo beats with a static path, where the phase-noise filter acts.

For a lattice probe these are a few lines: a delay of k cells of a spread pulsone looks like a
frequency of −uk/T. They depend on the probe alone, so each delay's are worked out once.
"""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.processing.blocks import Blocks
from sdrradar.processing.clutter.projection import projections, weights_of

_LINES = 256
"""The strongest bins are kept, and the rest are taken to be spread evenly."""


@dataclass(frozen=True)
class _Beats:
    """The share of a static echo's energy seen in quadrature, in some bins and elsewhere."""

    bins: Indices
    shares: Real
    rest: float


class Overlap:
    """How much of a spectrum each echo meets.

    Args:
        sent: One frame of the probe.
        span: The samples that the blocks cover.
        size: The length of the blocks' FFT.
    """

    def __init__(self, sent: Samples, span: range, blocks: Blocks, size: int) -> None:
        self._sent, self._span, self._blocks, self._size = sent, span, blocks, size
        self._beats: dict[int, _Beats] = {}

    def __call__(self, spectrum: Real, lags: Real, dopplers: Real) -> Real:
        """``[echo]``: a half spectrum, summed with the weights of each one's quadrature part.

        Args:
            lags: From the static path.
            dopplers: In cycles a sample.
        """
        size, totals = self._size, np.empty(len(lags))
        shifts, mean = np.rint(dopplers * self._blocks.size * size).astype(int), spectrum.mean()
        for n, lag in enumerate(np.rint(lags).astype(int).tolist()):
            beats = self._beats.get(lag) or self._beats.setdefault(lag, self._measure(lag))
            bins = np.abs((beats.bins + shifts[n] + size // 2) % size - size // 2)
            totals[n] = beats.shares @ spectrum[bins] + beats.rest * mean
        return totals

    def _measure(self, lag: int) -> _Beats:
        static, echo = (
            np.resize(np.roll(self._sent, delay - self._span.start), len(self._span))
            for delay in (0, lag)
        )
        weights, parts = weights_of(static, self._blocks), np.empty((2, self._blocks.count), "f4")
        for axis, part in zip((1, 1j), parts, strict=True):
            projections(echo, static, axis, None, self._blocks, part)
        product = parts[0] + np.complex64(1j) * parts[1]
        both = np.stack([product * weights.scales, product / weights.amplitudes])
        measured, returned = scipy.fft.fft(both, self._size, overwrite_x=True)
        shares = (measured * returned.conj()).real / (2 * self._size * np.vdot(echo, echo).real)
        bins = np.argpartition(shares, -min(_LINES, self._size))[-_LINES:].copy()
        return _Beats(bins, shares[bins], float(shares.sum() - shares[bins].sum()))
