"""Planned single-precision FFTs that own their buffers."""

import importlib
import math
import sys
from types import ModuleType
from typing import Any

import numpy as np

from sdrradar.arrays import Real, Samples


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


class Fft:
    """Unnormalised transforms of the rows of `source` into `result`, both ``[rows, length]``.

    `source` is preserved. Plans are estimated, not timed: a timed plan, and so its rounding,
    differs from run to run.
    """

    def __init__(self, rows: int, length: int, *, inverse: bool = False) -> None:
        self.source: Samples = _fftw.zeros_aligned((rows, length), np.complex64, n=64)
        self.result: Samples = _fftw.zeros_aligned((rows, length), np.complex64, n=64)
        direction = "FFTW_BACKWARD" if inverse else "FFTW_FORWARD"
        self._plan = _fftw.FFTW(
            self.source, self.result, direction=direction, flags=("FFTW_ESTIMATE",), threads=1
        )

    def __call__(self) -> Samples:
        self._plan.execute()
        return self.result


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


def fast_length(least: float) -> int:
    """The shortest length of at least `least` that is 4, 5 or 6 times a power of two."""
    return min(base << max(int(np.ceil(np.log2(least / base))), 0) for base in (4, 5, 6))


def fft_cost(length: int) -> float:
    """Roughly the time of a transform of a `fast_length`, in copies of one sample.

    The terms are fitted to timings of FFTW: each doubling past the first-level cache, and a factor
    of 5 or of 3, costs more. They only choose among layouts that give the same result.
    """
    beyond_cache = max(math.log2(length / 2048), 0)
    return length * (1.1 + 0.6 * beyond_cache + 0.3 * (length % 5 == 0) + 0.7 * (length % 3 == 0))
