"""Placing labels by their marks, so that none overlaps another or seems to name another mark.

All lengths are in pixels or points, with the origin at a corner of the plot.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdrradar.arrays import Complex, Real

MARK_RADIUS = 8.0
"""Of a mark with its rim. Marks within half of this of each other cannot be told apart."""

_GAPS = (15.0, 28.0, 44.0, 64.0, 88.0)
"""From a mark's centre to its label, nearest first. Further out the line is hard to follow."""

_DIRECTIONS = np.exp(1j * np.radians([-45, 45, -135, 135, -90, 90, 0, 180, -22, 22, -158, 158]))
"""Diagonals first, as a target's sidelobes and the cursor run along the axes."""

_SLOTS = np.outer(_GAPS, _DIRECTIONS).ravel()

_SHARES = np.array([0.4, 0.6, 0.8, 1.0])
"""Of a label's line: where it is tested against marks and other labels."""

_PADDING = 2.0
_NEAR = 2 * MARK_RADIUS
"""A label within this of a mark would be taken for that mark's."""


class Placement(NamedTuple):
    """Where a label goes.

    Attributes:
        slot: Give it back with the next picture, and the label stays there for as long as it can.
        left, top: The corner of its box that has the least coordinates.
        line: From its mark's rim to the box, as x, y, x, y.
    """

    slot: int
    left: float
    top: float
    line: tuple[float, float, float, float]


def place_labels(
    anchors: Real,
    sizes: Real,
    marks: Real,
    area: tuple[float, float],
    slots: Sequence[int | None] = (),
) -> list[Placement | None]:
    """A place for each label, or None if its anchor is out of view or there is no room.

    Args:
        anchors: ``[label, x or y]``: what each one names. Earlier ones choose first.
        sizes: ``[label, width or height]``.
        marks: ``[mark, x or y]``: whatever else is drawn.
        area: The plot's width and height.
        slots: Where each was last time.
    """
    points = np.vstack([anchors, marks]) @ [1, 1j]
    boxes, lines, placed = np.zeros((2, 0), complex), np.zeros((2, 0), complex), []
    for n, (anchor, size) in enumerate(zip(points, sizes @ [1, 1j], strict=False)):
        placement = None
        if 0 <= anchor.real <= area[0] and 0 <= anchor.imag <= area[1]:
            apart = np.abs(points - anchor)
            others = points[(apart > MARK_RADIUS / 2) & (apart < _GAPS[-1] + abs(size) + _NEAR)]
            placement = _place(
                anchor, size, others, boxes, lines, area, slots[n] if slots else None
            )
        if placement:
            centre = complex(placement.left, placement.top) + size / 2
            boxes = np.hstack([boxes, [[centre], [size / 2]]])
            lines = np.hstack([lines, [[anchor], [complex(*placement.line[2:])]]])
        placed.append(placement)
    return placed


def _place(
    anchor: complex,
    size: complex,
    others: Complex,
    boxes: Complex,
    lines: Complex,
    area: tuple[float, float],
    last: int | None,
) -> Placement | None:
    """`boxes` are the centres and half sizes of earlier labels, and `lines` their lines' ends."""
    half, ends = size / 2, anchor + _SLOTS
    sides = np.sign(_SLOTS.real.round()), np.sign(_SLOTS.imag.round())
    centres = ends + sides[0] * half.real + 1j * sides[1] * half.imag
    is_free = (
        (np.abs(centres.real - area[0] / 2) <= area[0] / 2 - half.real)
        & (np.abs(centres.imag - area[1] / 2) <= area[1] / 2 - half.imag)
        & (_outside(centres[:, None] - boxes[0], half + boxes[1]) > _PADDING).all(axis=1)
        & (_outside(centres[:, None] - others, half) > _NEAR).all(axis=1)
    )
    if not is_free.any():
        return None
    # A line that runs through a mark or a label is a last resort.
    along = anchor + np.multiply.outer(_SLOTS, _SHARES)[..., None]
    earlier = lines[0] + np.multiply.outer(_SHARES, lines[1] - lines[0])
    is_crossed = (
        (np.abs(along - others) < MARK_RADIUS).any(axis=(1, 2))
        | (_outside(along - boxes[0], boxes[1]) == 0).any(axis=(1, 2))
        | (_outside(centres[:, None] - earlier.ravel(), half) == 0).any(axis=1)
    )
    ranks = np.arange(len(_SLOTS), dtype=float)
    if last is not None:
        ranks[last] -= len(_DIRECTIONS)
    slot = int(np.where(is_free, ranks + len(_SLOTS) * is_crossed, np.inf).argmin())
    corner, start = centres[slot] - half, anchor + MARK_RADIUS * _SLOTS[slot] / abs(_SLOTS[slot])
    line = start.real, start.imag, ends[slot].real, ends[slot].imag
    return Placement(slot, corner.real, corner.imag, line)


def _outside(offsets: Complex, half: Complex | complex) -> Real:
    """How far points are from a box, given their offsets from its centre and half of its size."""
    across = np.maximum(np.abs(offsets.real) - half.real, 0)
    return np.asarray(np.hypot(across, np.maximum(np.abs(offsets.imag) - half.imag, 0)))
