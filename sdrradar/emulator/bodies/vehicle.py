"""A vehicle: points along its length, and points on the rims of four wheels."""

from collections.abc import Sequence

import numpy as np

from sdrradar.arrays import Complex, Real
from sdrradar.emulator.bodies.body import Body, Turns, Wave, amplitudes_of
from sdrradar.emulator.tables.target import Target

_LENGTH_M, _WHEEL_RADIUS_M = 4.5, 0.32

_PANELS = ((0.0, 0.25), (-0.5, 0.2), (0.5, 0.2), (-0.25, 0.15), (0.25, 0.15))
"""Each one's place in lengths from the middle, and its share of the power. They are assumed."""

_AXLES, _POINTS_AN_AXLE = (-0.3, 0.3), 6


class Vehicle(Body):
    """The wheels roll, so a point on a rim moves at between none and twice the body's speed."""

    share = sum(power for _, power in _PANELS)

    def __init__(self, target: Target, wave: Wave, seed: Sequence[int]) -> None:
        super().__init__(target, wave, seed)
        random, rims = np.random.default_rng(seed), len(_AXLES) * _POINTS_AN_AXLE
        places, powers = zip(*_PANELS, strict=True)
        length = target.length_m or _LENGTH_M
        self.places = length * np.append(places, np.repeat(_AXLES, _POINTS_AN_AXLE))
        self._amplitudes = amplitudes_of([*powers, *[(1 - self.share) / rims] * rims], random)
        self._starts = random.random((rims, 1))
        self._radius = radius = target.wheel_radius_m or _WHEEL_RADIUS_M
        self._turns = Turns(lambda time: target.ground_speed(time, *wave) / (2 * np.pi * radius))
        self.reach = max(length / 2, length * _AXLES[-1] + radius)

    def gains(self, time: Real) -> Complex:
        aspect = self.aspect(time)
        # The phases that were drawn are those of a vehicle seen from the front.
        offsets = self.places[:, None] * (1 - aspect)
        rims = np.sin(2 * np.pi * (self._starts + self._turns(time)))
        offsets[len(_PANELS) :] += self._radius * aspect * rims
        return self._amplitudes[:, None] * self._phasors(offsets)

    def spread(self, velocity: float, across: float) -> tuple[float, float]:
        return -abs(velocity), abs(velocity)
