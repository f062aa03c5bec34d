"""pyqtgraph's canvases, axes and curves in the console's style."""

from typing import Any

import pyqtgraph as pg

from ..model.heatmap import Span
from ..qt import Qt, QtGui, QtWidgets
from . import theme

_TICK_PIXELS = 11

LEAST_PANEL = (140, 110)
"""The width and height in pixels under which a plot is all axes."""


def column_in(widget: QtWidgets.QWidget) -> QtWidgets.QVBoxLayout:
    """Give a widget a layout from top to bottom, with no margins or gaps."""
    layout = QtWidgets.QVBoxLayout(widget)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    return layout


def canvas() -> Any:
    """A widget that lays out plots in a grid, with no gaps."""
    widget = pg.GraphicsLayoutWidget()
    widget.setBackground(theme.PLOT)
    widget.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
    widget.setAcceptDrops(False)
    widget.ci.setSpacing(0)
    widget.ci.setContentsMargins(4, 10, 14, 2)
    return widget


def fixed_box() -> Any:
    """A plotting area that the mouse does not move."""
    box = pg.ViewBox(enableMouse=False, enableMenu=False, defaultPadding=0)
    box.disableAutoRange()
    return box


def axis(side: str, box: Any, thickness: int, title: str = "") -> Any:
    """An axis along one side of a plotting area. Its thickness is fixed, so nothing shifts."""
    item = pg.AxisItem(side, pen=theme.LINE, textPen=theme.MUTED, linkView=box, maxTickLength=4)
    item.setTickPen(theme.FAINT)
    item.enableAutoSIPrefix(False)
    font = QtGui.QFont(QtWidgets.QApplication.font())
    font.setPixelSize(_TICK_PIXELS)
    item.setStyle(tickFont=font, maxTickLevel=1, maxTextLevel=0, hideOverlappingLabels=False)
    item.label.setFont(font)
    (item.setWidth if side in ("left", "right") else item.setHeight)(thickness)
    if title:
        label_axis(item, title)

    def show_numbers() -> None:
        if not item.style["showValues"]:
            item.setStyle(showValues=True)

    # Until there is something to plot, its numbers would be those of a range from 0 to 1.
    item.setStyle(showValues=False)
    box.sigRangeChanged.connect(show_numbers)
    return item


def label_axis(item: Any, title: str, factor: float = 1.0) -> None:
    """Give an axis a title, and number it in the plot's coordinates times a factor."""
    if (item.labelText, item.scale) != (title, factor):
        item.setScale(factor)
        item.setLabel(title, color=theme.MUTED)
        item.resizeEvent()  # Nothing else centres a new title.


def curve(box: Any, colour: str = theme.ACCENT) -> Any:
    item = pg.PlotCurveItem(pen=pg.mkPen(colour), skipFiniteCheck=True)
    box.addItem(item, ignoreBounds=True)
    return item


def marks(box: Any, colour: str) -> Any:
    """Triangles that point down."""
    item = pg.ScatterPlotItem(symbol="t", size=9, pen=None, brush=pg.mkBrush(colour))
    box.addItem(item, ignoreBounds=True)
    return item


def view_of(box: Any) -> tuple[Span, Span]:
    """What a plotting area shows of x and of y."""
    x, y = box.viewRange()
    return Span(*x), Span(*y)


def set_view(box: Any, x: Span, y: Span) -> None:
    if (x, y) != view_of(box):
        box.setRange(xRange=x, yRange=y, padding=0)
