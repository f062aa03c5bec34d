"""The plan view: targets and their trails from above, in metres from the antennas."""

import math
from typing import Any

from sdrradar.emulator.scene import Scene
from sdrradar.emulator.truth import truths_at
from sdrradar.planning.plan import Plan

from ..formatting import fixed, significant
from ..map.readout import Readout, symbols_of
from ..map.target_overlay import TargetOverlay
from ..map.track_labels import MOST_LABELS
from ..map.view_box import MapViewBox
from ..model.heatmap import Point, Span
from ..model.preferences import DisplayOptions
from ..model.snapshots import Picture, State
from ..model.targets import Target, seen_in
from ..qt import QtCore, QtGui, QtWidgets
from ..widgets import plots, theme
from ..widgets.overlay import Caption

# The whole of each trail, which is about 30 s.
_TRAIL_POINTS = 200
# Of the window's range: the room round its half circle.
_MARGIN = 0.04
_SPOKE_DEGREES, _LEAST_RINGS = 30, 3
_NO_ANGLES = "Angles need two or more antennas in a line. Give their “Spacing” on the Radar tab."


def position(distance: float, degrees: float | None) -> Point:
    """Across, towards the higher channels, and ahead."""
    angle, distance = math.radians(degrees or 0), max(distance, 0)
    return distance * math.sin(angle), distance * math.cos(angle)


class PlanMarkers(TargetOverlay):
    """Draws range rings and spokes, and the targets with an arc for their angle's error."""

    def __init__(self, box: Any) -> None:
        super().__init__(box, _TRAIL_POINTS)
        self._grid_pen, self._text_pen = theme.pen(theme.LINE), theme.pen(theme.FAINT)
        self._error_pen = theme.pen(theme.DETECTION, 2, 110)

    def place(self, target: Target) -> Point:
        return position(target.range_m, target.angle_deg)

    def truth_in(self, scene: Scene, picture: Picture) -> list[Point]:
        truths = truths_at(scene, picture.scene_time, picture.plan.carrier, picture.plan.speed)
        return [position(each.range_m, each.angle_deg) for each in truths]

    def draw(self, painter: QtGui.QPainter) -> None:
        if self.picture and self.picture.plan.channels.spacing:
            painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
            self._draw_grid(painter, _reach(self.picture.plan))
            super().draw(painter)

    def draw_parts(self, painter: QtGui.QPainter, picture: Picture) -> list[QtCore.QPointF]:
        painter.setPen(self._error_pen)
        for each in seen_in(picture)[:MOST_LABELS]:
            angle, error = each.angle_deg or 0, each.angle_error_deg or 0
            self._draw_arc(painter, each.range_m, max(angle - error, -90), min(angle + error, 90))
        return []

    def _draw_grid(self, painter: QtGui.QPainter, reach: float) -> None:
        """The rings are 1, 2 or 5 times a power of ten apart, to suit the zoom."""
        most = min(self.y_view.length, reach) / _LEAST_RINGS
        decade = 10 ** math.floor(math.log10(most))
        step = decade * max(each for each in (1, 2, 5) if each * decade <= most * 1.001)
        middle = math.hypot(sum(self.x_view) / 2, sum(self.y_view) / 2)
        spread = math.hypot(self.x_view.length, self.y_view.length) / 2
        first, last = max(middle - spread, step), min(middle + spread, reach)
        painter.setPen(self._grid_pen)
        for ring in range(math.ceil(first / step), math.floor(last / step + 1e-6) + 1):
            self._draw_arc(painter, ring * step, -90, 90)
        ends = {
            degrees: self.pixel(*position(reach, degrees))
            for degrees in range(-90, 91, _SPOKE_DEGREES)
        }
        for end in ends.values():
            painter.drawLine(self.pixel(0, 0), end)
        painter.setPen(self._text_pen)
        for degrees in range(_SPOKE_DEGREES - 90, 90, _SPOKE_DEGREES):
            at = self.pixel(*position(min(0.85 * self.y_view.high, reach), degrees))
            painter.drawText(at + QtCore.QPointF(5, 0), f"{fixed(degrees, 1)}°")

    def _draw_arc(self, painter: QtGui.QPainter, radius: float, low: float, high: float) -> None:
        count = math.ceil(high - low) + 1
        points = (position(radius, low + (high - low) * n / count) for n in range(count + 1))
        painter.drawPolyline(
            self.to_pixels.map(QtGui.QPolygonF([QtCore.QPointF(*each) for each in points]))
        )


