"""Swerling's fluctuating echoes, with the correlation exp(−(t/τ)²)."""

import math
from collections.abc import Sequence

import numpy as np

from sdrradar.arrays import Complex, Real
from sdrradar.emulator.process import Process

_SLOW_S, _FAST_S = 1.0, 1e-3
"""The default τ: cases 1 and 3 hold over a frame, and cases 2 and 4 change within one."""

_WIDTHS = 4
"""So many times 1/(πτ) from zero, the spectrum is 70 dB down."""


class Fluctuation:
    """A gain with a mean power of 1.

    In cases 1 and 2 it is circular Gaussian. In cases 3 and 4 its power is the mean of two such
    powers, and its phase is steady, as that of one dominant scatterer is.

    Attributes:
        highest: The frequency in Hz beyond which it has no power to speak of.
    """

    def __init__(self, case: int, correlation: float | None, seed: Sequence[int]) -> None:
        width = 1 / (math.pi * (correlation or (_SLOW_S if case % 2 else _FAST_S)))
        self.highest = _WIDTHS * width
        self._processes = [
            Process(lambda hertz: np.exp(-((hertz / width) ** 2)), self.highest, [*seed, n + 1])
            for n in range(1 if case <= 2 else 2)
        ]

    def __call__(self, time: Real) -> Complex:
        gains = [process(time) for process in self._processes]
        if len(gains) == 1:
            return gains[0]
        return np.asarray(np.sqrt(np.mean(np.abs(gains) ** 2, axis=0)), complex)
