"""The peaks of an averaged periodogram, band by band, and the level round each."""

import numpy as np

from sdrradar.arrays import Indices, Mask, Real, Samples
from sdrradar.dsp.fft import Fft, group_rows
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.masking import copy_where
from sdrradar.dsp.simd import LANES, dot, load, store

_BANDS, _NEIGHBOURS = 256, 4
"""The spectrum is cut into about this many bands. The peak of each is compared with those of so
many bands on each side, over which an echo's spectrum hardly changes."""


class Periodogram:
    """Bartlett's method: the sum of the power spectra of segments that lie end to end.

    The echo of a periodic probe is a comb of lines. Each band is wider than the comb's spacing, so
    each has a like peak.

    Args:
        size: The samples in a segment.
        length: Those in all.
        period: Those in the probe's period.
    """

    def __init__(self, size: int, length: int, period: int) -> None:
        self.size, self.segments = size, -(-length // size)
        self._fft = Fft(group_rows(self.segments, size), size)
        self._band = max(size // _BANDS, 2 * size // period, 1)
        bands = np.arange(-(-size // self._band))
        self._nearby = (bands[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)) % len(bands)

    def __call__(self, samples: Samples, valid: Mask) -> tuple[Indices, Real, Real]:
        """``[band]``: its peak's bin and power, and the median peak of the bands round it."""
        source, powers = self._fft.source.ravel(), np.zeros(self.size, np.float32)
        for first in range(0, len(samples), len(source)):
            copy_where(samples[first:], valid[first:], source)
            _add_powers(self._fft(), powers)
        bins, peaks = np.empty(len(self._nearby), np.int64), np.empty(len(self._nearby))
        _band_peaks(powers, self._band, bins, peaks)
        nearby = peaks[self._nearby]
        nearby.sort()
        return bins, peaks * self.size**2, nearby[:, _NEIGHBOURS] * self.size**2 + 1e-300


@kernel
def _add_powers(spectra: Samples, powers: Real) -> None:
    """They are divided by the size squared, so that single precision holds them."""
    for segment in range(len(spectra)):
        spectrum = spectra[segment]
        for i in range(0, len(powers), LANES):
            values = load(spectrum, i) * (1 / len(powers))
            store(powers, i, load(powers, i) + dot(values, values))


@kernel
def _band_peaks(powers: Real, band: int, bins: Indices, peaks: Real) -> None:
    for n in range(len(bins)):
        bins[n] = n * band + powers[n * band : (n + 1) * band].argmax()
        peaks[n] = powers[bins[n]]
