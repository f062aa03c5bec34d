"""What the console calls a target: a detection, or under "people" and "vehicles", an object."""

import math
from collections.abc import Sequence

from sdrradar.planning.plan import Plan
from sdrradar.processing.targets import Detection, Object, Track

from .snapshots import Picture

Target = Detection | Object | Track


def has_objects(plan: Plan) -> bool:
    return plan.settings.objects != "points"


def seen_in(picture: Picture) -> Sequence[Detection | Object]:
    """This frame's targets, strongest first."""
    return picture.result.objects if has_objects(picture.plan) else picture.result.detections


def track_of(target: Target) -> int | None:
    return (target.id if isinstance(target, Track) else target.track) or None


def may_be_ghost(target: Detection | Object, plan: Plan) -> bool:
    """Whether its range or its velocity is in doubt, and not just its angle."""
    if isinstance(target, Detection):
        return target.may_be_ghost
    return target.ambiguous and not plan.search.has_grating_lobes


def boresight_for(target: Target, picture: Picture) -> float:
    """The setting in degrees that puts a target straight ahead. Its track's angle is the surer."""
    plan, number = picture.plan, track_of(target)
    best = next((each for each in picture.result.tracks if each.id == number), target)
    sine = sum(
        math.sin(math.radians(each or 0)) for each in (plan.settings.boresight, best.angle_deg)
    )
    # Sines that differ by one over the spacing in wavelengths give the same phases.
    sine = math.remainder(sine, 1 / plan.search.spacing)
    return round(math.degrees(math.asin(min(max(sine, -1), 1))), 2)
