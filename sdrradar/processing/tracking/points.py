"""The tracker for which each detection is an object. It counts in frames."""

import numpy as np

from sdrradar.processing.frozen import replace
from sdrradar.processing.result import Result
from sdrradar.processing.targets import Detection, Object
from sdrradar.processing.tracking.foliage import Foliage
from sdrradar.processing.tracking.parts import Parts
from sdrradar.processing.tracking.tracker import Hypothesis, Scale, Tracker

CONFIRM_HITS, CONFIRM_FRAMES = 3, 5
"""The usual M-of-N rule. It confirms a target seen in 90% of frames 99% of the time, at first
try."""

MAX_MISSES = 8
"""In a row. A target seen in only half of the frames loses its track once in about 1000."""

_GATE = 20.0
"""With two degrees of freedom, a true detection falls outside once in 22,000 frames."""

_ACCELERATION, _CELLS_A_FRAME = 2.0, 0.25
"""A target may change speed by this many m/s², as a car or a walker does, or else by this many
cells from one frame to the next. One that changed faster would smear its own lobe."""


class PointTracker(Tracker):
    """Possible ghosts and foliage are not tracked."""

    warm_up = CONFIRM_HITS - 1

    def __init__(self, scale: Scale, first_id: int = 1) -> None:
        change = max(_ACCELERATION * scale.duration, _CELLS_A_FRAME * scale.velocity_cell)
        super().__init__(scale, change**2 / scale.duration, _GATE, first_id)

    def reset(self) -> None:
        super().reset()
        self._foliage = Foliage(self._scale)

    def _follow(self, result: Result) -> Result:
        objects = [_as_object(each) for each in result.detections]
        parts = Parts.of(result.detections)
        usable = np.flatnonzero(~(parts.ghosts | self._foliage(parts, self._time))).tolist()
        pairs = self._pair([objects[n] for n in usable])
        owners = {n: self._update(pairs.get(k), objects[n]) for k, n in enumerate(usable)}
        self._hypotheses = [each for each in self._hypotheses if self._survives(each)]
        detections = list(result.detections)
        for n, owner in owners.items():
            if owner.id:
                detections[n] = replace(detections[n], track=owner.id)
                objects[n] = _as_object(detections[n])
        tracks = tuple(each.as_track() for each in self._hypotheses if each.id)
        return replace(result, detections=tuple(detections), objects=tuple(objects), tracks=tracks)

    def _survives(self, each: Hypothesis) -> bool:
        """Confirm a track that has earned it, and say whether it goes on."""
        if each.missed:
            each.state.r = max(each.state.r, self._scale.least_range)
        if not each.id and each.hits >= CONFIRM_HITS:
            self._confirm(each)
        if not each.id:
            return each.age - each.hits <= CONFIRM_FRAMES - CONFIRM_HITS
        return each.missed <= MAX_MISSES


def _as_object(point: Detection) -> Object:
    return Object(
        range_m=point.range_m,
        velocity_mps=point.velocity_mps,
        range_error_m=point.range_error_m,
        velocity_error_mps=point.velocity_error_mps,
        snr_db=point.snr_db,
        ambiguous=point.ambiguous,
        angle_deg=point.angle_deg,
        angle_error_deg=point.angle_error_deg,
        track=point.track,
    )
