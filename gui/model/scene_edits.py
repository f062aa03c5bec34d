"""Adding, moving and removing an emulator's targets. Each gives a new scene."""

from collections.abc import Iterable
from typing import Any

from sdrradar.documents import validate
from sdrradar.emulator.scene import Scene, Target
from sdrradar.emulator.tables.target import FIXED_KINDS, SPEED_KEYS
from sdrradar.planning.plan import Plan
from sdrradar.units import delay_of, doppler_of

from .heatmap import Point


def with_target(scene: Scene, point: Point, snr_db: float, time: float) -> Scene:
    """Add a target that is at `point` at this time of the scene."""
    keys = {"range_m": max(point[0], 0.0), "velocity_mps": point[1]}
    return _with_targets(scene, (*scene.targets, _target(keys, snr_db=snr_db, time_s=time)))


def with_target_moved(scene: Scene, index: int, point: Point, time: float, plan: Plan) -> Scene:
    """Move a target to `point`, to go on at constant velocity. A fixed delay stays fixed."""
    targets = list(scene.targets)
    if index < len(targets):
        distance, velocity = max(point[0], 0.0), point[1]
        place = {"range_m": distance, "velocity_mps": velocity}
        if targets[index].doppler_hz is not None:
            place = {
                "delay_s": delay_of(distance, plan.speed),
                "doppler_hz": doppler_of(velocity, plan.carrier, plan.speed),
            }
        if targets[index].kind in FIXED_KINDS:
            place = {"range_m": distance}
        kept = targets[index].model_dump(exclude={"range_m", "delay_s", *SPEED_KEYS})
        targets[index] = _target(kept | place, time_s=time)
    return _with_targets(scene, targets)


def without_target(scene: Scene, index: int) -> Scene:
    return _with_targets(scene, (each for n, each in enumerate(scene.targets) if n != index))


def without_targets(scene: Scene) -> Scene:
    return _with_targets(scene, ())


def starting_at(scene: Scene, time: float) -> Scene:
    """The same scene with its clock set so that it begins as it is at this time."""
    shifted = (each.model_copy(update={"time_s": each.time_s - time}) for each in scene.targets)
    return _with_targets(scene, shifted)


def _target(keys: dict[str, Any], **more: float) -> Target:
    return validate(Target, keys | more, "The target")


def _with_targets(scene: Scene, targets: Iterable[Target]) -> Scene:
    return scene.model_copy(update={"targets": tuple(targets)})
