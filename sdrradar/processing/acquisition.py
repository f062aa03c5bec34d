"""Searching every delay for the direct path."""

import math

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.dd.fft import Fft

MAX_OFFSET_CELLS = 500
_CANDIDATES = 12
_FALSE_LOCKS = 1e-4
_MEDIAN_SAMPLES = 4096


class Acquisition:
    """Correlates one frame against all `lags`, at offsets a cell or half a cell apart.

    A lattice's aliases lie whole cells apart, so either spacing is equally unkind to each of
    them, and the true path stays the strongest.

    Args:
        max_offset: In cells of 1/T.
        is_coarse: Step by whole cells, which needs a main lobe at least that wide.

    Attributes:
        span: The samples that `candidates` takes, counted from lag 0.
    """

    def __init__(self, frame: Samples, lags: range, max_offset: float, is_coarse: bool) -> None:
        self.span = range(lags.start, lags.stop + len(frame))
        self._lags, self._size = lags, 2 * len(frame)
        stride = 1 + is_coarse
        furthest = stride * math.ceil(2 * max_offset / stride - 0.5)
        self._steps = range(-furthest, furthest + 1, stride)
        self._factor = math.log(len(lags) * len(self._steps) / _FALSE_LOCKS)
        self._forward, self._inverse = Fft(1, self._size), Fft(1, self._size, inverse=True)
        self.load(frame)

    def load(self, frame: Samples) -> None:
        """Look for another probe of the same length from now on."""
        self._matched = self._spectrum(frame).conj() / (self._size * len(frame))

    def candidates(self, samples: Samples) -> list[tuple[int, float]]:
        """The lag and the offset in cells of the strongest paths above the noise, best first."""
        spectrum, product, found = self._spectrum(samples), self._inverse.source[0], []
        for step in self._steps:
            shift = step % self._size
            rest = self._size - shift
            np.multiply(spectrum[shift:], self._matched[:rest], out=product[:rest])
            np.multiply(spectrum[:shift], self._matched[rest:], out=product[rest:])
            profile = np.abs(self._inverse()[0, : len(self._lags)])
            found += [(height, self._lags[n], step / 2) for height, n in self._peaks(profile)]
        best: list[tuple[int, float]] = []
        for _, lag, offset in sorted(found, reverse=True):
            if not any(abs(lag - other) <= 2 and abs(offset - at) < 1.5 for other, at in best):
                best.append((lag, offset))
            if len(best) == _CANDIDATES:
                break
        return best

    def _spectrum(self, samples: Samples) -> Samples:
        padded, count = self._forward.source[0], min(len(samples), self._size)
        padded[:count], padded[count:] = samples[:count], 0
        spectrum: Samples = self._forward()[0]
        return spectrum

    def _peaks(self, profile: Real) -> list[tuple[float, int]]:
        """The highest peaks, interpolated, as a lattice's aliases differ by only thousandths."""
        sampled = profile[:: max(len(profile) // _MEDIAN_SAMPLES, 1) | 1]
        threshold = float(np.median(sampled)) * math.sqrt(self._factor / math.log(2))
        index = 1 + np.flatnonzero(
            profile[1:-1] > max(threshold, 1e-3 * float(profile.max()), 1e-30)
        )
        index = index[
            (profile[index] > profile[index - 1]) & (profile[index] >= profile[index + 1])
        ]
        before, after = (
            np.log(np.maximum(profile[index + side] / profile[index], 0.05), dtype=float)
            for side in (-1, 1)
        )
        heights = profile[index] * np.exp((after - before) ** 2 / (8 * (1e-12 - before - after)))
        highest = np.argsort(-heights)[:_CANDIDATES]
        return list(zip(heights[highest].tolist(), index[highest].tolist(), strict=True))
