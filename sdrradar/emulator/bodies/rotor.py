"""A fan or a drone: a hub, and rotors whose blades are lines of scatterers, seen edge on.

A rotor of K blades gives lines K times its rotation rate apart, out to the Doppler of the tip.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sdrradar.arrays import Complex, Real
from sdrradar.emulator.bodies.body import Body, Wave, amplitudes_of
from sdrradar.emulator.tables.target import Target

_DEFAULTS = {"fan": (1, 3, 0.15, 12.0, 0.5), "drone": (4, 2, 0.12, 100.0, 0.05)}
"""Rotors, blades, a blade's length in m, turns a second and the blades' share of the power: a desk
fan, and a small quadcopter with plastic blades."""

_RATE_SPREAD = 0.04
"""A drone steers by turning its rotors at rates that differ by about this much from the mean."""

_MOST_ANGLES = 2**16
"""Bounds the work of finding a rotor's mean power. It is exact to a blade of 5,000 wavelengths."""


class Rotors(Body):
    """One part is the hub, and each of the others is a whole rotor."""

    def __init__(self, target: Target, wave: Wave, seed: Sequence[int]) -> None:
        super().__init__(target, wave, seed)
        count, blades, length, rate, share = _DEFAULTS[target.kind]
        count, share = target.rotors or count, target.blade_share or share
        self._blades, self.reach = target.blades or blades, target.blade_length_m or length
        self.places, self.share = np.zeros(1 + count), 1 - share
        random = np.random.default_rng(seed)
        self._amplitudes = amplitudes_of([self.share, *[share / count] * count], random)
        self._starts = random.random((count, 1))
        unevenness = np.linspace(-_RATE_SPREAD, _RATE_SPREAD, count) * (count > 1)
        self._rates = (target.rotation_hz or rate) * (1 + unevenness[:, None])

    def gains(self, time: Real) -> Complex:
        rotors = self._rotor(self._starts + self._rates * time) / self._rms
        return self._amplitudes[:, None] * np.vstack([np.ones(len(time)), rotors])

    def spread(self, velocity: float, across: float) -> tuple[float, float]:
        tip = 2 * math.pi * float(self._rates.max()) * self.reach
        return -tip, tip

    def _rotor(self, turns: Real) -> Complex:
        """Σ over the blades of the mean of exp(jk·r·cos α) along each."""
        total = np.zeros(turns.shape, complex)
        for blade in range(self._blades):
            angle = 2 * np.pi * (turns + blade / self._blades)
            middle = self._wavenumber * self.reach / 2 * np.cos(angle)
            total += np.exp(1j * middle) * np.sinc(middle / np.pi)
        return total

    @cached_property
    def _rms(self) -> float:
        count = min(64 + 2 * math.ceil(self._wavenumber * self.reach), _MOST_ANGLES)
        return math.sqrt(np.mean(np.abs(self._rotor(np.arange(count) / count)) ** 2))
