"""A picture against time: the micro-Doppler spectrogram, or range."""

import math
import time
from dataclasses import replace
from typing import Literal

from sdrradar.planning.plan import Plan

from ..formatting import fixed
from ..map.readout import Readout
from ..map.view_box import MapViewBox
from ..model.heatmap import Point, Span
from ..model.history.columns import Strip
from ..model.picture_builder import PictureBuilder
from ..model.preferences import DisplayOptions
from ..model.snapshots import State
from ..qt import QtWidgets
from ..widgets import plots
from ..widgets.colour_bar import ColourBar
from ..widgets.heatmap_item import HeatmapItem
from ..widgets.overlay import Caption
from ..widgets.scales import AutoScale, Unit, Units
from ..wording import in_fields

Kind = Literal["velocity", "range"]

# Added to the floor, as the highest of some 30 cells of noise is 6 dB over their mean.
_NOISE_PEAK_DB = 6
_WAITING = {
    "velocity": "Nothing yet. It takes frames in a row for as long as “Window”, with a lock if "
    "sync is on, and a gate that lies within the map.",
    "range": "Nothing yet. With sync on, it takes a lock.",
}
# In m. Five digits would run into the title of an upright axis.
_KILOMETRES_FROM = 1e4


class TimePlot(QtWidgets.QWidget):
    """Scrolls with the run. So does a zoom on the newest column, but not one on the past.

    Args:
        is_small: It has no colour bar and no readout.

    Attributes:
        kind: What is drawn against time.
        strip: The one on show.
        plan: The one in force.
    """

    plan: Plan

    def __init__(self, pictures: PictureBuilder, kind: Kind, *, is_small: bool = False) -> None:
        super().__init__()
        self.kind, self._pictures = kind, pictures
        self.strip: Strip | None = None
        self._hover: Point | None = None
        self._display, self._auto_scale = DisplayOptions(), AutoScale()
        self._source, self._longest, self._peak_db = -1, math.inf, 0.0
        self.canvas, self.box, self.readout = plots.canvas(), MapViewBox(), Readout()
        self.heatmap_item, self.message = HeatmapItem(self.box), Caption(self.box, is_central=True)
        self.x_axis = plots.axis("bottom", self.box, 36, "Time (s)")
        self.y_axis = plots.axis("left", self.box, 52 if is_small else 58)
        self._bar, self._is_small = None if is_small else ColourBar(), is_small
        self._lay_out()
        self.box.hovered.connect(self._show_values)

    def _lay_out(self) -> None:
        layout, grid = plots.column_in(self), self.canvas.ci
        layout.addWidget(self.readout)
        layout.addWidget(self.canvas)
        self.readout.setHidden(self._is_small)
        grid.addItem(self.y_axis, 0, 0)
        grid.addItem(self.box, 0, 1)
        grid.addItem(self.x_axis, 1, 1)
        if self._bar:
            grid.addItem(self._bar.box, 0, 2)
            grid.addItem(self._bar.axis, 0, 3)
            grid.layout.setColumnSpacing(1, 10)
            grid.setContentsMargins(4, 8, 8, 2)
            self.y_axis.setTickDensity(1.5)

    @property
    def unit(self) -> Unit:
        units = Units.of(self._display, self.plan)
        unit = units.y if self.kind == "velocity" else units.x
        is_long = unit.symbol == "m" and plots.view_of(self.box)[1].high >= _KILOMETRES_FROM
        return Unit(unit.name, "km", 1e-3) if is_long else unit

    def set_display(self, display: DisplayOptions) -> None:
        self._display = display
        self._auto_scale.reset()

    def show_state(self, state: State) -> None:
        self.plan, transport = state.plan, state.transport
        self._longest = transport.frames * self.plan.grid.duration if transport else math.inf
        if state.source != self._source:
            self._source = state.source
            self.box.fit()

    def zoom(self, factor: float) -> None:
        """About the mouse, or else about the newest column."""
        if self.strip:
            newest = self.strip.heatmap.x.high, sum(plots.view_of(self.box)[1]) / 2
            self.box.zoom(factor, self._hover or newest)

    def refresh(self) -> None:
        """Draw what is new. It must be polled, as columns come later than their frames."""
        spectrogram, unit = self._pictures.micro_doppler.spectrogram, self.unit
        is_velocity = self.kind == "velocity"
        strip = spectrogram.strip if is_velocity else self._pictures.range_time.strip
        plots.label_axis(
            self.y_axis, unit.short_title if self._is_small else unit.title, unit.factor
        )
        waiting = "" if strip or self._is_small else _WAITING[self.kind]
        self.message.show_text(in_fields(spectrogram.problem * is_velocity) or waiting)
        if strip and strip is not self.strip:
            self._peak_db = strip.heatmap.peak_db
            self._scroll(strip)
        self.strip = strip
        colours = self._auto_scale.colours(self._display, self._peak_db, time.monotonic())
        colours = replace(
            colours, floor_db=min(colours.floor_db + _NOISE_PEAK_DB, colours.top_db - 1)
        )
        if self._bar:
            self._bar.show_colours(colours)
        self.heatmap_item.show_heatmap(strip.heatmap if strip else None, colours)
        self._show_values(self._hover)

    def times_of(self, strip: Strip) -> Span:
        """The whole time axis. It fills from the left before it begins to scroll."""
        held, seconds = strip.heatmap.x, min(self._display.waterfall_seconds, self._longest)
        return Span(held.low, max(held.high, held.low + seconds))

    def _scroll(self, strip: Strip) -> None:
        held, (view, rows) = strip.heatmap.x, plots.view_of(self.box)
        was_newest = self.strip and view.high >= self.strip.heatmap.x.high - 1e-3 * view.length
        self.box.set_extent(self.times_of(strip), strip.heatmap.y)
        if self.box.is_zoomed and was_newest and held.high > view.high:
            plots.set_view(self.box, Span(held.high - view.length, held.high), rows)

    def _show_values(self, point: Point | None) -> None:
        self._hover, values = point, list[str]()
        if point and self.strip:
            heatmap, unit = self.strip.heatmap, self.unit
            (columns, rows), power = heatmap.power.shape, heatmap.power[heatmap.cell(*point)]
            row = fixed(point[1] * unit.factor, heatmap.y.length / rows * unit.factor)
            when = fixed(point[0], heatmap.x.length / columns)
            values = ["Cursor", f"{when} s", f"{row} {unit.symbol}"]
            if power > 0 and point[0] <= heatmap.x.high:
                values.append(f"{fixed(10 * math.log10(power), 0.1)} dB")
        self.readout.show_values(tuple(values), "", ())
