"""The range-velocity map, with its colour bar, markers, cursor and cuts."""

import math
import time

from ..formatting import fixed
from ..model.heatmap import LEAST_POWER, Point
from ..model.preferences import DisplayOptions
from ..model.snapshots import Picture, State
from ..qt import QtGui, QtWidgets
from ..widgets import plots, theme
from ..widgets.colour_bar import ColourBar
from ..widgets.heatmap_item import HeatmapItem
from ..widgets.scales import AutoScale, ColourScale, Units
from .cursor import Cursor
from .cuts import Cuts
from .markers import Markers
from .readout import Readout, symbols_of
from .static_strip import StaticStrip
from .view_box import MapViewBox

_GAP = 10
# In pixels. In a shorter panel, the static scene takes the place of the cut along range.
_STRIP_HEIGHT, _ROOM_FOR_BOTH = 50, 400
_UNCHOSEN = ("Strongest", "Highest")


class MapPanel(QtWidgets.QWidget):
    """The map. Each picture carries its own axes, so a change of settings cannot mislabel it.

    Attributes:
        picture: The one on show.
        colours: The scale that it is drawn with.
    """

    def __init__(self) -> None:
        super().__init__()
        self.picture: Picture | None = None
        self.colours, self.map_cursor = ColourScale(), Cursor()
        self._state: State | None = None
        self._has_moved = False
        self._display, self._auto_scale = DisplayOptions(), AutoScale()
        self.canvas, self.box, self.readout = plots.canvas(), MapViewBox(), Readout()
        self.heatmap_item, self.markers = HeatmapItem(self.box), Markers(self.box)
        self.cuts, self._bar = Cuts(self.box), ColourBar()
        self.static = StaticStrip(self.box)
        self.x_axis = plots.axis("bottom", self.box, 36)
        self.y_axis = plots.axis("left", self.box, 58)
        self.y_axis.setTickDensity(1.5)
        self._bar.axis.setTickDensity(1.5)
        self._lay_out()
        self.box.hovered.connect(self._hover)
        self.box.clicked.connect(self._click)
        self.box.sigRangeChanged.connect(self._note_motion)

    def _lay_out(self) -> None:
        cuts, grid = self.cuts, self.canvas.ci
        rows = (
            (self.static.axis, self.static.box),
            (cuts.range_axis, cuts.range_box),
            (self.y_axis, self.box, cuts.velocity_box, self._bar.box, self._bar.axis),
            (None, self.x_axis, cuts.velocity_axis),
        )
        for row, items in enumerate(rows):
            for column, item in enumerate(items):
                if item is not None:
                    grid.addItem(item, row, column)
        grid.setContentsMargins(4, 8, 8, 2)
        grid.layout.setRowSpacing(1, _GAP)
        for column in (1, 2):
            grid.layout.setColumnSpacing(column, _GAP)
        layout = plots.column_in(self)
        layout.addWidget(self.readout)
        layout.addWidget(self.canvas)
        self.setMinimumSize(420, 230)

    def set_display(self, display: DisplayOptions) -> None:
        self._display = display
        self.box.set_locked(display.locks_axes)
        self._size_strips()
        self._auto_scale.reset()
        if self.picture:
            self.show_picture(self.picture)
            self.show_cursor()

    def show_state(self, state: State) -> None:
        """Dim the picture until a new one comes, if the run has failed, stalled or changed."""
        before, self._state = self._state, state
        if before and before.source != state.source:
            self.map_cursor.release()
            self.box.fit()
        self._fade()

    def show_picture(self, picture: Picture) -> None:
        """Draw the map and its markers. The readout and the cuts wait for `show_cursor`."""
        before, self.picture, heatmap = self.picture, picture, picture.heatmap
        is_new_plan = before is None or before.plan is not picture.plan
        if is_new_plan:
            self._auto_scale.reset()
        self.colours = self._auto_scale.colours(self._display, heatmap.peak_db, time.monotonic())
        units = Units.of(self._display, picture.plan)
        plots.label_axis(self.x_axis, units.x.title, units.x.factor)
        plots.label_axis(self.y_axis, units.y.title, units.y.factor)
        self.box.set_extent(heatmap.x, heatmap.y)
        if before is None or (before.static is None) != (picture.static is None):
            self._size_strips()
        self._bar.show_colours(self.colours)
        self.heatmap_item.show_heatmap(heatmap, self.colours)
        self.markers.show_picture(picture, self._display)
        if is_new_plan:
            self._fade()
            self.show_cursor()

    def show_cursor(self) -> None:
        """Update the crosshair, the readout and the cuts from the current picture."""
        if self.picture is None:
            return
        heatmap, units = (
            self.picture.heatmap,
            Units.of(self._display, self.picture.plan),
        )
        point, reason = self.map_cursor.locate(self.picture, *plots.view_of(self.box))
        self.markers.show_cursor(None if reason == "Highest" else point)
        self.cuts.show_cuts(heatmap, point, self.colours)
        self.static.show_static(self.picture, None if reason in _UNCHOSEN else point[0])
        places = (
            f"{fixed(value * unit.factor, span.length / count * unit.factor / 10)} {unit.symbol}"
            for value, unit, span, count in zip(
                point, units, (heatmap.x, heatmap.y), heatmap.power.shape, strict=True
            )
        )
        level = 10 * math.log10(max(float(heatmap.power[heatmap.cell(*point)]), LEAST_POWER))
        values = (reason, *places, f"{fixed(level, 0.1)} dB")
        self.readout.show_values(
            values, _mode(self._display), symbols_of(self.picture, self._display)
        )

    def follow_mouse(self) -> None:
        """Update the cursor if the mouse or the view has moved. Called once a redraw tick."""
        if self._has_moved:
            self._has_moved = False
            self.show_cursor()

    def zoom(self, factor: float) -> None:
        """Zoom about the cursor."""
        if self.picture:
            self.box.zoom(factor, self.map_cursor.locate(self.picture, *plots.view_of(self.box))[0])

    def release_cursor(self) -> None:
        self.map_cursor.release()
        self.show_cursor()

    def put_cursor_on(self, point: Point, track: int | None) -> None:
        """Follow a track, or with none, pin the cursor to a point."""
        if track is None:
            self.map_cursor.pin(point)
        else:
            self.map_cursor.follow(track)
        self.show_cursor()

    def resizeEvent(self, event: QtGui.QResizeEvent | None) -> None:
        self._size_strips()

    def _size_strips(self) -> None:
        display, picture = self._display, self.picture
        has_static = display.shows_static and picture is not None and picture.static is not None
        is_crowded = has_static and self.height() < _ROOM_FOR_BOTH
        self.cuts.set_shown(display.shows_cuts, 0 if is_crowded else _STRIP_HEIGHT)
        self.static.set_thickness(_STRIP_HEIGHT * has_static)
        self.canvas.ci.layout.setRowSpacing(0, _GAP * has_static)

    def _fade(self) -> None:
        if self._state and self.picture:
            is_stale = self._state.outdates(self.picture)
            for layer in (self.heatmap_item, self.markers):
                layer.setOpacity(theme.FADED if is_stale else 1)

    def _hover(self, point: Point | None) -> None:
        self.map_cursor.hover = point
        self._note_motion()

    def _note_motion(self) -> None:
        self._has_moved = True

    def _click(self, point: Point) -> None:
        if self.map_cursor.is_held:
            self.map_cursor.release()
        else:
            self.map_cursor.pin(point)
        self.show_cursor()


def _mode(display: DisplayOptions) -> str:
    modes = {
        f"Average of {display.averaged_frames}": display.averaged_frames > 1,
        "Max-hold": display.holds,
        "Axes locked": display.locks_axes,
    }
    return " · ".join(name for name, is_on in modes.items() if is_on)
