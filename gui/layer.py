"""A sheet over a plotting area, painted in one go.

A pyqtgraph item for each marker would cost more Python per picture than the receiver can spare.
"""

from typing import Any

from .plots import view_of
from .qt import Qt, QtCore, QtGui, QtWidgets


class Layer(QtWidgets.QGraphicsWidget):
    """Covers a ViewBox, in pixels. Subclasses `draw`."""

    def __init__(self, box: Any, depth: int) -> None:
        super().__init__(box)
        self._box = box
        self.setZValue(depth)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        box.sigResized.connect(self._follow)
        box.sigRangeChanged.connect(self._follow)
        self._follow()

    def draw(self, painter: QtGui.QPainter) -> None:
        raise NotImplementedError

    def pixel(self, x: float, y: float) -> QtCore.QPointF:
        """Where a point of the plot is drawn."""
        return QtCore.QPointF(
            (x - self.x_view.low) * self._x_scale, (self.y_view.high - y) * self._y_scale
        )

    def paint(self, painter: QtGui.QPainter | None, *_: object, **__: object) -> None:
        if painter:
            self.draw(painter)

    def _follow(self) -> None:
        size = self._box.size()
        self.resize(size)
        self.x_view, self.y_view = view_of(self._box)
        self._x_scale = size.width() / self.x_view.length
        self._y_scale = size.height() / self.y_view.length
        self.update()
