"""Following targets from frame to frame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from sdrradar.processing.result import Detection, Track
from sdrradar.processing.setup import Setup

CONFIRM_HITS, CONFIRM_FRAMES = 3, 5
MAX_MISSES = 8
_GATE = 20.0
"""The squared Mahalanobis distance within which a detection may belong to a track."""

_LEAST_ERROR_CELLS = 0.05
"""Neighbours and distortion move a detection by more than its standard error admits."""

_CONFIRMED_BONUS = 10.0


@dataclass
class _Filter:
    """A Kalman filter on range r and closing velocity v, with its covariance's three terms."""

    r: float
    v: float
    rr: float
    rv: float
    vv: float
    snr_db: float
    id: int | None = None
    age: int = 1
    hits: int = 1
    missed: int = 0

    def predict(self, dt: float, agility: float, frame: float) -> None:
        """Advance by white-noise acceleration of spectral density `agility`."""
        # The range may also fail to follow the velocity, as for a fan or the paper's channel.
        slip = (self.v / 2) ** 2 * dt * max(dt, frame)
        self.r -= self.v * dt
        self.rr += dt * (dt * self.vv - 2 * self.rv) + agility * dt**3 / 3 + slip
        self.rv -= dt * self.vv + agility * dt**2 / 2
        self.vv += agility * dt
        self.age += 1
        self.missed += 1

    def update(self, r: float, v: float, r_variance: float, v_variance: float) -> None:
        """The two measurements are independent, so they are taken in turn."""
        total = self.rr + r_variance
        to_r, to_v, error = self.rr / total, self.rv / total, r - self.r
        self.r, self.v = self.r + to_r * error, self.v + to_v * error
        self.rr, self.rv, self.vv = (
            self.rr * (1 - to_r),
            self.rv * (1 - to_r),
            self.vv - to_v * self.rv,
        )
        total = self.vv + v_variance
        to_r, to_v, error = self.rv / total, self.vv / total, v - self.v
        self.r, self.v = self.r + to_r * error, self.v + to_v * error
        self.rr, self.rv, self.vv = (
            self.rr - to_r * self.rv,
            self.rv * (1 - to_v),
            self.vv * (1 - to_v),
        )
        self.hits += 1
        self.missed = 0


class Tracker:
    """Gating, optimal assignment and 3-of-5 confirmation. Possible ghosts are not tracked."""

    def __init__(self, setup: Setup, first_id: int = 1) -> None:
        self.next_id = first_id
        self._frame = setup.grid.duration
        cell = np.array([setup.range_cell, setup.velocity_cell])
        self._floors = np.square(_LEAST_ERROR_CELLS * cell)
        # A target may change speed by 2 m/s², or by a quarter cell, from one frame to the next.
        self._agility = max(2 * self._frame, setup.velocity_cell / 4) ** 2 / self._frame
        self._filters: list[_Filter] = []
        self._time: float | None = None

    def update(self, time: float, detections: Sequence[Detection]) -> tuple[Track, ...]:
        """Take one frame's detections, and return the confirmed tracks."""
        if self._time is None or time <= self._time:
            self._filters = []
        for each in self._filters:
            each.predict(time - (self._time or 0), self._agility, self._frame)
        self._time = time
        usable = [detection for detection in detections if not detection.ambiguous]
        rows = [
            (d.range_m, d.velocity_mps, d.range_error_m**2, d.velocity_error_mps**2) for d in usable
        ]
        measured = np.array(rows).reshape(-1, 4)
        measured[:, 2:] += self._floors
        owners = self._assign(measured) if usable and self._filters else {}
        for n, (r, v, r_variance, v_variance) in enumerate(measured.tolist()):
            if n in owners:
                owners[n].update(r, v, r_variance, v_variance)
                owners[n].snr_db = usable[n].snr_db
            else:
                self._filters.append(_Filter(r, v, r_variance, 0, v_variance, usable[n].snr_db))
        self._filters = [each for each in self._filters if self._survives(each)]
        return tuple(
            Track(
                id=each.id,
                range_m=each.r,
                velocity_mps=each.v,
                range_error_m=math.sqrt(each.rr),
                velocity_error_mps=math.sqrt(each.vv),
                snr_db=each.snr_db,
                missed=each.missed,
            )
            for each in self._filters
            if each.id is not None
        )

    def _assign(self, measured: np.ndarray) -> dict[int, _Filter]:
        """The likeliest pairing of detections with tracks, among pairs within the gate."""
        states = [(f.r, f.v, f.rr, f.rv, f.vv, f.id is not None) for f in self._filters]
        r, v, rr, rv, vv, confirmed = np.array(states).T[:, :, None]
        dr, dv, rr, vv = (
            measured[:, 0] - r,
            measured[:, 1] - v,
            rr + measured[:, 2],
            vv + measured[:, 3],
        )
        determinant = rr * vv - rv**2
        distance = (vv * dr**2 - 2 * rv * dr * dv + rr * dv**2) / determinant
        spread = np.log(determinant) - _CONFIRMED_BONUS * confirmed
        # Leaving a pair unmade costs as much as one on the edge of the widest gate.
        allowed = distance < _GATE
        cost = np.where(allowed, distance + spread, spread.max() + _GATE)
        pairs = zip(*linear_sum_assignment(cost), strict=True)
        return {int(column): self._filters[row] for row, column in pairs if allowed[row, column]}

    def _survives(self, each: _Filter) -> bool:
        if each.id is None and each.hits >= CONFIRM_HITS:
            each.id, self.next_id = self.next_id, self.next_id + 1
        if each.id is None:
            return each.age - each.hits <= CONFIRM_FRAMES - CONFIRM_HITS
        return each.missed <= MAX_MISSES
