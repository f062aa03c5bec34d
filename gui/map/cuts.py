"""The map's level along range and along velocity, through the cursor."""

from typing import Any

from sdrradar.arrays import Real
from sdrradar.export.pooling import max_pool

from ..model.heatmap import LEAST_POWER, Heatmap, Point, Span, decibels
from ..widgets import plots
from ..widgets.scales import ColourScale

_WIDTH = 64
# A cut reaches below the colour scale's floor, so that the noise shows in it.
_BELOW_FLOOR_DB = 10


class Cuts:
    """Two strips that share the map's axes: one goes above it, and one to its right."""

    def __init__(self, map_box: Any) -> None:
        self._map_box = map_box
        self.range_box, self.velocity_box = plots.fixed_box(), plots.fixed_box()
        self.range_axis = plots.axis("left", self.range_box, 58, "dB")
        self.velocity_axis = plots.axis("bottom", self.velocity_box, 36, "dB")
        self.range_curve = plots.curve(self.range_box)
        self.velocity_curve = plots.curve(self.velocity_box)
        self._levels = Span(0, 0)
        self.set_shown(False, 0)

    def set_shown(self, is_shown: bool, height: int) -> None:
        """`height` is that of the cut along range, in pixels. At 0 it is hidden."""
        self.is_shown = is_shown
        self.range_axis.setWidth(58)
        self.velocity_axis.setHeight(36)
        for item in (self.range_box, self.range_axis):
            item.setVisible(is_shown and height > 0)
            item.setFixedHeight(height * is_shown)
        for item in (self.velocity_box, self.velocity_axis):
            item.setVisible(is_shown)
            item.setFixedWidth(_WIDTH * is_shown)

    def show_cuts(self, heatmap: Heatmap, through: Point, colours: ColourScale) -> None:
        if not self.is_shown:
            return
        (x, y), (column, row) = plots.view_of(self._map_box), heatmap.cell(*through)
        levels = Span(colours.floor_db - _BELOW_FLOOR_DB, colours.top_db + 2)
        if levels != self._levels:
            self._levels = levels
            ticks = [[(db, f"{db:g}") for db in (colours.floor_db, colours.top_db)]]
            self.range_axis.setTicks(ticks)
            self.velocity_axis.setTicks(ticks)
        plots.set_view(self.range_box, x, levels)
        plots.set_view(self.velocity_box, levels, y)
        places, level = trace(heatmap.power[:, row], heatmap.x, x, self.range_box.width())
        self.range_curve.setData(places, level.clip(levels.low + 1))
        places, level = trace(heatmap.power[column], heatmap.y, y, self.velocity_box.height())
        self.velocity_curve.setData(level.clip(levels.low + 1), places)


def trace(
    power: Real, whole: Span, view: Span, pixels: float, least: float = LEAST_POWER
) -> tuple[Real, Real]:
    """The positions and levels in dB of a cut's visible part, with one more sample at each end."""
    step = whole.length / len(power)
    part, span = whole.crop(Span(view.low - step, view.high + step), len(power))
    level = decibels(max_pool(power[part], (int(pixels),)), least)
    return span.centres(len(level)), level
