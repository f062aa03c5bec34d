"""A target's table, and the motion of its body."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, StrictInt, model_validator

from sdrradar.arrays import Real
from sdrradar.documents import number
from sdrradar.emulator.tables.paths import Echo
from sdrradar.units import SPEED_OF_LIGHT, velocity_of

Kind = Literal["point", "walker", "runner", "vehicle", "fan", "drone", "tree"]

FIXED_KINDS = ("fan", "tree")
"""Their parts move, and they go nowhere."""

_ROTOR_KEYS = ("rotors", "blades", "blade_length_m", "rotation_hz", "blade_share")
_SHAPE_KEYS = {
    "walker": ("height_m",),
    "runner": ("height_m",),
    "vehicle": ("length_m", "wheel_radius_m"),
    "fan": _ROTOR_KEYS,
    "drone": _ROTOR_KEYS,
    "tree": ("wind_mps",),
}
SPEED_KEYS = ("velocity_mps", "doppler_hz", "cross_velocity_mps", "acceleration_mps2", "sway_m")


class Target(Echo):
    """Something that moves. Give one place, one level, and at most one speed.

    Attributes:
        kind: A "point", or a body of parts whose powers sum to the level: "walker", "runner",
            "vehicle", "drone", "fan" or "tree". The last two stay where they are.
        range_m: Its place. `delay_s` may stand instead.
        angle_deg: Its direction from broadside.
        snr_db: Its level, as |h|²E/N0 after integration. `gain_db`, from DAC to ADC, may stand
            instead, or `rcs_m2` or `rcs_dbsm` in a scene with a link.
        velocity_mps: Positive when approaching. The range follows it.
        doppler_hz: In its place, a Doppler shift at a fixed delay, which is the paper's model.
        cross_velocity_mps: At right angles to the line of sight at `time_s`, towards larger angles.
            The velocity, acceleration and sway keep to that line's direction.
        acceleration_mps2: The growth of the velocity.
        sway_m: The amplitude of a sinusoid in range, as of someone who walks to and fro.
        sway_period_s: The period of that sinusoid.
        sway_sharpness: From 0 towards 1, the sinusoid becomes a steady pace with quick turns.
        time_s: When the place and velocity hold. Time 0 is the middle of the first frame.
        moving: Whether the delay follows the motion, in place of the rule above.
        swerling: The echo's power is steady (0), exponential (1, 2) or χ² with four degrees of
            freedom (3, 4).
        correlation_s: The time in which that fluctuation's correlation falls to 1/e.
        height_m: A walker's or runner's.
        length_m: A vehicle's.
        wheel_radius_m: A vehicle's.
        rotors: How many a fan or drone has.
        blades: On each rotor.
        blade_length_m: From the hub to the tip.
        rotation_hz: Turns a second.
        blade_share: The share of the power that the blades give.
        wind_mps: The wind in a tree.
    """

    kind: Kind = "point"
    velocity_mps: Annotated[float, number(-1e5, 1e5)] | None = None
    doppler_hz: Annotated[float, number(-1e9, 1e9)] | None = None
    cross_velocity_mps: Annotated[float, number(-1e5, 1e5)] = 0.0
    acceleration_mps2: Annotated[float, number(-1e4, 1e4)] = 0.0
    sway_m: Annotated[float, number(-1e6, 1e6)] = 0.0
    sway_period_s: Annotated[float, number(1e-4, 1e9)] = 1.0
    sway_sharpness: Annotated[float, number(0, 0.9999)] = 0.0
    time_s: Annotated[float, number(-1e9, 1e9)] = 0.0
    moving: StrictBool | None = None
    swerling: Annotated[StrictInt, Field(ge=0, le=4)] = 0
    correlation_s: Annotated[float, number(1e-4, 1e6)] | None = None
    height_m: Annotated[float, number(0.3, 3)] | None = None
    length_m: Annotated[float, number(0.1, 1000)] | None = None
    wheel_radius_m: Annotated[float, number(0.02, 3)] | None = None
    rotors: Annotated[StrictInt, Field(ge=1, le=8)] | None = None
    blades: Annotated[StrictInt, Field(ge=1, le=16)] | None = None
    blade_length_m: Annotated[float, number(0.01, 100)] | None = None
    rotation_hz: Annotated[float, number(0.01, 1000)] | None = None
    blade_share: Annotated[float, number(1e-9, 1)] | None = None
    wind_mps: Annotated[float, number(0.5, 50)] | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.velocity_mps is not None and self.doppler_hz is not None:
            raise ValueError("give only one of velocity_mps and doppler_hz")
        if self.cross_velocity_mps and not self._changes_place:
            raise ValueError(
                "cross_velocity_mps needs a range that follows the motion. "
                "Give velocity_mps in place of doppler_hz, and leave out moving"
            )
        if self.correlation_s and not self.swerling:
            raise ValueError("correlation_s needs a fluctuating echo. Add swerling = 1 or 3")
        for key in sorted(self.model_fields_set):
            kinds = [kind for kind, keys in _SHAPE_KEYS.items() if key in keys]
            if kinds and self.kind not in kinds and getattr(self, key) is not None:
                owners = " or ".join(f'"{kind}"' for kind in kinds)
                raise ValueError(f"a {self.kind} has no {key}. Set kind = {owners}")
            if self.kind in FIXED_KINDS and key in SPEED_KEYS and getattr(self, key):
                raise ValueError(f"a {self.kind} stays where it is. Remove {key}")
        return self

    @property
    def _changes_place(self) -> bool:
        return self.doppler_hz is None if self.moving is None else self.moving

    def motion(
        self, time: Real, carrier: float, c: float = SPEED_OF_LIGHT
    ) -> tuple[Real, Real, Real]:
        """At each time in s: the range in m, the velocity in m/s, and the carrier's phase in rad.

        A target that reaches the radar passes it and recedes.
        """
        closed, velocity = self._advance(time, carrier, c)
        start = self.distance_at(c)
        distance = np.full_like(closed, start)
        if self.cross_velocity_mps:
            ahead, aside = start - closed, self.cross_velocity_mps * (time - self.time_s)
            distance, turn = np.hypot(ahead, aside), np.arctan2(aside, ahead)
            velocity = velocity * np.cos(turn) - self.cross_velocity_mps * np.sin(turn)
            closed = start - distance
        elif self._changes_place:
            velocity = np.where(closed > start, -velocity, velocity)
            distance = np.abs(start - closed)
            closed = start - distance
        # The second term makes it exp(j2πν(t − τ)), so that the gain is the paper's h.
        closed = closed - self._speed(carrier, c) * 2 * start / c
        return distance, velocity, 4 * math.pi * carrier / c * closed

    def bearing(self, time: Real, carrier: float, c: float) -> tuple[Real, Real]:
        """At each time: the angle from broadside in rad, and the velocity across the beam in m/s.

        Beyond ±π/2, the target is behind the antennas.
        """
        closed, velocity = self._advance(time, carrier, c)
        ahead = self.distance_at(c) - closed * self._changes_place
        turn = np.arctan2(self.cross_velocity_mps * (time - self.time_s), ahead)
        across = velocity * np.sin(turn) + self.cross_velocity_mps * np.cos(turn)
        return math.radians(self.angle_deg) + turn, across

    def ground_speed(self, time: Real, carrier: float, c: float) -> Real:
        """At each time, the speed in m/s in whatever direction."""
        return np.hypot(self._advance(time, carrier, c)[1], self.cross_velocity_mps)

    def _speed(self, carrier: float, c: float) -> float:
        return self.velocity_mps or velocity_of(self.doppler_hz or 0, carrier, c)

    def _advance(self, time: Real, carrier: float, c: float) -> tuple[Real, Real]:
        """The distance gone, and the velocity, along the line of sight at `time_s`."""
        time, speed = time - self.time_s, self._speed(carrier, c)
        pace = 2 * math.pi / self.sway_period_s
        closed = (speed + self.acceleration_mps2 * time / 2) * time
        velocity = speed + self.acceleration_mps2 * time
        if not self.sway_m:
            return closed, velocity
        sway, swaying = np.sin(pace * time), np.cos(pace * time)
        if sharpness := self.sway_sharpness:
            swaying *= sharpness / np.sqrt(1 - (sharpness * sway) ** 2) / math.asin(sharpness)
            sway = np.arcsin(sharpness * sway) / math.asin(sharpness)
        return closed + self.sway_m * sway, velocity + self.sway_m * pace * swaying
