"""Planned single-precision FFTs that own their buffers."""

import importlib
import math
import sys
from types import ModuleType
from typing import Any

import numpy as np

from sdrradar.arrays import Samples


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
