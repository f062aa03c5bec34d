"""The tracks' numbers, each with a line to its mark."""

from collections.abc import Mapping, Sequence

import numpy as np

from sdrradar.arrays import Real
from sdrradar.export.label_placement import Placement, place_labels

from ..qt import Qt, QtCore, QtGui
from ..widgets import theme

MOST_LABELS = 40
"""More would hide the plot, and take too long to place."""

# Labels are placed afresh only once a mark has moved by this many pixels, as placing them takes
# longer than drawing the map.
_STILL_PIXELS = 3.0


class TrackLabels:
    """Draws labels, and keeps each on the same side of its track while it has room there.

    Attributes:
        boxes: Where each track's label was last drawn.
    """

    def __init__(self) -> None:
        self.boxes: dict[int, QtCore.QRectF] = {}
        self._placed: dict[int, Placement | None] = {}
        self._points: Real = np.zeros((0, 2))
        self._area = 0.0, 0.0
        self._pen, self._backing = theme.pen(theme.TRACK), QtGui.QColor(0, 0, 0, 150)

    def draw(
        self,
        painter: QtGui.QPainter,
        anchors: Mapping[int, QtCore.QPointF],
        marks: Sequence[QtCore.QPointF],
        area: QtCore.QSizeF,
    ) -> None:
        """`anchors` are the tracks' marks by number, and `marks` all that labels must avoid."""
        metrics, numbers = painter.fontMetrics(), list(anchors)[:MOST_LABELS]
        sizes = [(metrics.horizontalAdvance(f"T{n}") + 4, metrics.ascent() + 2) for n in numbers]
        points = [(at.x(), at.y()) for at in (*(anchors[n] for n in numbers), *marks)]
        self._place(numbers, np.reshape(sizes, (-1, 2)), np.reshape(points, (-1, 2)), area)
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        painter.setPen(self._pen)
        self.boxes = {}
        for (number, place), size in zip(self._placed.items(), sizes, strict=True):
            if place:
                box = self.boxes[number] = QtCore.QRectF(place.left, place.top, *size)
                painter.drawLine(QtCore.QLineF(*place.line))
                painter.fillRect(box, self._backing)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, f"T{number}")

    def _place(self, numbers: list[int], sizes: Real, points: Real, size: QtCore.QSizeF) -> None:
        area = size.width(), size.height()
        is_alike = (numbers, points.shape, area) == (
            list(self._placed),
            self._points.shape,
            self._area,
        )
        if is_alike and np.abs(points - self._points).max(initial=0) < _STILL_PIXELS:
            return
        slots = [place.slot if (place := self._placed.get(n)) else None for n in numbers]
        places = place_labels(points[: len(numbers)], sizes, points[len(numbers) :], area, slots)
        self._placed = dict(zip(numbers, places, strict=True))
        self._points, self._area = points, area
