"""What is drawn over the map: detections, tracks and their trails, the truth, the cursor."""

from typing import Any

from sdrradar.runs.scoring import truth_of

from ..model.heatmap import Point
from ..model.preferences import DisplayOptions
from ..model.snapshots import Picture
from ..qt import QtCore, QtGui
from ..widgets import theme
from ..widgets.overlay import PlotOverlay
from .symbols import draw_symbol
from .track_labels import TrackLabels

# Limits on what is drawn, so that a flood of false alarms cannot stall the window.
_MOST_MARKS, _MOST_LABELS = 300, 40
# How near the mouse must be to grab a target: just outside the arms of its truth mark.
_REACH_PIXELS = 12
_CURSOR_GAP = 14
# A trail is 6 s long, or 40 frames if those are longer.
_TRAIL_POINTS, _TRAIL_SPACING_SECONDS = 40, 0.15


class Trails:
    """The recent path of each track.

    Attributes:
        lines: By track, in range and velocity. Each ends where its track is now.
    """

    def __init__(self) -> None:
        self.lines: dict[int, QtGui.QPolygonF] = {}
        self._last: Picture | None = None
        self._noted_at = 0.0

    def follow(self, picture: Picture) -> None:
        result, last, self._last = picture.result, self._last, picture
        if not last or last.plan is not picture.plan or result.time_s < last.result.time_s:
            self.lines, self._noted_at = {}, result.time_s
        is_due = result.time_s - self._noted_at >= _TRAIL_SPACING_SECONDS
        if is_due:
            self._noted_at = result.time_s
        before, self.lines = self.lines, {}
        for track in result.tracks:
            line = self.lines[track.id] = before.get(track.id, QtGui.QPolygonF())
            if line.size() > 1 and not is_due:
                line.remove(line.size() - 1)
            elif line.size() == _TRAIL_POINTS:
                line.remove(0)
            line.append(QtCore.QPointF(track.range_m, track.velocity_mps))


class Markers(PlotOverlay):
    """Draws the marks over the map.

    Attributes:
        truth: Where the scene's targets are, if that is shown.
    """

    def __init__(self, box: Any) -> None:
        super().__init__(box, depth=10)
        self.truth: list[Point] = []
        self._picture: Picture | None = None
        self._cursor: Point | None = None
        self._display, self._trails = DisplayOptions(), Trails()
        self.labels, self._trail_pen = TrackLabels(), theme.pen(theme.TRACK, 1, 190)
        self._cursor_pen = theme.pen("white", 1, 70)

    def show_picture(self, picture: Picture, display: DisplayOptions) -> None:
        if picture is not self._picture:
            self._trails.follow(picture)
        self._picture, self._display, self.truth = picture, display, []
        if picture.scene and display.shows_truth:
            scene = picture.scene
            if len(scene.targets) > _MOST_LABELS:
                scene = scene.model_copy(update={"targets": scene.targets[:_MOST_LABELS]})
            self.truth = truth_of(
                scene, picture.scene_time, picture.plan.carrier, picture.plan.speed
            ).tolist()
        self.update()

    def show_cursor(self, point: Point | None) -> None:
        self._cursor = point
        self.update()

    def target_near(self, point: Point) -> int | None:
        """The index of the scene's target whose mark is under a point."""
        at = self.pixel(*point)
        gaps = [QtCore.QLineF(at, self.pixel(*target)).length() for target in self.truth]
        return gaps.index(min(gaps)) if gaps and min(gaps) <= _REACH_PIXELS else None

    def draw(self, painter: QtGui.QPainter) -> None:
        if self._picture is None:
            return
        result, display = self._picture.result, self._display
        if self._cursor:
            self._draw_cursor(painter, self.pixel(*self._cursor))
        if display.shows_trails:
            self._draw_trails(painter, self._picture)
        for target in self.truth:
            draw_symbol(painter, "truth", self.pixel(*target))
        if display.shows_detections:
            for each in result.detections[:_MOST_MARKS]:
                centre = self.pixel(each.range_m, each.velocity_mps)
                draw_symbol(painter, "ambiguous" if each.ambiguous else "detection", centre)
        if display.shows_tracks:
            self._draw_labels(painter, self._picture)

    def _draw_cursor(self, painter: QtGui.QPainter, at: QtCore.QPointF) -> None:
        x, y, size = at.x(), at.y(), self.size()
        painter.setPen(self._cursor_pen)
        painter.drawLine(QtCore.QLineF(0, y, x - _CURSOR_GAP, y))
        painter.drawLine(QtCore.QLineF(x + _CURSOR_GAP, y, size.width(), y))
        painter.drawLine(QtCore.QLineF(x, 0, x, y - _CURSOR_GAP))
        painter.drawLine(QtCore.QLineF(x, y + _CURSOR_GAP, x, size.height()))

    def _draw_trails(self, painter: QtGui.QPainter, picture: Picture) -> None:
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        painter.setPen(self._trail_pen)
        for track in picture.result.tracks[:_MOST_LABELS]:
            painter.drawPolyline(self.to_pixels.map(self._trails.lines[track.id]))

    def _draw_labels(self, painter: QtGui.QPainter, picture: Picture) -> None:
        """A label points to its track's strongest detection, or else to the track itself."""
        result = picture.result
        seen = result.detections[: _MOST_MARKS * self._display.shows_detections]
        marks = [self.pixel(each.range_m, each.velocity_mps) for each in seen]
        own = {each.track: at for each, at in zip(seen[::-1], marks[::-1], strict=True)}
        anchors = {
            track.id: own.get(track.id, self.pixel(track.range_m, track.velocity_mps))
            for track in result.tracks
        }
        self.labels.draw(painter, anchors, marks, self.size())
