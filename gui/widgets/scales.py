"""The units of the axes, and the colour scale."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import pyqtgraph as pg

from sdrradar.planning.plan import Plan
from sdrradar.units import delay_of, doppler_of

from ..model.preferences import DisplayOptions

# The top moves in steps, so that a fluctuating peak does not make the map flicker. It stays well
# above the floor, so that noise alone (peaks of some 12 dB) is drawn dark.
_STEP_DB, _LEAST_DB = 10, 30
# The delay before the top falls, which rides out a target's brief fades.
_HOLD_SECONDS = 2.0


class Unit(NamedTuple):
    """An axis's label. Plots are in m and m/s, and `factor` converts those to this unit."""

    name: str
    symbol: str
    factor: float

    @property
    def title(self) -> str:
        return f"{self.name} ({self.symbol})"

    @property
    def short_title(self) -> str:
        """Without a qualifier such as "Bistatic"."""
        return f"{_capital(self.name.split()[-1])} ({self.symbol})"


def _capital(word: str) -> str:
    return word[0].upper() + word[1:]


class Units(NamedTuple):
    x: Unit
    y: Unit

    @classmethod
    def of(cls, display: DisplayOptions, plan: Plan) -> "Units":
        if display.shows_delay:
            delay = Unit("Delay", "µs", 1e6 * delay_of(1, plan.speed))
            return cls(delay, Unit("Doppler", "Hz", doppler_of(1, plan.carrier, plan.speed)))
        if plan.bistatic:
            return cls(Unit("Bistatic range", "m", 1), Unit("Bistatic velocity", "m/s", 1))
        return cls(Unit("Range", "m", 1), Unit("Velocity", "m/s", 1))


@dataclass(frozen=True)
class ColourScale:
    """A colour map over a span of dB."""

    name: str = "inferno"
    floor_db: float = 0
    top_db: float = 50

    @property
    def table(self) -> list[int]:
        """256 colours from the floor to the top, as 0xAARRGGBB."""
        return _table(self.name)


@functools.cache
def _table(name: str) -> list[int]:
    rows = pg.colormap.get(name).getLookupTable(nPts=256, alpha=False).tolist()
    return [0xFF << 24 | red << 16 | green << 8 | blue for red, green, blue in rows]


class AutoScale:
    """Sets the top of the colour scale from the peak. It rises at once and falls after a delay."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._top, self._needed_at = -math.inf, -math.inf

    def colours(self, display: DisplayOptions, peak_db: float, now: float) -> ColourScale:
        wanted = _STEP_DB * math.ceil(max(peak_db, display.floor_db + _LEAST_DB) / _STEP_DB)
        if wanted >= self._top or now - self._needed_at > _HOLD_SECONDS:
            self._top, self._needed_at = wanted, now
        top = self._top if display.follows_peak else display.top_db
        return ColourScale(display.colour_map, display.floor_db, max(top, display.floor_db + 1))
