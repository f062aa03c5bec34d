"""Comparing detections with a scene's truth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import linear_sum_assignment

from sdrradar.arrays import Real
from sdrradar.emulator.scene import Scene
from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Detection
from sdrradar.units import SPEED_OF_LIGHT

LEAST_FOUND = 0.95
MOST_FALSE_A_FRAME = 0.05
"""A run passes with one slip in twenty of either kind, as when two targets cross."""


def truth_of(scene: Scene, time: float, carrier: float, speed: float = SPEED_OF_LIGHT) -> Real:
    """``[target, range in m or velocity in m/s]`` at a time of the scene."""
    states = [target.motion(np.array(time), carrier, speed)[:2] for target in scene.targets]
    return np.array(states, float).reshape(-1, 2)


@dataclass
class Score:
    """Totals over a run. A detection finds a target within one cell of it in both directions.

    Attributes:
        frames: Those that were scored.
        found: Targets that a detection matched, summed over the frames.
        expected: Targets times frames. A target outside the window is expected too.
        false: Detections of nothing. Those of leakage or clutter, and flagged ghosts, are not.
        ghosts: Detections of nothing that were flagged as ambiguous.
    """

    frames: int = 0
    expected: int = 0
    found: int = 0
    false: int = 0
    ghosts: int = 0
    _by_chance: float = field(default=0.0, repr=False)
    _squared_range: float = field(default=0.0, repr=False)
    _squared_velocity: float = field(default=0.0, repr=False)

    @property
    def range_rms_m(self) -> float:
        """The rms error of the targets that were found."""
        return math.sqrt(self._squared_range / self.found) if self.found else math.nan

    @property
    def velocity_rms_mps(self) -> float:
        """The same in velocity."""
        return math.sqrt(self._squared_velocity / self.found) if self.found else math.nan

    @property
    def passed(self) -> bool:
        """95% were found, and the false ones are within 1 in 20 frames plus twice --pfa's."""
        allowed = MOST_FALSE_A_FRAME * self.frames + 2 * self._by_chance
        return (
            self.frames > 0 and self.found >= LEAST_FOUND * self.expected and self.false <= allowed
        )

    def __str__(self) -> str:
        errors = f"; rms error {self.range_rms_m:.3g} m and {self.velocity_rms_mps:.3g} m/s"
        return (
            f"{'PASS' if self.passed else 'FAIL'}: found {self.found} of {self.expected} in "
            f"{self.frames} frames, with {self.false} false"
            + f" and {self.ghosts} flagged ghosts" * bool(self.ghosts)
            + errors * bool(self.found)
        )

    def add(self, detections: Sequence[Detection], scene: Scene, time: float, plan: Plan) -> None:
        """Count one frame, whose middle is at this `time` of the scene."""
        cell = np.array([plan.range_cell, plan.velocity_cell])
        truth = truth_of(scene, time, plan.carrier, plan.speed)
        seen = np.array([(each.range_m, each.velocity_mps) for each in detections]).reshape(-1, 2)
        errors = seen[None] - truth[:, None]
        distance = np.abs(errors / cell).max(axis=2)
        # A pair that is too far apart costs more than all the others together.
        rows, columns = linear_sum_assignment(np.where(distance <= 1, distance, len(truth) + 1))
        close = distance[rows, columns] <= 1
        squares = np.square(errors[rows[close], columns[close]]).sum(axis=0)
        fixed = np.array(
            [*(each.distance_at(plan.speed) for each in scene.clutter), *[0] * bool(scene.leakage)]
        )
        for n in set(range(len(seen))) - set(columns[close].tolist()):
            is_fixed = abs(seen[n, 1]) <= cell[1] and (np.abs(fixed - seen[n, 0]) <= cell[0]).any()
            self.ghosts += detections[n].ambiguous and not is_fixed
            self.false += not detections[n].ambiguous and not is_fixed
        self.frames += 1
        self.expected += len(truth)
        self.found += int(close.sum())
        self._squared_range += squares[0]
        self._squared_velocity += squares[1]
        self._by_chance += plan.settings.pfa * math.prod(plan.window.cells(plan.grid))
