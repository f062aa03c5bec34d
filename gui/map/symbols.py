"""The marks on the map. Each has its own shape, so none is told by colour alone."""

import functools
from typing import Literal

from ..qt import QtCore, QtGui
from ..widgets import theme

Symbol = Literal["detection", "object", "part", "ambiguous", "truth", "track"]

SIZE = 22
"""The side of the square that holds a symbol, in pixels."""

_COLOURS = {
    "detection": theme.DETECTION,
    "object": theme.DETECTION,
    "part": theme.DETECTION,
    "ambiguous": theme.AMBIGUOUS,
    "truth": theme.TRUTH,
    "track": theme.TRACK,
}


def draw_symbol(painter: QtGui.QPainter, symbol: Symbol, centre: QtCore.QPointF) -> None:
    corner = QtCore.QPointF(centre.x() - SIZE / 2, centre.y() - SIZE / 2)
    painter.drawImage(corner, _sprite(symbol, painter.deviceTransform().m11()))


@functools.cache
def _sprite(symbol: Symbol, density: float) -> QtGui.QImage:
    side = round(SIZE * density)
    image = QtGui.QImage(side, side, QtGui.QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(density)
    image.fill(0)
    with QtGui.QPainter(image) as painter:
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        painter.translate(SIZE / 2, SIZE / 2)
        # The dark rim keeps it clear against the bright end of the colour map.
        for pen in (theme.pen("black", 3.4, 190), theme.pen(_COLOURS[symbol], 1.3)):
            painter.strokePath(_outline(symbol), pen)
    return image


def _outline(symbol: Symbol) -> QtGui.QPainterPath:
    """A symbol's path. Its centre is left open, so that the peak under it shows."""
    path = QtGui.QPainterPath()
    if symbol in ("detection", "object"):
        path.addEllipse(QtCore.QPointF(0, 0), 6, 6)
    elif symbol == "part":
        path.addEllipse(QtCore.QPointF(0, 0), 1.5, 1.5)
    elif symbol == "ambiguous":
        path.moveTo(0, -7)
        for x, y in ((7, 0), (0, 7), (-7, 0), (0, -7)):
            path.lineTo(x, y)
    elif symbol == "truth":
        for x, y in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            path.moveTo(5 * x, 5 * y)
            path.lineTo(8 * x, 8 * y)
    else:
        path.moveTo(-8, 4)
        path.quadTo(0, 4, 7, -4)
    return path
