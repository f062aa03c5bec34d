"""Planned FFTs that own their buffers, in single precision unless another is asked for."""

import importlib
import math
import sys
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from sdrradar.arrays import Real, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.simd import LANES, load, store


def _import_fftw() -> ModuleType:
    """Import pyFFTW without its Dask interface, which would add a second to start-up."""
    if "dask" in sys.modules:
        return importlib.import_module("pyfftw")
    modules: dict[str, Any] = sys.modules
    modules["dask"] = None
    try:
        return importlib.import_module("pyfftw")
    finally:
        del modules["dask"]


_fftw = _import_fftw()

_GROUP_SAMPLES = 2**15
"""Samples transformed at once: enough to hide the cost of a call, and few enough for the cache."""

_LARGEST_FACTOR = 23
"""With a larger prime factor, FFTW takes from 5 to 25 times as long as for a `fast_length`."""


class Fft:
    """Unnormalised transforms of the rows of `source` into `result`, both ``[rows, length]``.

    `source` is preserved. Plans are estimated, not timed: a timed plan, and so its rounding,
    differs from run to run.
    """

    def __init__(
        self, rows: int, length: int, *, inverse: bool = False, dtype: DTypeLike = np.complex64
    ) -> None:
        self.source: Samples = _fftw.zeros_aligned((rows, length), dtype, n=64)
        self.result: Samples = _fftw.zeros_aligned((rows, length), dtype, n=64)
        direction = "FFTW_BACKWARD" if inverse else "FFTW_FORWARD"
        self._plan = _fftw.FFTW(
            self.source, self.result, direction=direction, flags=("FFTW_ESTIMATE",), threads=1
        )

    def __call__(self) -> Samples:
        self._plan.execute()
        return self.result


class ChirpZ:
    """The forward `Fft` of any length, by Bluestein's convolution with a chirp at a fast length.

    Args:
        filled: The leading samples of a row, which are all that `source` holds. The rest are zero.
    """

    def __init__(self, rows: int, length: int, filled: int) -> None:
        self.source: Samples = np.zeros((rows, filled), np.complex64)
        self.result: Samples = np.zeros((rows, length), np.complex64)
        size = fast_length(length + filled - 1)
        self._forward, self._inverse = Fft(rows, size), Fft(rows, size, inverse=True)
        index = np.arange(length)
        self._chirp = np.exp(-1j * np.pi * (index**2 % (2 * length)) / length).astype(np.complex64)
        taps = np.zeros(size, complex)
        for lags in (index, -index[:filled]):
            taps[lags] = self._chirp[: len(lags)].conj() / size
        self._response = np.fft.fft(taps).astype(np.complex64)

    def __call__(self) -> Samples:
        filled, length = self.source.shape[1], len(self._chirp)
        np.multiply(self.source, self._chirp[:filled], out=self._forward.source[:, :filled])
        np.multiply(self._forward(), self._response, out=self._inverse.source)
        np.multiply(self._inverse()[:, :length], self._chirp, out=self.result)
        return self.result


def padded_fft(rows: int, length: int, filled: int) -> Fft | ChirpZ:
    """The faster forward transform for rows that are zero after their first `filled` samples."""
    return Fft(rows, length) if is_smooth(length) else ChirpZ(rows, length, filled)


class RealFft:
    """Unnormalised transforms between the real `signal` and its half `spectrum`, both ways."""

    def __init__(self, length: int) -> None:
        self.signal: Real = _fftw.zeros_aligned(length, np.float32, n=64)
        self.spectrum: Samples = _fftw.zeros_aligned(length // 2 + 1, np.complex64, n=64)
        options = {"flags": ("FFTW_ESTIMATE",), "threads": 1}
        self._forward = _fftw.FFTW(self.signal, self.spectrum, **options)
        self._inverse = _fftw.FFTW(self.spectrum, self.signal, direction="FFTW_BACKWARD", **options)

    def forward(self) -> Samples:
        self._forward.execute()
        return self.spectrum

    def inverse(self) -> Real:
        """It overwrites `spectrum` too."""
        self._inverse.execute()
        return self.signal


@kernel
def scale_rows(spectra: Samples, response: Samples, out: Samples) -> None:
    """Fill each row of `out` with the start of that of `spectra`, times the response."""
    for row in range(len(out)):
        source, target = spectra[row], out[row]
        for i in range(0, len(target), LANES):
            store(target, i, load(source, i) * load(response, i))


def group_rows(rows: int, length: int) -> int:
    """How many of these rows to transform at once, in nearly equal groups."""
    return math.ceil(rows / math.ceil(rows / max(_GROUP_SAMPLES // length, 1)))


def is_smooth(length: int) -> bool:
    """Whether a length has only small prime factors."""
    for factor in range(2, _LARGEST_FACTOR + 1):
        while length % factor == 0:
            length //= factor
    return length == 1


def fast_length(least: float) -> int:
    """The shortest length of at least `least` that is 4, 5 or 6 times a power of two."""
    return min(base << max(int(np.ceil(np.log2(least / base))), 0) for base in (4, 5, 6))


def fast_lengths(least: float, most: float) -> Iterator[int]:
    """Every `fast_length` between the two."""
    length = fast_length(least)
    while length <= most:
        yield length
        length = fast_length(length + 1)


def fft_cost(length: int) -> float:
    """Roughly the time of a transform of a `fast_length`, in copies of one sample.

    The terms are fitted to timings of FFTW: each doubling past the first-level cache, and a factor
    of 5 or of 3, costs more. They only choose among layouts that give the same result.
    """
    beyond_cache = max(math.log2(length / 2048), 0)
    return length * (1.1 + 0.6 * beyond_cache + 0.3 * (length % 5 == 0) + 0.7 * (length % 3 == 0))
