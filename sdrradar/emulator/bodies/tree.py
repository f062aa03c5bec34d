"""A tree in the wind, by Billingsley's model.

A share 1/(1 + α) of the power has the spectrum exp(−β|v|), and the rest is steady. For a wind of
w mph and a carrier of f GHz, α = 489.8·w^−1.55·f^−1.21 and 1/β = 0.1048·(log₁₀w + 0.4147) m/s.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sdrradar.arrays import Complex, Real
from sdrradar.emulator.bodies.body import Body, Wave
from sdrradar.emulator.process import Process
from sdrradar.emulator.tables.target import Target
from sdrradar.units import SPEED_OF_LIGHT, doppler_of

_WIND_MPS, _MPS_PER_MPH = 5.0, 0.44704

_WIDTHS = 14
"""So many times 1/β from zero, the spectrum is 60 dB down, which is as far as it was measured."""


class Tree(Body):
    """One part, whose gain wanders."""

    def __init__(self, target: Target, wave: Wave, seed: Sequence[int]) -> None:
        super().__init__(target, wave, seed)
        wind = (target.wind_mps or _WIND_MPS) / _MPS_PER_MPH
        # Any other wave sees what a radio wave of its length does.
        steady = 489.8 * wind**-1.55 * (SPEED_OF_LIGHT / 1e9 * wave.carrier / wave.speed) ** -1.21
        self.share = steady / (1 + steady)
        self._width = 0.1048 * (math.log10(wind) + 0.4147)

    def gains(self, time: Real) -> Complex:
        return math.sqrt(self.share) + math.sqrt(1 - self.share) * self._leaves(time)[None]

    def spread(self, velocity: float, across: float) -> tuple[float, float]:
        return -_WIDTHS * self._width, _WIDTHS * self._width

    @cached_property
    def _leaves(self) -> Process:
        width = doppler_of(self._width, *self._wave)
        return Process(lambda hertz: np.exp(-np.abs(hertz) / width), _WIDTHS * width, self._seed)
