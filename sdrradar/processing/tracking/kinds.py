"""What people and vehicles look like to the radar, and how they move."""

from dataclasses import dataclass

BODY_MISFIT = 0.05
"""The least model error for a body, −13 dB. Its parts swing and fade within a frame, so splitting
their lobes any further costs time and finds no more of them."""


@dataclass(frozen=True, kw_only=True)
class Kind:
    """Speeds are in m/s.

    Attributes:
        length: In m, along the line of sight.
        surge: The rms by which the body's strongest parts depart from its velocity.
        reach: The fastest part's speed over the body's.
        least_speed: A slower object starts no track, as it may be a branch or a curtain.
        agility: The density of its white-noise acceleration, in m²/s³.
        has_rotors: It may have lines far to both sides of its body, as a drone has.
    """

    length: float
    surge: float
    reach: float
    least_speed: float
    agility: float
    has_rotors: bool = False


KINDS = {
    # In Boulic's model of a walk, the torso surges by ±0.25 m/s and an ankle reaches 3.5 times the
    # body's speed. People start and stop at about 1 m/s², within a second.
    "people": Kind(length=1.5, surge=0.2, reach=3.6, least_speed=0.4, agility=0.5),
    # The top of a wheel has twice the speed. The ends of a car that passes close by differ in their
    # radial velocity, and traffic brakes at about 3 m/s².
    "vehicles": Kind(
        length=8.0, surge=0.3, reach=2.1, least_speed=1.0, agility=4.0, has_rotors=True
    ),
}
