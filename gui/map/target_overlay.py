"""Targets, their trails and their labels, on whichever two axes a plot has."""

from typing import Any

from sdrradar.emulator.scene import Scene

from ..model.heatmap import Point
from ..model.preferences import DisplayOptions
from ..model.snapshots import Picture
from ..model.targets import Target, may_be_ghost, seen_in
from ..qt import QtCore, QtGui
from ..widgets import theme
from ..widgets.overlay import PlotOverlay
from .symbols import draw_symbol
from .track_labels import MOST_LABELS, TrackLabels

MOST_MARKS = 300
"""So that a flood of false alarms cannot stall the window."""

# How near the mouse must be to pick a target: just outside the arms of a truth mark.
_REACH_PIXELS = 12


class TargetOverlay(PlotOverlay):
    """A subclass says where things go, with `place` and `truth_in`.

    Args:
        trail_points: The most of each trail that is drawn.

    Attributes:
        picture: The one on show.
        truth: Where the scene's targets are, if that is shown.
    """

    def __init__(self, box: Any, trail_points: int) -> None:
        super().__init__(box, depth=10)
        self.picture: Picture | None = None
        self.truth: list[Point] = []
        self.display, self.labels = DisplayOptions(), TrackLabels()
        self._trail_points, self._trail_pen = trail_points, theme.pen(theme.TRACK, 1, 190)

    def place(self, target: Target) -> Point:
        raise NotImplementedError

    def truth_in(self, scene: Scene, picture: Picture) -> list[Point]:
        raise NotImplementedError

    def draw_parts(self, painter: QtGui.QPainter, picture: Picture) -> list[QtCore.QPointF]:
        """Draw what objects are made of, and return the marks that labels must keep clear of."""
        return []

    def show_picture(self, picture: Picture, display: DisplayOptions) -> None:
        self.picture, self.display, self.truth = picture, display, []
        if (scene := picture.scene) and display.shows_truth:
            if len(scene.targets) > MOST_LABELS:
                scene = scene.model_copy(update={"targets": scene.targets[:MOST_LABELS]})
            self.truth = self.truth_in(scene, picture)
        self.update()

    def truth_near(self, point: Point) -> int | None:
        """The index of the scene's target whose mark is under a point."""
        return self._nearest(point, self.truth)

    def target_near(self, point: Point) -> Target | None:
        """The target whose mark is under a point."""
        if self.picture is None:
            return None
        targets = (*seen_in(self.picture)[:MOST_MARKS], *self.picture.result.tracks)
        index = self._nearest(point, [self.place(each) for each in targets])
        return None if index is None else targets[index]

    def draw(self, painter: QtGui.QPainter) -> None:
        if (picture := self.picture) is None:
            return
        display = self.display
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        if display.shows_trails:
            self._draw_trails(painter, picture)
        for point in self.truth:
            draw_symbol(painter, "truth", self.pixel(*point))
        seen = seen_in(picture)[: MOST_MARKS * display.shows_detections]
        parts = self.draw_parts(painter, picture) if display.shows_detections else []
        marks = [self._pixel_of(each) for each in seen]
        for each, at in zip(seen, marks, strict=True):
            draw_symbol(
                painter, "ambiguous" if may_be_ghost(each, picture.plan) else "detection", at
            )
        if display.shows_tracks:
            # A label points to its track's mark in this frame, or else to the track itself.
            own = {each.track: at for each, at in zip(seen, marks, strict=True)}
            anchors = {
                each.id: own.get(each.id, self._pixel_of(each)) for each in picture.result.tracks
            }
            self.labels.draw(painter, anchors, marks + parts, self.size())

    def _draw_trails(self, painter: QtGui.QPainter, picture: Picture) -> None:
        painter.setPen(self._trail_pen)
        for track in picture.result.tracks[:MOST_LABELS]:
            states = (*picture.trails.get(track.id, ())[-self._trail_points :], track)
            path = QtGui.QPolygonF([QtCore.QPointF(*self.place(each)) for each in states])
            painter.drawPolyline(self.to_pixels.map(path))

    def _pixel_of(self, target: Target) -> QtCore.QPointF:
        return self.pixel(*self.place(target))

    def _nearest(self, point: Point, places: list[Point]) -> int | None:
        at = self.pixel(*point)
        gaps = [QtCore.QLineF(at, self.pixel(*each)).length() for each in places]
        return gaps.index(min(gaps)) if gaps and min(gaps) <= _REACH_PIXELS else None
