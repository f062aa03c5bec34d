"""The noise level of a map, by order statistics, which targets hardly move."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from sdrradar.arrays import Real, Samples

NOISE_SAMPLES = 2**14
"""Map samples that are looked at. Their median is good to 0.05 dB."""

MEDIAN_OVER_MEAN = math.log(2)
"""Of the power of complex Gaussian noise, which is exponentially distributed."""

_BAND_SAMPLES, _MAX_BANDS = 1024, 32
"""A band of lags has at least so many samples, whose median is good to 0.2 dB. Anything narrower
than these bands is left to the estimate along a peak's own line."""

_LEAST_NOISE = 1e-36
"""Stands for the noise of a silent frame, just above what single precision can hold."""


@dataclass(frozen=True, eq=False)
class NoiseFloor:
    """A map's noise.

    Attributes:
        power: The mean of |A|² where there is only noise.
        amplitudes: The values of |A| that it came from, in order of lag.
    """

    power: float = _LEAST_NOISE
    amplitudes: Real = field(default_factory=lambda: np.zeros(1))

    @classmethod
    def of(cls, cells: Samples) -> Self:
        """From the median of evenly spaced samples of a ``[doppler, delay]`` map."""
        step = max(round(math.sqrt(cells.size / NOISE_SAMPLES)), 1)
        amplitudes = np.abs(cells[::step, ::step]).ravel("F")
        return cls(max(float(_mean_power(amplitudes)), _LEAST_NOISE), amplitudes)

    def scaled(self, factor: float) -> Self:
        return type(self)(self.power * factor, self.amplitudes)

    def bands(self) -> Real:
        """The noise power in each of some equal bands of lags."""
        count = min(max(len(self.amplitudes) // _BAND_SAMPLES, 1), _MAX_BANDS)
        whole = self.amplitudes[: len(self.amplitudes) // count * count]
        return _mean_power(whole.reshape(count, -1))


def _mean_power(amplitudes: Real) -> Real:
    middle = amplitudes.shape[-1] // 2
    median = np.partition(amplitudes, middle)[..., middle]
    power: Real = median.astype(float) ** 2 / MEDIAN_OVER_MEAN
    return power
