"""A walker or a runner, of twelve parts.

The stride and cadence are those of Boulic, Thalmann and Thalmann (1990). With a hip height h and a
speed v, a cycle of two steps covers 1.346·h·√(v/h) m, and the torso surges twice in it. The limbs'
paths are simpler than their splines, and reach the same speeds: at 1.8 m and 1.4 m/s, the torso
swings by ±0.25 m/s, a knee reaches 2.5 m/s and an ankle 4.9 m/s. A foot on the ground stands still.
"""

import math
from collections.abc import Sequence

import numpy as np

from sdrradar.arrays import Complex, Real
from sdrradar.emulator.bodies.body import Body, Turns, Wave, amplitudes_of
from sdrradar.emulator.tables.target import Target

_HEIGHT_M, _HIP_OVER_HEIGHT, _STRIDE = 1.8, 0.491, 1.346

_SWING = {"walker": 0.57, "runner": 0.8}
"""The share of a cycle in which an ankle moves. A runner's feet are mostly in the air."""

_SURGE = {"walker": 0.024, "runner": 0.012}
_ROLL = 0.032
"""The torso's amplitudes, fore and aft and from side to side, in hip heights."""

_KNEE, _ELBOW, _WRIST = 0.125, 0.06, 0.13
"""Each joint's amplitude, in strides."""

_KNEE_LEAD = 0.1
"""In cycles: the thigh swings first, and the shin follows."""

_SHUFFLE_MPS = 0.5
"""Below this speed the gait fades out, so that a turn has no jump in any part's place."""

_POWERS = (0.5, 0.06, *(0.08, 0.06, 0.03, 0.03, 0.02) * 2)
"""Torso and head; then thigh, shin, foot, upper arm and forearm on each side. They are assumed,
roughly as the parts' areas."""


class Person(Body):
    """The gait follows the body's own speed, however that changes."""

    places = np.zeros(len(_POWERS))
    share = _POWERS[0] + _POWERS[1]

    def __init__(self, target: Target, wave: Wave, seed: Sequence[int]) -> None:
        super().__init__(target, wave, seed)
        random = np.random.default_rng(seed)
        self._amplitudes, self._start = amplitudes_of(_POWERS, random), random.random()
        self._hip = _HIP_OVER_HEIGHT * (target.height_m or _HEIGHT_M)
        self._swing, self._surge = _SWING[target.kind], _SURGE[target.kind] * self._hip
        self._cycles = Turns(lambda time: self._cadence(target.ground_speed(time, *wave)))
        self.reach = 0.6 * self._hip

    def gains(self, time: Real) -> Complex:
        return self._amplitudes[:, None] * self._phasors(self.offsets(time))

    def offsets(self, time: Real) -> Real:
        """``[part, time]``: how much nearer the radar each part is than the body, in m."""
        velocity = self._target.motion(time, *self._wave)[1]
        across = self._target.bearing(time, *self._wave)[1]
        pace = (np.hypot(velocity, across) ** 4 + _SHUFFLE_MPS**4) ** 0.25
        cycle = self._start + self._cycles(time)
        # As the radar sees them: foreshortened, and negative for someone who walks away.
        stride = velocity / self._cadence(pace)
        torso = self._surge * velocity / pace * np.sin(4 * np.pi * cycle)
        torso += _ROLL * self._hip * across / pace * np.sin(2 * np.pi * cycle)
        parts = [torso, torso]
        for side in (cycle, cycle + 0.5):
            ankle = stride * self._ankle(side % 1)
            # Each is rearmost a quarter of a cycle before the middle of its swing.
            swing = 2 * np.pi * (side - self._swing / 2)
            knee = stride * _KNEE * np.sin(swing + 2 * np.pi * _KNEE_LEAD)
            arm = -stride * np.sin(swing)
            parts += [(torso + knee) / 2, (knee + ankle) / 2, ankle]
            parts += [torso + arm * _ELBOW / 2, torso + arm * (_ELBOW + _WRIST) / 2]
        return np.array(parts)

    def spread(self, velocity: float, across: float) -> tuple[float, float]:
        speed = math.hypot(velocity, across)
        cadence = float(self._cadence(np.array(speed)))
        roll = 2 * math.pi * cadence * _ROLL * self._hip * abs(across) / (speed or 1)
        planted, swinging = -velocity, (2 / self._swing - 1) * velocity
        return min(planted, swinging) - roll, max(planted, swinging) + roll

    def _cadence(self, speed: Real) -> Real:
        """Cycles a second."""
        return np.asarray(np.sqrt(speed / self._hip) / _STRIDE)

    def _ankle(self, cycle: Real) -> Real:
        """Strides ahead of the body. Its speed is a raised cosine in the swing, and then zero."""
        swung = np.minimum(cycle / self._swing, 1)
        gone = swung - np.sin(2 * np.pi * swung) / (2 * np.pi)
        return np.asarray(gone - cycle - (1 - self._swing) / 2)
