"""What every kind of target tells the emulator, and the means that they share."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sdrradar.arrays import Complex, Real
from sdrradar.emulator.tables.target import Target

_STEP_S, _STEPS_A_PAGE = 1 / 128, 2**12
"""A count of turns is integrated in such steps. At 3 m/s², a wheel's rim errs by 0.01 m/s."""

_STILL_MPS = 1e-3
"""A body that is slower than this has no heading, and faces the radar."""


class Wave(NamedTuple):
    """What lights a scene: the carrier fc in Hz, and the speed c in m/s."""

    carrier: float
    speed: float


class Body:
    """Parts that move about a target's own place. This class itself is a single point.

    Args:
        seed: Decides the parts' phases, and where in its cycle the motion begins.

    Attributes:
        places: ``[part]``: where each lies along the heading, in m from the body's middle.
        reach: The furthest that any part comes from the middle, in m.
        share: The share of the power that moves with the body itself.
    """

    places: Real = np.zeros(1)
    reach = 0.0
    share = 1.0

    def __init__(self, target: Target, wave: Wave, seed: Sequence[int]) -> None:
        self._target, self._wave, self._seed = target, wave, seed
        self._wavenumber = 4 * math.pi * wave.carrier / wave.speed

    def gains(self, time: Real) -> Complex:
        """``[part, time]``: each part's gain over the body's. Their powers sum to 1."""
        return np.ones((1, len(time)), complex)

    def spread(self, velocity: float, across: float) -> tuple[float, float]:
        """The lowest and highest velocity of any part, less the body's, in m/s.

        Args:
            velocity: The body's, towards the radar.
            across: The body's, across the beam.
        """
        return 0.0, 0.0

    def _phasors(self, offsets: Real) -> Complex:
        """The gains of parts that are so many metres nearer the radar than the body is."""
        return np.asarray(np.exp(1j * self._wavenumber * offsets))

    def aspect(self, time: Real) -> Real:
        """|cos| of the angle between the heading and the line of sight, which foreshortens it."""
        velocity = self._target.motion(time, *self._wave)[1]
        speed = self._target.ground_speed(time, *self._wave)
        return np.hypot(velocity, _STILL_MPS) / np.hypot(speed, _STILL_MPS)


def amplitudes_of(powers: Sequence[float], random: np.random.Generator) -> Complex:
    """Gains with these powers, each in quadrature with the sum of those before it.

    So parts that move together in one cell give the sum of their powers, whatever the seed.
    """
    gains, total = [], 0j
    for power, sign in zip(powers, random.choice([-1j, 1j], len(powers)), strict=True):
        gains.append(math.sqrt(power) * (sign * total / abs(total) if total else 1))
        total += gains[-1]
    return np.array(gains, complex)


class Turns:
    """∫rate(t)dt from time 0, as of a gait or a wheel, for times that come in any order."""

    def __init__(self, rate: Callable[[Real], Real]) -> None:
        self._rate = rate
        self._before = {0: 0.0}

    def __call__(self, time: Real) -> Real:
        steps = time / _STEP_S
        first, stop = math.floor(steps.min()), math.floor(steps.max()) + 1
        page = first // _STEPS_A_PAGE
        start = page * _STEPS_A_PAGE
        counts = np.cumsum(np.append(self._at_page(page), self._steps(start, stop)))
        return np.asarray(np.interp(steps, np.arange(start, stop + 1), counts))

    def _steps(self, first: int, stop: int) -> Real:
        return self._rate((np.arange(first, stop) + 0.5) * _STEP_S) * _STEP_S

    def _at_page(self, page: int) -> float:
        way = 1 if page > 0 else -1
        for known in range(0, page, way) if page not in self._before else ():
            if known + way not in self._before:
                first = min(known, known + way) * _STEPS_A_PAGE
                turns = float(self._steps(first, first + _STEPS_A_PAGE).sum())
                self._before[known + way] = self._before[known] + way * turns
        return self._before[page]
