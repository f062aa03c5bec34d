"""Icons drawn from polygons, so that they need no files, fonts or desktop theme."""

from ..qt import Qt, QtCore, QtGui
from . import theme

_UNITS, _PIXELS = 16, 64

_Polygon = tuple[tuple[float, float], ...]


def _bar(left: float, right: float) -> _Polygon:
    return (left, 3), (right, 3), (right, 13), (left, 13)


_SHAPES: dict[str, tuple[_Polygon, ...]] = {
    "play": (((4, 2.5), (13.5, 8), (4, 13.5)),),
    "pause": (_bar(4, 7), _bar(9, 12)),
    "back": (_bar(3, 5), ((13, 3), (13, 13), (5.5, 8))),
    "forward": (((3, 3), (10.5, 8), (3, 13)), _bar(11, 13)),
    "folder": (((2, 3), (6.5, 3), (8, 5), (14, 5), (14, 13), (2, 13)),),
    "radar": (((0, 14), (5, 12), (8, 1), (11, 12), (16, 14), (16, 15), (0, 15)),),
}


def icon(name: str, colour: str = theme.TEXT) -> QtGui.QIcon:
    pixmap = QtGui.QPixmap(_PIXELS, _PIXELS)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QtGui.QPainter(pixmap) as painter:
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        painter.scale(_PIXELS / _UNITS, _PIXELS / _UNITS)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QtGui.QColor(colour))
        for corners in _SHAPES[name]:
            painter.drawPolygon(QtGui.QPolygonF([QtCore.QPointF(*each) for each in corners]))
    return QtGui.QIcon(pixmap)
