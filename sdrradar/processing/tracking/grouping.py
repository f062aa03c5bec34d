"""Gathering a frame's detections into bodies.

A body is a peak in the density of the detections' power, smoothed over a torso's or a chassis's own
spread. It then claims the weaker detections that its limbs, wheels and mirror image could give.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sdrradar.arrays import Indices, Mask, Real
from sdrradar.processing.targets import Object
from sdrradar.processing.tracking.kinds import Kind
from sdrradar.processing.tracking.parts import Parts
from sdrradar.processing.tracking.tracker import Hypothesis, Scale

_UNRESOLVED_CELLS = 0.25
"""Parts that share a cell beat with each other, which moves their detections by about this much."""

_LEAST_SPREAD_DEG = 3.0
"""They move in angle too, and a near body is that wide."""

SIGMAS = 3.0
"""Within so many spreads of a body, a detection is at its place, or has its velocity."""

_LIMB, _IMAGE = 0.6, 0.03
"""Over the body's power, the most that is put down to its limbs, −2 dB; and to what has the other
sign, −15 dB: an arm's backswing, an IQ image, or an echo by way of a wall."""

_BLADE, _LEAST_TWINS = 0.2, 4
"""A rotor's lines are at least 7 dB under its body, and it takes two pairs to tell them from
chance."""

_PRIOR = 2.0
"""Power where a track expects its body counts this many times, as a torso fades now and then. More
would hold a track on a limb that it had strayed to."""

_NEAR = 0.1
"""The `nearness` within which a detection is where a track expects it: about two spreads."""


@dataclass
class Group:
    """One body's detections.

    Attributes:
        members: Their indices.
        core: ``[detection]``: the power of each that counts as the body's own.
        is_clutter: Most of that sways, or is in fixed lines.
        parent: A stronger body whose limbs could have this velocity.
    """

    members: Indices
    core: Real
    is_clutter: bool
    parent: "Group | None"


