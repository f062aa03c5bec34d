"""A frame's detections and tracks as the rows of a table."""

from dataclasses import dataclass
from typing import Literal

from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Detection, Result, Track

from ..formatting import fixed
from ..model.heatmap import Point
from ..widgets.scales import Units

# The last digit shown, in resolution cells: about the standard error of a 50 dB echo.
_FINEST_CELLS = 2e-3


@dataclass(frozen=True)
class TargetRow:
    """A detection, or else a track that this frame missed."""

    seen: Detection | Track
    track: int | None
    kind: Literal["detection", "ambiguous", "missed"]

    @property
    def point(self) -> Point:
        return self.seen.range_m, self.seen.velocity_mps

    def texts(self, units: Units, plan: Plan) -> tuple[str, ...]:
        """Values are written to a small part of a cell, so a column's decimal points line up."""
        seen, name = self.seen, "ambig." if self.kind == "ambiguous" else "–"
        places: list[str] = []
        for value, error, cell, unit in (
            (seen.range_m, seen.range_error_m, plan.range_cell, units.x),
            (seen.velocity_mps, seen.velocity_error_mps, plan.velocity_cell, units.y),
        ):
            step = _FINEST_CELLS * cell * unit.factor
            places += fixed(value * unit.factor, step), _error(error * unit.factor, step)
        return (name if self.track is None else f"T{self.track}", *places, fixed(seen.snr_db, 0.1))

    def key(self, column: int) -> tuple[float, float]:
        """What a column sorts by. Rows that tie keep the order of their ranges."""
        seen = self.seen
        keys = (
            float("inf") if self.track is None else self.track,
            seen.range_m,
            seen.range_error_m,
            seen.velocity_mps,
            seen.velocity_error_mps,
            seen.snr_db,
        )
        return keys[column], seen.range_m


def _error(error: float, step: float) -> str:
    """Format a standard error. One that would round to zero is written as, say, "<0.1"."""
    text = fixed(error, step)
    return text if text.strip("0.") else f"<{text[:-1]}1"


def titles(units: Units) -> tuple[str, ...]:
    return "Track", units.x.title, "±", units.y.title, "±", "SNR (dB)"


def rows_of(result: Result) -> list[TargetRow]:
    # A track copies the SNR of its latest detection exactly, so equal SNRs identify the pair.
    owners = {track.snr_db: track.id for track in result.tracks if not track.missed}
    return [
        *(
            TargetRow(
                each, owners.pop(each.snr_db, None), "ambiguous" if each.ambiguous else "detection"
            )
            for each in result.detections
        ),
        *(TargetRow(track, track.id, "missed") for track in result.tracks if track.missed),
    ]
