"""Recognising the spectral lines of fans and of mains hum, which go nowhere.

Whatever repeats in one place modulates its echo at a fixed rate. That gives lines at steady
Dopplers, which are harmonics: each has a twin of the opposite sign, or is the sum or the difference
of two others. Two people who pass each other may be twins for a
moment, but their gaits never hold them steady.
"""

import math

import numpy as np

from sdrradar.arrays import Indices, Mask, Real
from sdrradar.dd.gaussian import ALPHA
from sdrradar.processing.tracking.parts import Parts
from sdrradar.processing.tracking.tracker import Scale

_SIGMAS, _WANDER = 3.0, 0.004
"""Two speeds are the same within so many standard errors, and this share for a motor's wander."""

_RANGE_CELLS = 0.5
"""Lines this near in range are at one place."""

_LOPSIDED = 0.1
"""Pitched blades make one twin stronger, but by less than this. An IQ image is weaker still."""

_MAX_LINES = 48
"""Only the strongest are tried as harmonics, which costs their cube."""

_MEMORY = 0.25
"""The weight of each frame in a line's share of frames with a twin, which may fade for a while."""


class FixedLines:
    """Follows each line from one frame to the next."""

    def __init__(self, scale: Scale) -> None:
        self._reach = _RANGE_CELLS * scale.range_cell
        # The Cramér-Rao bound of a pure line at an SNR of 1. A limb's own error is far larger.
        self._error = scale.velocity_cell / math.sqrt(2 * ALPHA)
        self._before = Parts.of(())
        self._twinned: Real = np.zeros(0)

    def __call__(self, parts: Parts) -> Mask:
        """Which detections kept their speed since the last frame, and mostly have a twin."""
        is_peer = parts.powers > _LOPSIDED * parts.powers[:, None]
        is_opposite = is_peer & (np.outer(parts.velocities, parts.velocities) < 0)
        # Under phase noise, twins show as one echo whose sign is in doubt.
        twinned = ((self._alike(parts, parts) & is_opposite).any(axis=1) | parts.ghosts) * 1.0
        same = self._alike(parts, self._before)
        is_steady, earlier = same.any(axis=1), (same * self._twinned).max(axis=1, initial=0)
        twinned += (1 - _MEMORY) * (earlier - twinned) * is_steady
        self._before, self._twinned = parts, twinned
        is_fixed: Mask = is_steady & (twinned > 0.5)
        is_near = np.abs(np.subtract.outer(parts.ranges, parts.ranges)) < self._reach
        has_fixed_peer = np.asarray((is_peer & is_near & is_fixed).any(axis=1))
        steady = np.flatnonzero(is_steady)[:_MAX_LINES]
        is_fixed[steady] |= self._is_harmonic(parts, steady) & has_fixed_peer[steady]
        return is_fixed

    def _is_harmonic(self, parts: Parts, lines: Indices) -> Mask:
        """Which of some lines have speeds a + b = c among them, at one range. a may be b."""
        speeds, variances = (
            np.abs(parts.velocities[lines]),
            (self._error * parts.precisions[lines]) ** 2,
        )
        misses = np.subtract.outer(np.add.outer(speeds, speeds), speeds)
        errors = np.sqrt(np.add.outer(np.add.outer(variances, variances), variances))
        is_near = np.abs(np.subtract.outer(parts.ranges[lines], parts.ranges[lines])) < self._reach
        is_sum = (np.abs(misses) < _SIGMAS * errors + _WANDER * speeds) & is_near[:, None] & is_near
        return np.asarray(is_sum.any(axis=(0, 1)) | is_sum.any(axis=(1, 2)))

    def _alike(self, one: Parts, other: Parts) -> Mask:
        """``[one, other]``: at one range, with one speed."""
        speeds = np.abs(one.velocities)[:, None]
        errors = self._error * np.hypot.outer(one.precisions, other.precisions)
        is_alike = np.abs(speeds - np.abs(other.velocities)) < _SIGMAS * errors + _WANDER * speeds
        apart = np.abs(np.subtract.outer(one.ranges, other.ranges))
        return np.asarray(is_alike & (apart < self._reach))
