"""Searching every delay for the direct path."""

import math

import numpy as np
import scipy.fft

from sdrradar.arrays import Real, Samples

MAX_OFFSET_CELLS = 500
_CANDIDATES = 12
_FALSE_LOCKS = 1e-4
_MEDIAN_SAMPLES = 4096


class Acquisition:
    """Correlates one frame against all `lags`, at offsets half a cell apart.

    A lattice's aliases lie whole cells apart, so this spacing is equally unkind to each of them,
    and the true path stays the strongest.

    Args:
        max_offset: In cells of 1/T.

    Attributes:
        span: The samples that `candidates` takes, counted from lag 0.
    """

    def __init__(self, frame: Samples, lags: range, max_offset: float) -> None:
        self.span = range(lags.start, lags.stop + len(frame))
        self._lags, self._size = lags, 2 * len(frame)
        steps = math.ceil(2 * max_offset - 0.5)
        self._steps = range(-steps, steps + 1)
        self._factor = math.log(len(lags) * len(self._steps) / _FALSE_LOCKS)
        self.load(frame)

    def load(self, frame: Samples) -> None:
        """Look for another probe of the same length from now on."""
        self._matched = scipy.fft.fft(frame / len(frame), self._size).conj()

    def candidates(self, samples: Samples) -> list[tuple[int, float]]:
        """The lag and the offset in cells of the strongest paths above the noise, best first."""
        spectrum, found = scipy.fft.fft(samples, self._size), []
        for step in self._steps:
            product = np.roll(spectrum, -step)
            product *= self._matched
            profile = np.abs(scipy.fft.ifft(product, overwrite_x=True)[: len(self._lags)])
            found += [(height, self._lags[n], step / 2) for height, n in self._peaks(profile)]
        best: list[tuple[int, float]] = []
        for _, lag, offset in sorted(found, reverse=True):
            if not any(abs(lag - other) <= 2 and abs(offset - at) < 1.5 for other, at in best):
                best.append((lag, offset))
            if len(best) == _CANDIDATES:
                break
        return best

    def _peaks(self, profile: Real) -> list[tuple[float, int]]:
        """The highest peaks, interpolated, as a lattice's aliases differ by only thousandths."""
        sampled = profile[:: max(len(profile) // _MEDIAN_SAMPLES, 1) | 1]
        threshold = np.median(sampled) * math.sqrt(self._factor / math.log(2))
        index = 1 + np.flatnonzero(profile[1:-1] > max(threshold, 1e-3 * profile.max(), 1e-30))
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
