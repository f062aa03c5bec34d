"""What every tracker does: predict, associate, update, and start, confirm and end tracks."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdrradar.processing.result import Result
from sdrradar.processing.stage import SerialStage
from sdrradar.processing.targets import Object, Track
from sdrradar.processing.tracking.assignment import assign
from sdrradar.processing.tracking.kalman import RangeFilter

_LEAST_ERROR_CELLS, _LEAST_ERROR_DEG = 0.05, 0.5
"""Neighbours and distortion move a detection by more than its standard error admits."""

_CROSSING_SPEED, _NEAREST = 10.0, 2.0
"""A new track may be crossing the beam at so many m/s. In turning that into degrees, its range is
taken as low as its error allows, but at least so many m."""


@dataclass(frozen=True)
class Scale:
    """The run's frame T in s, its resolution in m and m/s, and the least range of any echo in m."""

    duration: float
    range_cell: float
    velocity_cell: float
    least_range: float = 0.0


@dataclass(eq=False)
class Hypothesis:
    """A track, whose `id` is 0 until it is confirmed.

    Attributes:
        angle: In degrees, if there is an array.
        born, seen: The times in s of its first measurement and of its latest.
        age, hits, missed: Counts of frames: in all, with a measurement, and since the latest.
    """

    state: RangeFilter
    angle: RangeFilter | None
    snr_db: float
    born: float
    seen: float
    id: int = 0
    age: int = 1
    hits: int = 1
    missed: int = 0

    def as_track(self) -> Track:
        angle = self.angle
        return Track(
            id=self.id,
            range_m=self.state.r,
            velocity_mps=self.state.v,
            range_error_m=math.sqrt(self.state.rr),
            velocity_error_mps=math.sqrt(self.state.vv),
            snr_db=self.snr_db,
            missed=self.missed,
            angle_deg=min(max(angle.r, -90), 90) if angle else None,
            angle_error_deg=math.sqrt(angle.rr) if angle else None,
        )


class Tracker(SerialStage[Result, Result]):
    """A serial stage that gives each result its `objects` and `tracks`.

    Args:
        agility: The density of a target's white-noise acceleration, in m²/s³.
        gate: See `assign`.

    Attributes:
        next_id: The number of the next track to be confirmed.
    """

    def __init__(self, scale: Scale, agility: float, gate: float, first_id: int) -> None:
        self.next_id, self._scale, self._agility, self._gate = first_id, scale, agility, gate
        self.reset()

    def reset(self) -> None:
        """End every track. Their numbers are not used again."""
        self._hypotheses: list[Hypothesis] = []
        self._time = -math.inf

    def __call__(self, result: Result, /) -> Result:
        """A frame without lock saw nothing, so it has no tracks and counts as no miss."""
        if result.sync and not result.sync.locked:
            return result
        if result.time_s <= self._time:
            self.reset()
        elapsed, self._time = result.time_s - self._time, result.time_s
        for each in self._hypotheses:
            each.state.predict(elapsed, self._agility, self._scale.duration)
            if each.angle:
                agility = self._agility * _degrees_a_metre(each.state) ** 2
                each.angle.predict(elapsed, agility, self._scale.duration)
            each.age, each.missed = each.age + 1, each.missed + 1
        return self._follow(result)

    @abstractmethod
    def _follow(self, result: Result) -> Result:
        """Measure the predicted tracks with a frame's detections."""

    def _pair(self, objects: Sequence[Object]) -> dict[int, Hypothesis]:
        """The track that each object belongs to, by the object's index, where it has one."""
        known = self._hypotheses
        if not (objects and known):
            return {}
        states = [
            (s.r, s.v, s.rr, s.rv, s.vv, a.r if a else 0, a.rr if a else 1)
            for s, a in ((each.state, each.angle) for each in known)
        ]
        confirmed = np.array([each.id > 0 for each in known])
        measured = np.array([self._measurement(each) for each in objects])
        pairs = assign(np.array(states), confirmed, measured, self._gate)
        return {n: known[index] for n, index in pairs.items()}

    def _measurement(self, seen: Object) -> tuple[float, float, float, float, float, float]:
        return (
            seen.range_m,
            seen.velocity_mps,
            seen.range_error_m**2 + (_LEAST_ERROR_CELLS * self._scale.range_cell) ** 2,
            seen.velocity_error_mps**2 + (_LEAST_ERROR_CELLS * self._scale.velocity_cell) ** 2,
            seen.angle_deg or 0,
            (seen.angle_error_deg or 0) ** 2 + _LEAST_ERROR_DEG**2,
        )

    def _update(self, track: Hypothesis | None, seen: Object) -> Hypothesis:
        """Update a track with an object, or start one from it."""
        r, v, r_variance, v_variance, angle, angle_variance = self._measurement(seen)
        if track is None:
            state, turning = RangeFilter(r, v, r_variance, 0, v_variance), None
            if seen.angle_deg is not None:
                rate = _CROSSING_SPEED * _degrees_a_metre(state)
                turning = RangeFilter(angle, 0, angle_variance, 0, rate**2)
            track = Hypothesis(state, turning, seen.snr_db, self._time, self._time)
            self._hypotheses.append(track)
            return track
        track.state.measure_range(r, r_variance)
        track.state.measure_velocity(v, v_variance)
        if track.angle:
            track.angle.measure_range(angle, angle_variance)
        track.snr_db, track.seen = seen.snr_db, self._time
        track.hits, track.missed = track.hits + 1, 0
        return track

    def _confirm(self, track: Hypothesis) -> None:
        track.id, self.next_id = self.next_id, self.next_id + 1


def _degrees_a_metre(state: RangeFilter) -> float:
    return math.degrees(1 / max(state.r - 2 * math.sqrt(state.rr), _NEAREST))
