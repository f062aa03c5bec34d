"""Remembering where foliage sways, since in some frames it happens to move one way only."""

import numpy as np

from sdrradar.arrays import Mask
from sdrradar.processing.tracking.parts import Parts
from sdrradar.processing.tracking.tracker import Scale

_SLOW, _FASTEST = 0.9, 2.5
"""In m/s. In a strong breeze, Billingsley's spectrum is 20 dB and 55 dB down at these. Above the
first, it falls so steeply that each frame shows it to be swaying."""

_MEMORY_SECONDS = 3.0
"""Branches swing in a second or two, so both directions are seen in this time."""

_GUST = 30.0
"""A slow echo with this many times the power of any that swayed there, 15 dB, is something else."""


class Foliage:
    """Says which detections are wind-blown clutter."""

    def __init__(self, scale: Scale) -> None:
        self._reach = scale.range_cell / 2
        self._swayed = np.zeros((0, 3))

    def __call__(self, parts: Parts, time: float) -> Mask:
        """Take a frame's detections, and its time in s."""
        if not (len(self._swayed) or parts.swaying.any()):
            return parts.swaying
        speeds = np.abs(parts.velocities)
        sways, is_slow = parts.swaying & (speeds < _FASTEST), speeds < _SLOW
        rows = np.stack([np.full(len(speeds), time), parts.ranges, parts.powers], axis=1)
        recent = self._swayed[self._swayed[:, 0] > time - _MEMORY_SECONDS]
        self._swayed = np.vstack([recent, rows[sways & is_slow]])
        _, ranges, powers = self._swayed.T
        is_near = np.abs(np.subtract.outer(parts.ranges[is_slow], ranges)) < self._reach
        sways[is_slow] |= parts.powers[is_slow] < _GUST * (is_near * powers).max(axis=1, initial=0)
        return np.asarray(sways)
