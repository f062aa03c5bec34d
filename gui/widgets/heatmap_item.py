"""Drawing a field in colour."""

from typing import Any

import numpy as np

from ..model.heatmap import Field, decibels
from ..qt import QtCore, QtGui
from .overlay import Layer
from .scales import Colours

_COARSE_PIXELS = 5
"""Samples that are drawn larger than this are blended, so that they do not look like tiles."""


class Raster(Layer):
    """Where samples outnumber pixels, each pixel shows its highest, so no peak is lost.

    Attributes:
        drawn: How many different fields have reached the screen.
    """

    def __init__(self, box: Any, *, blends: bool = True) -> None:
        super().__init__(box, depth=-1)
        self.drawn, self._blends = 0, blends
        self._field: Field | None = None
        self._colours, self._is_new = Colours(), False

    def show_field(self, field: Field | None, colours: Colours) -> None:
        self._is_new |= field is not self._field
        self._field, self._colours = field, colours
        self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        if self._field is None:
            return
        seen = self._field.within(self.x_view, self.y_view)
        target = QtCore.QRectF(
            self.pixel(seen.x.low, seen.y.high), self.pixel(seen.x.high, seen.y.low)
        )
        device = painter.deviceTransform().mapRect(target)
        sizes = device.width() / seen.power.shape[0], device.height() / seen.power.shape[1]
        painter.setRenderHint(
            QtGui.QPainter.RenderHint.SmoothPixmapTransform,
            self._blends
            and min(sizes) >= 1
            and max(sizes) > _COARSE_PIXELS * painter.deviceTransform().m11(),
        )
        shown = seen.pooled(int(device.width()), int(device.height()))
        painter.drawImage(target, _image(shown, self._colours))
        self.drawn += self._is_new
        self._is_new = False


def _image(field: Field, colours: Colours) -> QtGui.QImage:
    level = decibels(field.power)
    level -= colours.floor_db
    level *= 256 / (colours.top_db - colours.floor_db)
    np.clip(level, 0, 255, out=level)
    rows = np.ascontiguousarray(level.astype(np.uint8).T[::-1])
    height, width = rows.shape
    formats = QtGui.QImage.Format
    image = QtGui.QImage(rows.tobytes(), width, height, width, formats.Format_Indexed8)
    image.setColorTable(colours.table)
    return image.convertToFormat(formats.Format_RGB32)