class Grouping:
    """The bodies among one frame's detections."""

    def __init__(self, parts: Parts, kind: Kind, scale: Scale) -> None:
        self._parts, self._kind, self._scale = parts, kind, scale
        self._surge = math.hypot(kind.surge, _UNRESOLVED_CELLS * scale.velocity_cell)
        self._depth = math.hypot(kind.length / 2, _UNRESOLVED_CELLS * scale.range_cell)

    def groups(self, is_foliage: Mask, is_fixed: Mask, tracks: Sequence[Hypothesis]) -> list[Group]:
        """Strongest first, with help from predicted tracks and from what is known to be clutter."""
        parts = self._parts
        is_free, is_clutter = np.ones(len(is_fixed), bool), is_foliage | is_fixed | parts.swaying
        nearness = self.nearness(tracks)
        deeper, aside = self._apart(
            parts.ranges, parts.angles, parts.range_errors, parts.angle_errors
        )
        apart = deeper + aside
        slower = np.subtract.outer(parts.velocities, parts.velocities) / self._surge
        kernel = np.exp(-(apart + slower**2) / 2)
        weights = parts.powers * (1 + (_PRIOR - 1) * nearness)
        groups: list[Group] = []
        parents: dict[int, Group] = {}
        while is_free.any():
            density = kernel @ (weights * is_free)
            # Clutter may be the stronger, and must not claim what passes by.
            is_first = is_free & (~is_clutter | (nearness > _NEAR))
            n = int(np.argmax(density * (is_first if is_first.any() else is_free)))
            is_here = is_free & (apart[n] < SIGMAS**2)
            is_core = is_here & (np.abs(slower[n]) < SIGMAS)
            core = parts.powers * is_core * np.exp(-((slower[n] / SIGMAS) ** 2))
            velocity = float(np.average(parts.velocities, weights=core))
            # A mirror image has the opposite angle too, so only limbs must share the body's.
            is_within = is_free & (deeper[n] < SIGMAS**2)
            is_within &= np.abs(parts.velocities) < self._reach(velocity)
            is_limb = is_within & is_here & (parts.velocities * velocity > 0)
            limits = kernel[n] @ (parts.powers * is_free) * np.where(is_limb, _LIMB, _IMAGE)
            is_member = is_core | (is_within & (density < limits))
            if self._kind.has_rotors:
                is_member |= self._rotor_lines(n, is_here & (density < _BLADE * density[n]))
            # Where a fan's lines are too close to resolve, they beat, and seem unsteady.
            is_among = (apart[n] < SIGMAS**2) & (np.abs(slower[n]) < SIGMAS**2) & is_fixed
            sways = bool(max(2 * core @ is_clutter, parts.powers @ is_among) > core.sum())
            groups.append(Group(np.flatnonzero(is_member), core, sways, parents.get(n)))
            is_free &= ~is_member
            parents = dict.fromkeys(np.flatnonzero(is_limb).tolist(), groups[-1]) | parents
        return groups

    def _rotor_lines(self, body: int, is_weak: Mask) -> Mask:
        """All of some weak detections, if a third have a twin on the body's other side."""
        offsets = self._parts.velocities[is_weak] - self._parts.velocities[body]
        offsets = offsets[np.abs(offsets) > SIGMAS * self._surge]
        misses = np.abs(np.add.outer(offsets, offsets))
        twins = (misses < _UNRESOLVED_CELLS * self._scale.velocity_cell).any(axis=1).sum()
        return is_weak & bool(twins >= max(_LEAST_TWINS, len(offsets) / 3))

    def _apart(self, ranges: Real, angles: Real, range_errors: Real, angle_errors: Real) -> Real:
        """``[range or angle, place, detection]``: the squared distance, in spreads."""
        parts = self._parts
        axes = (
            (ranges, range_errors, parts.ranges, parts.range_errors, self._depth),
            (angles, angle_errors, parts.angles, parts.angle_errors, _LEAST_SPREAD_DEG),
        )
        return np.stack(
            [
                np.subtract.outer(ours, theirs) ** 2
                / (np.add.outer(errors**2, others**2) + spread**2)
                for ours, errors, theirs, others, spread in axes
            ]
        )

    def nearness(self, tracks: Sequence[Hypothesis], sign: int = 1) -> Real:
        """``[detection]``: from 0, up to 1 where a track expects its body or else its mirror."""
        rows = [
            (t.range_m, t.angle_deg or 0, t.range_error_m, t.angle_error_deg or 0, t.velocity_mps)
            for t in (each.as_track() for each in tracks)
        ]
        *places, velocities = np.array(rows).reshape(-1, 5).T
        slower = np.subtract.outer(sign * velocities, self._parts.velocities) / (2 * self._surge)
        return np.asarray(
            np.exp(-(self._apart(*places).sum(axis=0) + slower**2) / 2).max(axis=0, initial=0)
        )

    def settle_signs(self, tracks: Sequence[Hypothesis]) -> None:
        """Give each detection whose sign is in doubt the other one, if only that has a track."""
        parts = self._parts
        if parts.ghosts.any():
            turns = parts.ghosts & (self.nearness(tracks, -1) * _NEAR > self.nearness(tracks))
            self._parts = replace(parts, velocities=np.where(turns, -1, 1) * parts.velocities)

    def could_share_a_body(self, one: Hypothesis, other: Hypothesis) -> bool:
        """Whether either track could be on a limb of the other's body."""
        (slow, fast), first, second = (
            sorted((one.state.v, other.state.v), key=abs),
            one.state,
            other.state,
        )
        is_here = (first.r - second.r) ** 2 < SIGMAS**2 * (self._depth**2 + first.rr + second.rr)
        if one.angle and other.angle:
            variance = _LEAST_SPREAD_DEG**2 + one.angle.rr + other.angle.rr
            is_here &= (one.angle.r - other.angle.r) ** 2 < SIGMAS**2 * variance
        return is_here and slow * fast > 0 and abs(fast) < self._reach(slow)

    def _reach(self, velocity: float) -> float:
        return self._kind.reach * abs(velocity) + SIGMAS * self._surge

    def as_object(self, group: Group, has_angles: bool) -> Object:
        """Its place and velocity are the means of its core, weighted by power."""
        parts, members, shares = self._parts, group.members, group.core / group.core.sum()

        def error(errors: Real, spread: float) -> float:
            return math.hypot(float(np.linalg.norm(shares * errors)), spread)

        def scatter(values: Real) -> float:
            return math.sqrt(shares @ (values - shares @ values) ** 2)

        return Object(
            range_m=max(float(shares @ parts.ranges), self._scale.least_range),
            velocity_mps=float(shares @ parts.velocities),
            range_error_m=error(parts.range_errors, scatter(parts.ranges) + self._kind.length / 4),
            velocity_error_mps=error(parts.velocity_errors, self._surge),
            snr_db=10 * math.log10(parts.powers[members].sum()),
            range_extent_m=float(np.ptp(parts.ranges[members])),
            velocity_extent_mps=float(np.ptp(parts.velocities[members])),
            parts=len(members),
            ambiguous=bool(shares @ parts.ghosts > 0.5),
            angle_deg=float(shares @ parts.angles) if has_angles else None,
            angle_error_deg=error(parts.angle_errors, scatter(parts.angles))
            if has_angles
            else None,
        )