class PlanView(QtWidgets.QWidget):
    """A metre is the same length along both axes."""

    def __init__(self) -> None:
        super().__init__()
        self.canvas, self.box, self.readout = plots.canvas(), MapViewBox(), Readout()
        self.markers, self.message = PlanMarkers(self.box), Caption(self.box, is_central=True)
        self.drawn, self._display = 0, DisplayOptions()
        self._hover: Point | None = None
        self.canvas.addItem(plots.axis("left", self.box, 58, "Ahead (m)"), 0, 0)
        self.canvas.addItem(self.box, 0, 1)
        across = "Across (m), towards the higher channels"
        self.canvas.addItem(plots.axis("bottom", self.box, 36, across), 1, 1)
        layout = plots.column_in(self)
        layout.addWidget(self.readout)
        layout.addWidget(self.canvas)
        self.box.setAspectLocked()
        self.box.sigResized.connect(self._fit_extent)
        self.box.hovered.connect(self._show_values)

    def set_display(self, display: DisplayOptions) -> None:
        self._display = display
        if self.markers.picture:
            self.show_picture(self.markers.picture)

    def show_state(self, state: State) -> None:
        picture = self.markers.picture
        self.message.show_text("" if state.plan.channels.spacing else _NO_ANGLES)
        self.markers.setOpacity(theme.FADED if picture and state.outdates(picture) else 1)

    def show_picture(self, picture: Picture) -> None:
        before = self.markers.picture
        self.markers.show_picture(picture, self._display)
        self.drawn += picture is not before
        if before is None or before.plan is not picture.plan:
            self.markers.setOpacity(1)
            self._fit_extent()
        if before and before.source != picture.source:
            self.box.fit()
        self._show_values(self._hover)

    def zoom(self, factor: float) -> None:
        """About the mouse, or else about the antennas."""
        self.box.zoom(factor, self._hover or (0, 0))

    def _fit_extent(self) -> None:
        if self.markers.picture and self.box.height() > 0:
            reach, aspect = _reach(self.markers.picture.plan), self.box.width() / self.box.height()
            margin = _MARGIN * reach
            height = max(reach + 2 * margin, 2 * (reach + margin) / aspect)
            half = aspect * height / 2
            self.box.set_extent(Span(-half, half), Span(-margin, height - margin))

    def _show_values(self, point: Point | None) -> None:
        self._hover, picture = point, self.markers.picture
        if not (picture and picture.plan.channels.spacing):
            self.readout.show_values((), "", ())
            return
        values: tuple[str, ...] = ()
        if point and point[1] >= 0:
            distance, angle = math.hypot(*point), math.degrees(math.atan2(*point))
            values = "Cursor", f"{significant(distance, 3)} m", f"{fixed(angle, 0.1)}°"
        self.readout.show_values(
            values, _caveats(picture.plan), symbols_of(picture, self._display, has_parts=False)
        )


def _reach(plan: Plan) -> float:
    return plan.max_range + max(plan.settings.range_offset, 0)


def _caveats(plan: Plan) -> str:
    caveats = {
        "Spacing over λ/2: other angles fit too": plan.search.has_grating_lobes,
        "Bistatic: half the extra path": plan.bistatic,
    }
    return " · ".join(text for text, applies in caveats.items() if applies)
