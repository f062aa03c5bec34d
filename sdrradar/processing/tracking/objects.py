"""The tracker of people or vehicles. It counts in seconds, so it suits any frame and bursts."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.processing.frozen import replace
from sdrradar.processing.result import Result
from sdrradar.processing.targets import Object
from sdrradar.processing.tracking.foliage import Foliage
from sdrradar.processing.tracking.grouping import Group, Grouping
from sdrradar.processing.tracking.kinds import Kind
from sdrradar.processing.tracking.lines import FixedLines
from sdrradar.processing.tracking.parts import Parts
from sdrradar.processing.tracking.tracker import Hypothesis, Scale, Tracker

MAX_PARTS = 256
"""Only so many of the strongest detections are grouped, as that costs their square."""

CONFIRM_SECONDS, _CONFIRM_BESIDE_SECONDS = 0.5, 1.5
"""A track is confirmed after one step of a walk, and at least two frames. One that could be another
body's limb must last for three, as no limb holds a velocity that long."""

_MOST_MISSED = 0.3
"""Of the frames in that time, or else one. A fluctuating echo that is 5 dB over the threshold
misses so many."""

COAST_SECONDS, MEMORY_SECONDS = 1.0, 3.0
"""A track without measurements is shown for a stride. Its number is kept for longer, since a body
that stops and turns is lost in the static paths for that time."""

_SLOWED = 0.5
"""A body that had slowed to this share of its speed, without turning, would have been seen to."""

_GATE = 12.0
"""A true measurement falls outside once in 400 frames. A wider gate would let a track jump to the
other of two people."""


@dataclass
class _Record:
    """What a track has shown so far.

    Attributes:
        moved: The latest time in s at which its object was clearly no clutter.
        moves: The frames in which that was so.
        has_sign: The sign of its velocity has been sure at least once.
        is_beside: It could be on another body's limb.
    """

    moved: float
    moves: int = 0
    has_sign: bool = False
    is_beside: bool = False


def could_confirm(elapsed: float, duration: float, wait: float = CONFIRM_SECONDS) -> bool:
    """Whether two frames of this duration that begin so many seconds apart span the wait."""
    # Half a frame allows for the times at which sync starts the frames.
    return elapsed > 0 and elapsed + 1.5 * duration > wait


class ObjectTracker(Tracker):
    """Gathers detections into objects of one kind, and follows those."""

    def __init__(self, scale: Scale, kind: Kind, first_id: int = 1) -> None:
        self._kind = kind
        super().__init__(scale, kind.agility, _GATE, first_id)

    @property
    def warm_up(self) -> int:
        return max(math.ceil(CONFIRM_SECONDS / self._scale.duration) - 1, 1)

    def reset(self) -> None:
        super().reset()
        self._foliage, self._lines = Foliage(self._scale), FixedLines(self._scale)
        self._records: dict[Hypothesis, _Record] = {}

    def _follow(self, result: Result) -> Result:
        detections = list(result.detections)
        parts = Parts.of(detections[:MAX_PARTS])
        grouping = Grouping(parts, self._kind, self._scale)
        shown = [each for each in self._hypotheses if self._is_shown(each)]
        grouping.settle_signs([each for each in self._hypotheses if each in shown or not each.id])
        groups = grouping.groups(self._foliage(parts, self._time), self._lines(parts), shown)
        has_angles = any(each.angle_deg is not None for each in detections[:1])
        seen = [grouping.as_object(each, has_angles) for each in groups]
        pairs = self._pair(seen)
        owners = [
            self._take(pairs.get(n), *both) for n, both in enumerate(zip(groups, seen, strict=True))
        ]
        for each in self._hypotheses:
            rivals = [other for other in shown if other is not each and not other.missed]
            if any(grouping.could_share_a_body(each, other) for other in rivals):
                self._records[each].is_beside = True
        self._hypotheses = [each for each in self._hypotheses if self._survives(each)]
        self._records = {each: self._records[each] for each in self._hypotheses}

        objects: list[Object] = []
        for group, owner in reversed(list(zip(groups, owners, strict=True))):
            number = owner.id if owner else 0
            if group.parent and not number:
                group.parent.members = np.append(group.parent.members, group.members)
                continue
            objects.append(replace(grouping.as_object(group, has_angles), track=number))
            for n in group.members.tolist() if number else ():
                detections[n] = replace(detections[n], track=number)
        return replace(
            result,
            detections=tuple(detections),
            objects=tuple(sorted(objects, key=lambda each: -each.snr_db)),
            tracks=tuple(each.as_track() for each in self._hypotheses if self._is_shown(each)),
        )

    def _take(self, track: Hypothesis | None, group: Group, seen: Object) -> Hypothesis | None:
        """Update or start a track. What may be clutter neither starts one nor brings one back."""
        is_moving = not group.is_clutter and abs(seen.velocity_mps) >= self._kind.least_speed
        if not (is_moving or (track and (not track.id or self._is_shown(track)))):
            return None
        if is_moving and track and track.id and self._has_left(track, seen):
            self._records[track].moved, track = -math.inf, None
        if track and seen.velocity_mps * track.state.v > 0 and seen.snr_db < track.snr_db:
            # When a torso fades, a limb may stand in for it, so a surprise is only half believed.
            error = math.hypot(seen.velocity_error_mps, seen.velocity_mps - track.state.v)
            seen = replace(seen, velocity_error_mps=error)
        track = self._update(track, seen)
        record = self._records.setdefault(track, _Record(self._time))
        record.moved = self._time if is_moving else record.moved
        record.moves += is_moving
        record.has_sign |= not seen.ambiguous
        record.is_beside = group.parent is not None or (record.is_beside and not track.id)
        return track

    def _has_left(self, track: Hypothesis, seen: Object) -> bool:
        """Whether a track that has coasted was another body's, which has left the beam."""
        has_coasted = track.missed > 1 and self._time - track.seen > CONFIRM_SECONDS
        is_slower = 0 < seen.velocity_mps * track.state.v < _SLOWED * track.state.v**2
        return has_coasted and is_slower

    def _is_shown(self, track: Hypothesis) -> bool:
        """A gap between frames is no miss, however long."""
        return track.id > 0 and (track.missed <= 1 or self._time - track.seen <= COAST_SECONDS)

    def _survives(self, each: Hypothesis) -> bool:
        """Confirm a track that has earned it, and say whether it goes on."""
        each.state.r = max(each.state.r, self._scale.least_range)
        record, frame = self._records[each], self._scale.duration
        if each.id:
            # One that coasts beside a measured track has lost its body to that one.
            is_lost = record.is_beside and not self._is_shown(each)
            return not is_lost and self._time - record.moved <= MEMORY_SECONDS
        wait = _CONFIRM_BESIDE_SECONDS if record.is_beside else CONFIRM_SECONDS
        if each.age - record.moves > max(_MOST_MISSED * max(each.age, wait / frame), 1):
            return False
        has_lasted = could_confirm(each.seen - each.born, frame, wait)
        if has_lasted and record.moves > 1 and record.has_sign:
            self._confirm(each)
        return True
