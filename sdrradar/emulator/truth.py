"""Where a scene's targets really are, for judging what the radar reports."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.emulator.bodies import Wave, body_of
from sdrradar.emulator.scene import Scene
from sdrradar.emulator.tables.target import FIXED_KINDS, Kind, Target
from sdrradar.units import SPEED_OF_LIGHT


@dataclass(frozen=True)
class Truth:
    """One target at one time.

    Attributes:
        range_m: Its body's.
        velocity_mps: Its body's, positive when approaching, and without the surge of a gait.
        angle_deg: As antennas in a line see it, within ±90°.
        range_span_m: The nearest and furthest that its parts may be.
        velocity_span_mps: The lowest and highest velocity that its parts reach in their cycle.
        has_body: False for a fan or a tree, which go nowhere and should give no moving track.
    """

    name: str
    kind: Kind
    range_m: float
    velocity_mps: float
    angle_deg: float
    range_span_m: tuple[float, float]
    velocity_span_mps: tuple[float, float]
    has_body: bool


def truths_at(
    scene: Scene, time: float, carrier: float, speed: float = SPEED_OF_LIGHT
) -> list[Truth]:
    """Each target in order, at a time of the scene, for this carrier and wave speed."""
    return [_truth(target, time, Wave(carrier, speed)) for target in scene.targets]


def _truth(target: Target, time: float, wave: Wave) -> Truth:
    distance, velocity, _ = map(float, target.motion(np.array(time), *wave))
    angle, across = map(float, target.bearing(np.array(time), *wave))
    body = body_of(target, wave)
    slowest, fastest = body.spread(velocity, across)
    return Truth(
        target.name,
        target.kind,
        distance,
        velocity,
        math.degrees(math.asin(math.sin(angle))),
        (max(distance - body.reach, 0), distance + body.reach),
        (velocity + slowest, velocity + fastest),
        target.kind not in FIXED_KINDS,
    )
