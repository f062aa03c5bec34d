"""A frame's targets as the rows of a table, and the table's columns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from sdrradar.planning.plan import Plan
from sdrradar.processing.targets import Detection

from ..formatting import fixed
from ..model.heatmap import Point
from ..model.snapshots import Picture
from ..model.targets import Target, has_objects, may_be_ghost, seen_in
from ..widgets.scales import Unit, Units

# The last digit shown, in resolution cells: about the standard error of a 50 dB echo.
_FINEST_CELLS = 2e-3
# A body's parts move about its centre by more than this.
_FINEST_OBJECT_CELLS = 5e-2
_TRACK_TIP = (
    "A dim row is a track that this frame missed. An ambiguous one may be a ghost of a chirp pair, "
    "or have the wrong sign of velocity. Click a row to put the cursor on it, and double-click it "
    "for its micro-Doppler."
)
_EXTENT_TIP = "From the least of the object's detections to the greatest."
_ANGLE_TIP = "From broadside, towards the higher channels. Right-click a row to mark it as 0°."
_ERROR_TIP = "The standard error."
_BISTATIC_TIP = "Half of the echo's path beyond the direct signal's."


@dataclass(frozen=True)
class TargetRow:
    """A detection or an object, or else a track that this frame missed."""

    seen: Target
    track: int | None
    kind: Literal["detection", "ambiguous", "missed"]

    @property
    def point(self) -> Point:
        return self.seen.range_m, self.seen.velocity_mps

    @property
    def tip(self) -> str:
        rate = self.seen.acceleration_mps2 if isinstance(self.seen, Detection) else None
        return f"Its velocity changes by {fixed(rate, 0.1, '+')} m/s each second." if rate else ""


@dataclass(frozen=True)
class Column:
    """One column of the table.

    Attributes:
        titles: On one line, and on two for a narrow table.
        width: The least in pixels that its values need.
        value: What it sorts by. A row that has no such value gives infinity.
    """

    titles: tuple[str, str]
    tip: str
    width: int
    value: Callable[[TargetRow], float]
    text: Callable[[TargetRow], str]


def rows_of(picture: Picture) -> list[TargetRow]:
    return [
        *(
            TargetRow(
                each,
                each.track or None,
                "ambiguous" if may_be_ghost(each, picture.plan) else "detection",
            )
            for each in seen_in(picture)
        ),
        *(TargetRow(track, track.id, "missed") for track in picture.result.tracks if track.missed),
    ]


def columns_of(plan: Plan, units: Units) -> list[Column]:
    """Values are written to a small part of a cell, so a column's decimal points line up.

    Each is followed by its standard error, or for an object, by its extent.
    """
    axes = [("range", "m", units.x, plan.range_cell, _BISTATIC_TIP * plan.bistatic)]
    # A map of one row, as a single pulse gives, says nothing of velocity.
    if len(plan.search.dopplers) > 1:
        axes.append(("velocity", "mps", units.y, plan.velocity_cell, "Positive when approaching."))
    columns = [Column(("Track", "Track"), _TRACK_TIP, 50, lambda row: row.track or math.inf, _name)]
    for name, suffix, unit, cell, tip in axes:
        step = cell * (_FINEST_OBJECT_CELLS if has_objects(plan) else _FINEST_CELLS)
        columns.append(_number(f"{name}_{suffix}", unit, step, 62, tip))
        if has_objects(plan):
            extent = _number(f"{name}_extent_{suffix}", unit, step, 52, _EXTENT_TIP)
            columns.append(replace(extent, titles=("Extent", f"Extent\n{unit.symbol}")))
        else:
            columns.append(_error(_number(f"{name}_error_{suffix}", unit, step, 52, _ERROR_TIP)))
    if plan.channels.spacing:
        columns += _angle(plan)
    snr = Unit("SNR", "dB", 1)
    return [*columns, _number("snr_db", snr, 0.1, 44, "The echo's peak over the noise.")]


def _name(row: TargetRow) -> str:
    return f"T{row.track}" if row.track else "ambig." if row.kind == "ambiguous" else "–"


def _error(column: Column) -> Column:
    def text(row: TargetRow) -> str:
        """One that would round to zero is written as, say, "<0.1"."""
        plain = column.text(row)
        return plain if plain.strip("0.") else f"<{plain[:-1]}1"

    return replace(column, titles=("±", "±"), text=text)


def _angle(plan: Plan) -> list[Column]:
    unit = Unit("Angle", "°", 1)
    angle = plain = _number("angle_deg", unit, 0.1, 48, _ANGLE_TIP)
    if plan.search.has_grating_lobes:
        tip = f"{angle.tip} The antennas are over half a wavelength apart, so others fit as well."
        angle = replace(angle, tip=tip, width=54, text=lambda row: f"{plain.text(row)}?")
    return [angle, _error(_number("angle_error_deg", unit, 0.1, 40, _ERROR_TIP))]


def _number(attribute: str, unit: Unit, step: float, width: int, tip: str) -> Column:
    def value(row: TargetRow) -> float:
        found: float | None = getattr(row.seen, attribute, None)
        return math.inf if found is None else found * unit.factor

    def text(row: TargetRow) -> str:
        return fixed(value(row), step * unit.factor) if math.isfinite(value(row)) else "–"

    return Column(
        (unit.short_title, f"{unit.short_title.split()[0]}\n{unit.symbol}"),
        f"{unit.title}. {tip}",
        width,
        value,
        text,
    )
