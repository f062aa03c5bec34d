"""A plotting area like the map's: its limits, zooming, panning and mouse gestures."""

from collections.abc import Callable
from typing import Any

import pyqtgraph as pg

from ..model.heatmap import Point, Span
from ..qt import Qt, Signal
from ..widgets import plots, theme

# Enough to see single cells of a map thousands wide, while the view's span never reaches zero.
_MOST_ZOOM = 5000


class MapViewBox(pg.ViewBox):  # type: ignore[misc]
    """Shows the whole map until it is zoomed. A zoom lasts through changes of settings.

    Attributes:
        grab: Says which target, if any, a drag that starts at a point should move.
        is_zoomed: It shows less than the whole map.
    """

    clicked = Signal(tuple)
    double_clicked = Signal(tuple)
    menu_wanted = Signal(tuple)
    hovered = Signal(object)
    dragged = Signal(int, tuple)
    zoom_changed = Signal()

    def __init__(self) -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.grab: Callable[[Point], int | None] = lambda _: None
        self._extent: tuple[Span, Span] | None = None
        self._is_locked = self.is_zoomed = False
        self._held: int | None = None
        self.disableAutoRange()
        self.rbScaleBox.setPen(pg.mkPen(theme.ACCENT))
        self.rbScaleBox.setBrush(pg.mkBrush(theme.ACCENT + "30"))
        self.sigRangeChangedManually.connect(self._note_zoom)

    def set_extent(self, x: Span, y: Span) -> None:
        """Take the spans of the map that is about to be drawn."""
        if (x, y) != self._extent:
            is_first, self._extent = self._extent is None, (x, y)
            if is_first or not self._is_locked:
                self._confine()

    def set_locked(self, is_locked: bool) -> None:
        """Locked axes move neither for the mouse nor for new settings."""
        if is_locked != self._is_locked:
            self._is_locked = is_locked
            self.setMouseEnabled(not is_locked, not is_locked)
            if not is_locked:
                self._confine()

    def fit(self) -> None:
        """Show the whole map."""
        if not self._is_locked:
            self.is_zoomed = False
            self._confine()
            self.zoom_changed.emit()

    def zoom(self, factor: float, centre: Point | None) -> None:
        if not self._is_locked:
            self.scaleBy((1 / factor, 1 / factor), centre and pg.Point(centre))
            self._note_zoom()

    def _confine(self) -> None:
        if self._extent:
            x, y = self._extent
            least = {"minXRange": x.length / _MOST_ZOOM, "minYRange": y.length / _MOST_ZOOM}
            self.setLimits(xMin=x.low, xMax=x.high, yMin=y.low, yMax=y.high, **least)
            if not self.is_zoomed:
                plots.set_view(self, x, y)

    def _note_zoom(self) -> None:
        pairs = zip(plots.view_of(self), self._extent or (), strict=False)
        # The margin of 0.1% keeps rounding from counting as a zoom.
        self.is_zoomed = any(view.length < 0.999 * whole.length for view, whole in pairs)
        self.zoom_changed.emit()

    def _point(self, position: Any) -> Point:
        point = self.mapToView(position)
        return point.x(), point.y()

    def hoverEvent(self, event: Any) -> None:
        self.hovered.emit(None if event.isExit() else self._point(event.pos()))

    def mouseClickEvent(self, event: Any) -> None:
        event.accept()
        if event.button() == Qt.MouseButton.RightButton:
            self.menu_wanted.emit(self._point(event.pos()))
        elif event.button() == Qt.MouseButton.LeftButton:
            (self.double_clicked if event.double() else self.clicked).emit(self._point(event.pos()))

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        """A drag moves the target that it starts on, or else pans. With Shift it zooms to a box."""
        if event.isStart():
            is_box = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            can_grab = axis is None and event.button() == Qt.MouseButton.LeftButton and not is_box
            self._held = self.grab(self._point(event.buttonDownPos())) if can_grab else None
            self.setMouseMode(self.RectMode if is_box else self.PanMode)
        event.accept()
        if self._held is not None:
            self.dragged.emit(self._held, self._point(event.pos()))
        elif not self._is_locked:
            super().mouseDragEvent(event, axis)
            self._note_zoom()
