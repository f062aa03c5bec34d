"""Targets of many parts, one kind a file."""

from collections.abc import Sequence

from sdrradar.emulator.bodies.body import Body, Wave
from sdrradar.emulator.bodies.person import Person
from sdrradar.emulator.bodies.rotor import Rotors
from sdrradar.emulator.bodies.tree import Tree
from sdrradar.emulator.bodies.vehicle import Vehicle
from sdrradar.emulator.tables.target import Target

__all__ = ["Body", "Wave", "body_of"]

_KINDS: dict[str, type[Body]] = {
    "point": Body,
    "walker": Person,
    "runner": Person,
    "vehicle": Vehicle,
    "fan": Rotors,
    "drone": Rotors,
    "tree": Tree,
}


def body_of(target: Target, wave: Wave, seed: Sequence[int] = (0,)) -> Body:
    """A target's parts, as this wave sees them."""
    return _KINDS[target.kind](target, wave, seed)
