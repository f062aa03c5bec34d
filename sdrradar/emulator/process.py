"""A stationary Gaussian process that can be read at any time, and in any order."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from scipy import fft

from sdrradar.arrays import Complex, Real, Samples

_KEPT_PAGES = 8
"""Enough for a block, the pages that overlap it, and echoes of a few different delays."""

_OVERSAMPLING = 16
"""Samples in a cycle of the highest frequency, at which cubic interpolation errs by −65 dB."""

_SLOW_PAGE = 2**11
"""Its band is then 256 bins on each side, so the windows hardly blur the spectrum."""


class Paged:
    """An endless signal, made a page at a time by a function of the page's number."""

    def __init__(self, make: Callable[[int], Samples], length: int) -> None:
        self._page, self._length = lru_cache(_KEPT_PAGES)(make), length

    def samples(self, first: int, stop: int) -> Samples:
        """Those numbered from `first` up to `stop`, which may be negative."""
        length = self._length
        return np.concatenate(
            [
                self._page(n)[max(first - n * length, 0) : stop - n * length]
                for n in range(first // length, (stop - 1) // length + 1)
            ]
        )


def page_random(seed: Sequence[int], page: int) -> np.random.Generator:
    """The generator for one page, whose number may be negative."""
    return np.random.Generator(np.random.SFC64([*seed, int(page < 0), abs(page)]))


def coloured_noise(spectrum: Callable[[Real], Real], length: int, seed: Sequence[int]) -> Paged:
    """Circular Gaussian noise of unit power.

    Independent pieces of two pages are overlapped under a window whose squares sum to 1.

    Args:
        spectrum: The power at frequencies in cycles a sample, on any scale.
        length: Samples in a page.
    """
    power = spectrum(np.fft.fftfreq(2 * length))
    band = np.flatnonzero(power)
    amplitudes = np.sqrt(power[band] / power.sum() / 2)
    rise = np.sin(np.pi * (np.arange(2 * length) + 0.5) / (2 * length)) ** 2
    window = np.sin(np.pi / 2 * rise).astype(np.float32)

    @lru_cache(2)
    def piece(number: int) -> Samples:
        bins = np.zeros(2 * length, np.complex64)
        bins[band] = amplitudes * page_random(seed, number).normal(size=2 * len(band)).view(complex)
        return np.asarray(window * fft.ifft(bins, norm="forward", overwrite_x=True))

    return Paged(lambda number: piece(number - 1)[length:] + piece(number)[:length], length)


class Process:
    """Circular Gaussian noise of unit power, as a function of time.

    Args:
        spectrum: The power at frequencies in Hz, on any scale.
        highest: The frequency in Hz beyond which there is no power to speak of.
    """

    def __init__(self, spectrum: Callable[[Real], Real], highest: float, seed: Sequence[int]):
        self._rate = rate = _OVERSAMPLING * highest
        self._noise = coloured_noise(lambda cycles: spectrum(cycles * rate), _SLOW_PAGE, seed)

    def __call__(self, time: Real) -> Complex:
        index, x = np.divmod(time * self._rate, 1)
        first = math.floor(index.min())
        samples = self._noise.samples(first - 1, math.floor(index.max()) + 3)
        before, here, after, beyond = (samples[(index - first).astype(int) + n] for n in range(4))
        outer = x * (x - 1) * ((x + 1) * beyond - (x - 2) * before) / 6
        return np.asarray(outer + (x + 1) * (x - 2) * ((x - 1) * here - x * after) / 2)
