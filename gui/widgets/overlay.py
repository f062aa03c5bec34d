"""The base class for items that paint a whole plotting area with one QPainter.

A pyqtgraph item for each marker would spend more time in Python than the radar can spare.
"""

from typing import Any

from ..qt import Qt, QtCore, QtGui, QtWidgets
from . import theme
from .plots import view_of


class PlotOverlay(QtWidgets.QGraphicsWidget):
    """Covers a ViewBox, and paints in pixel coordinates. Subclasses implement `draw`.

    Args:
        box: The ViewBox.
        depth: The stacking order. Higher is in front.

    Attributes:
        x_view: The visible interval of x, and likewise `y_view`.
        to_pixels: The transform from the plot's coordinates to pixels.
    """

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
        return self.to_pixels.map(QtCore.QPointF(x, y))

    def paint(self, painter: QtGui.QPainter | None, *_: object, **__: object) -> None:
        if painter:
            self.draw(painter)

    def _follow(self) -> None:
        size = self._box.size()
        self.resize(size)
        self.x_view, self.y_view = view_of(self._box)
        x_scale, y_scale = size.width() / self.x_view.length, size.height() / self.y_view.length
        self.to_pixels = QtGui.QTransform(
            x_scale, 0, 0, -y_scale, -self.x_view.low * x_scale, self.y_view.high * y_scale
        )
        self.update()


class Caption(PlotOverlay):
    """Plain text in a plot's top right corner, or wrapped in its middle."""

    def __init__(self, box: Any, *, is_central: bool = False) -> None:
        super().__init__(box, depth=20)
        self.text, self._is_central = "", is_central

    def show_text(self, text: str) -> None:
        if text != self.text:
            self.text = text
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        sides, margin = Qt.AlignmentFlag, self.size().width() / 8 if self._is_central else 4
        corner = Qt.Alignment(sides.AlignRight) | sides.AlignTop
        option = QtGui.QTextOption(sides.AlignCenter if self._is_central else corner)
        painter.setPen(QtGui.QColor(theme.TEXT))
        painter.drawText(self.rect().adjusted(margin, 0, -margin, 0), self.text, option)
