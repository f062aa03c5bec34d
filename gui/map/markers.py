"""What is drawn over the map: targets by range and velocity, objects' extents, and the cursor."""

from collections.abc import Sequence
from typing import Any

from sdrradar.emulator.scene import Scene
from sdrradar.processing.targets import Detection, Object
from sdrradar.runs.scoring import truth_of

from ..model.heatmap import Point
from ..model.snapshots import Picture
from ..model.targets import Target, has_objects
from ..qt import QtCore, QtGui
from ..widgets import theme
from .symbols import draw_symbol
from .target_overlay import MOST_MARKS, TargetOverlay

# In pixels: what the cursor's lines leave open, and how far an object's outline clears its parts.
_CURSOR_GAP, _OUTLINE_MARGIN = 14, 10
# About 6 s. A longer trail, that of a walker who turns above all, would hide the map.
_TRAIL_POINTS = 40


class Markers(TargetOverlay):
    """Draws the marks over the map."""

    def __init__(self, box: Any) -> None:
        super().__init__(box, _TRAIL_POINTS)
        self._cursor: Point | None = None
        self._cursor_pen = theme.pen("white", 1, 70)
        self._outline_pens = theme.pen("black", 3, 130), theme.pen(theme.DETECTION, 1, 220)

    def place(self, target: Target) -> Point:
        return target.range_m, target.velocity_mps

    def truth_in(self, scene: Scene, picture: Picture) -> list[Point]:
        plan = picture.plan
        return [
            (r, v)
            for r, v in truth_of(scene, picture.scene_time, plan.carrier, plan.speed).tolist()
        ]

    def show_cursor(self, point: Point | None) -> None:
        self._cursor = point
        self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        if self._cursor:
            self._draw_cursor(painter, self.pixel(*self._cursor))
        super().draw(painter)

    def draw_parts(self, painter: QtGui.QPainter, picture: Picture) -> list[QtCore.QPointF]:
        if not has_objects(picture.plan):
            return []
        parts = picture.result.detections[:MOST_MARKS]
        marks = [self.pixel(*self.place(each)) for each in parts]
        for at in marks:
            draw_symbol(painter, "part", at)
        margin = _OUTLINE_MARGIN
        for each in picture.result.objects[:MOST_MARKS]:
            outline = self.to_pixels.mapRect(extent_of(each, parts))
            for pen in self._outline_pens:
                painter.setPen(pen)
                painter.drawRoundedRect(outline.adjusted(-margin, -margin, margin, margin), 5, 5)
        return marks

    def _draw_cursor(self, painter: QtGui.QPainter, at: QtCore.QPointF) -> None:
        x, y, size = at.x(), at.y(), self.size()
        painter.setPen(self._cursor_pen)
        painter.drawLine(QtCore.QLineF(0, y, x - _CURSOR_GAP, y))
        painter.drawLine(QtCore.QLineF(x + _CURSOR_GAP, y, size.width(), y))
        painter.drawLine(QtCore.QLineF(x, 0, x, y - _CURSOR_GAP))
        painter.drawLine(QtCore.QLineF(x, y + _CURSOR_GAP, x, size.height()))


def extent_of(body: Object, detections: Sequence[Detection]) -> QtCore.QRectF:
    """In range and velocity. Until a track says which parts are its own, it is centred."""
    own = [each for each in detections if each.track == body.track != 0]
    return QtCore.QRectF(
        min((each.range_m for each in own), default=body.range_m - body.range_extent_m / 2),
        min(
            (each.velocity_mps for each in own),
            default=body.velocity_mps - body.velocity_extent_mps / 2,
        ),
        body.range_extent_m,
        body.velocity_extent_mps,
    )
