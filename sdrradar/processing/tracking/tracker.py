"""The tracking stage: starting, confirming and ending tracks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sdrradar.processing.result import Detection, Result, Track
from sdrradar.processing.stage import SerialStage
from sdrradar.processing.tracking.assignment import assign
from sdrradar.processing.tracking.kalman import RangeFilter

CONFIRM_HITS, CONFIRM_FRAMES = 3, 5
"""The usual M-of-N rule. It confirms a target seen in 90% of frames 99% of the time, at first
try."""

MAX_MISSES = 8
"""In a row. A target seen in only half of the frames loses its track once in about 1000."""

_LEAST_ERROR_CELLS = 0.05
"""Neighbours and distortion move a detection by more than its standard error admits."""

_ACCELERATION, _CELLS_A_FRAME = 2.0, 0.25
"""A target may change speed by this many m/s², as a car or a walker does, or else by this many
cells from one frame to the next. One that changed faster would smear its own lobe."""


@dataclass
class _Hypothesis:
    """A track, whose `id` is 0 until it is confirmed. `age`, `hits` and `missed` count frames."""

    state: RangeFilter
    snr_db: float
    id: int = 0
    age: int = 1
    hits: int = 1
    missed: int = 0


class Tracker(SerialStage[Result, Result]):
    """A serial stage that gives each result its `tracks`. Ambiguous detections are not tracked.

    Args:
        duration: T in s.
        cell: The resolution in m and in m/s.

    Attributes:
        next_id: The number of the next track to be confirmed.
    """

    warm_up = CONFIRM_HITS - 1

    def __init__(self, duration: float, cell: tuple[float, float], first_id: int = 1) -> None:
        self.next_id, self._duration = first_id, duration
        self._floors = np.square(_LEAST_ERROR_CELLS * np.array(cell))
        self._agility = max(_ACCELERATION * duration, _CELLS_A_FRAME * cell[1]) ** 2 / duration
        self.reset()

    def reset(self) -> None:
        """End every track. Their numbers are not used again."""
        self._hypotheses: list[_Hypothesis] = []
        self._time = -math.inf

    def __call__(self, result: Result, /) -> Result:
        """A frame without lock saw nothing, so it has no tracks and counts as no miss."""
        if result.sync and not result.sync.locked:
            return result
        tracks, owners = self.update(result.time_s, result.detections)
        detections = tuple(
            replace(each, track=owner) if owner else each
            for each, owner in zip(result.detections, owners, strict=True)
        )
        return replace(result, tracks=tracks, detections=detections)

    def update(
        self, time: float, detections: Sequence[Detection]
    ) -> tuple[tuple[Track, ...], list[int]]:
        """Take the detections at a time in s. Returns the tracks, and each one's track or 0."""
        if time <= self._time:
            self.reset()
        for each in self._hypotheses:
            each.state.predict(time - self._time, self._agility, self._duration)
            each.age, each.missed = each.age + 1, each.missed + 1
        self._time = time
        usable = [n for n, detection in enumerate(detections) if not detection.ambiguous]
        owners = dict(zip(usable, self._associate([detections[n] for n in usable]), strict=True))
        self._hypotheses = [each for each in self._hypotheses if self._survives(each)]
        tracks = tuple(
            Track(
                id=each.id,
                range_m=each.state.r,
                velocity_mps=each.state.v,
                range_error_m=math.sqrt(each.state.rr),
                velocity_error_mps=math.sqrt(each.state.vv),
                snr_db=each.snr_db,
                missed=each.missed,
            )
            for each in self._hypotheses
            if each.id > 0
        )
        return tracks, [owners[n].id if n in owners else 0 for n in range(len(detections))]

    def _associate(self, detections: Sequence[Detection]) -> list[_Hypothesis]:
        """Update a track with each detection, or start one from it, and return those tracks."""
        rows = [
            (d.range_m, d.velocity_mps, d.range_error_m**2, d.velocity_error_mps**2)
            for d in detections
        ]
        measured, known = np.array(rows).reshape(-1, 4), self._hypotheses
        measured[:, 2:] += self._floors
        pairs = {}
        if detections and known:
            states = [(s.r, s.v, s.rr, s.rv, s.vv) for s in (each.state for each in known)]
            confirmed = np.array([each.id > 0 for each in known])
            pairs = assign(np.array(states), confirmed, measured)
        owners = []
        for n, (r, v, r_variance, v_variance) in enumerate(measured.tolist()):
            if n in pairs:
                owner = known[pairs[n]]
                owner.state.update(r, v, r_variance, v_variance)
                owner.snr_db, owner.hits, owner.missed = detections[n].snr_db, owner.hits + 1, 0
            else:
                owner = _Hypothesis(
                    RangeFilter(r, v, r_variance, 0, v_variance), detections[n].snr_db
                )
                known.append(owner)
            owners.append(owner)
        return owners

    def _survives(self, each: _Hypothesis) -> bool:
        """Confirm a track that has earned it, and say whether it goes on."""
        if not each.id and each.hits >= CONFIRM_HITS:
            each.id, self.next_id = self.next_id, self.next_id + 1
        if not each.id:
            return each.age - each.hits <= CONFIRM_FRAMES - CONFIRM_HITS
        return each.missed <= MAX_MISSES
