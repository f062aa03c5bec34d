"""Comparing detections, or the tracks of objects, with a scene's truth."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import linear_sum_assignment

from sdrradar.arrays import Real
from sdrradar.emulator.scene import Scene
from sdrradar.emulator.truth import Truth, truths_at
from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result
from sdrradar.processing.targets import Detection
from sdrradar.processing.tracking.kinds import KINDS
from sdrradar.processing.tracking.objects import could_confirm
from sdrradar.units import SPEED_OF_LIGHT

LEAST_FOUND = 0.95
MOST_FALSE_A_FRAME = 0.05
"""A run passes with one slip in twenty of either kind, as when two targets cross."""

LEAST_TRACKED = 0.9
"""A track may lag for a moment whenever its body turns."""

_SURGES = 3
"""A track has its body's velocity if it is within so many times the surge of the body's parts."""


def truth_of(scene: Scene, time: float, carrier: float, speed: float = SPEED_OF_LIGHT) -> Real:
    """``[target, range in m or velocity in m/s]`` at a time of the scene."""
    states = [target.motion(np.array(time), carrier, speed)[:2] for target in scene.targets]
    return np.array(states, float).reshape(-1, 2)


@dataclass
class Score:
    """Totals over a run. A detection finds a target within one cell of it in both directions.

    Under ``objects="people"`` or ``"vehicles"``, tracks are judged against bodies instead. A body
    is not expected before a track can be confirmed, nor while it is too slow to start one.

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
    _began: float = field(default=math.inf, repr=False)
    _least: float = field(default=LEAST_FOUND, repr=False)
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
        """95% were found, or 90% tracked, with 1 false in 20 frames plus twice --pfa's."""
        allowed = MOST_FALSE_A_FRAME * self.frames + 2 * self._by_chance
        return (
            self.frames > 0 and self.found >= self._least * self.expected and self.false <= allowed
        )

    def __str__(self) -> str:
        errors = f"; rms error {self.range_rms_m:.3g} m and {self.velocity_rms_mps:.3g} m/s"
        return (
            f"{'PASS' if self.passed else 'FAIL'}: found {self.found} of {self.expected} in "
            f"{self.frames} frames, with {self.false} false"
            + f" and {self.ghosts} flagged ghosts" * bool(self.ghosts)
            + errors * bool(self.found)
        )

    def add(self, result: Result, scene: Scene, time: float, plan: Plan) -> None:
        """Count one frame, whose middle is at this `time` of the scene."""
        truths = truths_at(scene, time, plan.carrier, plan.speed)
        bodies = [each for each in truths if each.has_body]
        truth = np.array([(each.range_m, each.velocity_mps) for each in bodies]).reshape(-1, 2)
        cell, kind = (
            np.array([plan.range_cell, plan.velocity_cell]),
            KINDS.get(plan.settings.objects),
        )
        is_expected, reports = (
            np.ones(len(truth), bool),
            result.tracks if kind else result.detections,
        )
        if kind:
            self._least, cell = LEAST_TRACKED, np.maximum(cell, (kind.length, _SURGES * kind.surge))
            is_expected = np.abs(truth[:, 1]) >= max(kind.least_speed, plan.velocity_cell / 2)
            self._began = min(self._began, result.time_s)
            is_expected &= could_confirm(result.time_s - self._began, plan.grid.duration)
        seen = np.array([(each.range_m, each.velocity_mps) for each in reports]).reshape(-1, 2)
        errors = seen[None] - truth[:, None]
        distance = np.abs(errors / cell).max(axis=2)
        # A pair that is too far apart costs more than all the others together.
        rows, columns = linear_sum_assignment(np.where(distance <= 1, distance, len(truth) + 1))
        close = distance[rows, columns] <= 1
        for n in set(range(len(seen))) - set(columns[close].tolist()):
            if kind:
                # A track that coasts has been counted already, as a body that is not found.
                self.false += not result.tracks[n].missed
            elif not _is_explained(result.detections[n], scene, truths, plan):
                self.ghosts += result.detections[n].may_be_ghost
                self.false += not result.detections[n].may_be_ghost
        found = close & is_expected[rows]
        squares = np.square(errors[rows[found], columns[found]]).sum(axis=0)
        self.frames += 1
        self.expected += int(is_expected.sum())
        self.found += int(found.sum())
        self._squared_range += squares[0]
        self._squared_velocity += squares[1]
        if not kind:
            self._by_chance += plan.settings.pfa * math.prod(plan.window.cells(plan.grid))


def _is_explained(detection: Detection, scene: Scene, truths: list[Truth], plan: Plan) -> bool:
    """Whether it is within a cell of a static path, or of the parts of an extended target."""
    fixed = [*(each.distance_at(plan.speed) for each in scene.clutter), *[0] * bool(scene.leakage)]
    spans = [((each, each), (0.0, 0.0)) for each in fixed]
    spans += [(t.range_span_m, t.velocity_span_mps) for t in truths if t.kind != "point"]
    return any(
        near - plan.range_cell <= detection.range_m <= far + plan.range_cell
        and low - plan.velocity_cell <= detection.velocity_mps <= high + plan.velocity_cell
        for (near, far), (low, high) in spans
    )
