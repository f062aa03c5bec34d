"""From real samples to complex ones: the analytic signal x + jH{x}, with H Hilbert's transform."""

from functools import cache

import numpy as np
from scipy.fft import fft, ifft, next_fast_len

from sdrradar.arrays import Complex, Samples

REACH = 512
"""The filter's taps on each side. It is exact but for 0.25% of fs next to 0 and to fs/2."""

_KAISER_BETA = 8.0
"""Leaves the mirror image of any other frequency 80 dB down."""


def analytic_period(period: Samples) -> Complex:
    """The analytic signal of one period of a real signal that repeats."""
    bins = np.arange(len(period))
    weights = (1 + np.sign(len(period) - 2 * bins)) - (bins == 0)
    return np.asarray(ifft(fft(period.astype(complex)) * weights))


def analytic(samples: Samples) -> Samples:
    """That of ``[..., sample]``, less the `REACH` samples at each end that it is made from."""
    count = samples.shape[-1]
    size = next_fast_len(count)
    return np.asarray(ifft(fft(samples, size) * fft(_taps(), size))[..., 2 * REACH : count])


@cache
def _taps() -> Samples:
    n = np.arange(-REACH, REACH + 1)
    hilbert = n % 2 * 2 / (np.pi * np.where(n, n, 1)) * np.kaiser(len(n), _KAISER_BETA)
    return np.asarray((n == 0) + 1j * hilbert, np.complex64)
