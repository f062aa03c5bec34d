"""A frame's detections and tracks as the rows of a table, and the table's columns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Detection, Result, Track

from ..formatting import fixed
from ..model.heatmap import Point
from ..widgets.scales import Unit, Units

# The last digit shown, in resolution cells: about the standard error of a 50 dB echo.
_FINEST_CELLS = 2e-3
_TRACK_TIP = (
    "A dim row is a track that this frame missed. An ambiguous one may be a ghost of a chirp pair, "
    "or have the wrong sign of velocity. Click a row to put the cursor on it, and double-click it "
    "for its micro-Doppler."
)
_ERROR_TIP = "The standard error."
_BISTATIC_TIP = "Half of the echo's path beyond the direct signal's."


@dataclass(frozen=True)
class TargetRow:
    """A detection, or else a track that this frame missed."""

    seen: Detection | Track
    track: int | None
    kind: Literal["detection", "ambiguous", "missed"]

    @property
    def point(self) -> Point:
        return self.seen.range_m, self.seen.velocity_mps


@dataclass(frozen=True)
class Column:
    """One column of the table.

    Attributes:
        titles: In full, and for a narrow table.
        width: The least in pixels that its values need.
        value: What it sorts by. A row that has no such value gives infinity.
    """

    titles: tuple[str, str]
    tip: str
    width: int
    value: Callable[[TargetRow], float]
    text: Callable[[TargetRow], str]


def rows_of(result: Result) -> list[TargetRow]:
    return [
        *(
            TargetRow(each, each.track or None, "ambiguous" if each.ambiguous else "detection")
            for each in result.detections
        ),
        *(TargetRow(track, track.id, "missed") for track in result.tracks if track.missed),
    ]


def columns_of(plan: Plan, units: Units) -> list[Column]:
    """Values are written to a small part of a cell, so a column's decimal points line up."""
    columns = [
        Column(("Track", "Track"), _TRACK_TIP, 50, lambda row: row.track or math.inf, _name),
        *_measured(
            "range", "m", units.x, _FINEST_CELLS * plan.range_cell, _BISTATIC_TIP * plan.bistatic
        ),
    ]
    # A map of one row, as a single pulse gives, says nothing of velocity.
    if len(plan.search.dopplers) > 1:
        step = _FINEST_CELLS * plan.velocity_cell
        columns += _measured("velocity", "mps", units.y, step, "Positive when approaching.")
    snr = Unit("SNR", "dB", 1)
    return [*columns, _number("snr_db", snr, 0.1, 44, "The echo's peak over the noise.")]


def _name(row: TargetRow) -> str:
    return f"T{row.track}" if row.track else "ambig." if row.kind == "ambiguous" else "–"


def _measured(name: str, suffix: str, unit: Unit, step: float, tip: str) -> list[Column]:
    """The columns of a value and of its standard error."""
    error = _number(f"{name}_error_{suffix}", unit, step, 52, _ERROR_TIP)

    def error_text(row: TargetRow) -> str:
        """One that would round to zero is written as, say, "<0.1"."""
        text = error.text(row)
        return text if text.strip("0.") else f"<{text[:-1]}1"

    return [
        _number(f"{name}_{suffix}", unit, step, 62, tip),
        replace(error, titles=("±", "±"), text=error_text),
    ]


def _number(attribute: str, unit: Unit, step: float, width: int, tip: str) -> Column:
    def value(row: TargetRow) -> float:
        found: float | None = getattr(row.seen, attribute, None)
        return math.inf if found is None else found * unit.factor

    def text(row: TargetRow) -> str:
        return fixed(value(row), step * unit.factor) if math.isfinite(value(row)) else "–"

    return Column((unit.short_title, unit.symbol), f"{unit.title}. {tip}", width, value, text)
