"""Drawing a heatmap in colour."""

from typing import Any

import numpy as np

from ..model.heatmap import Heatmap, decibels
from ..qt import QtCore, QtGui
from .overlay import PlotOverlay
from .scales import ColourScale

_COARSE_PIXELS = 5
"""Samples that are drawn larger than this are blended, so that they do not display like tiles."""


class HeatmapItem(PlotOverlay):
    """Draws a heatmap, max-pooled where samples outnumber pixels so that no peak is lost.

    Attributes:
        drawn: How many different fields have reached the screen.
    """

    def __init__(self, box: Any) -> None:
        super().__init__(box, depth=-1)
        self.drawn = 0
        self._heatmap: Heatmap | None = None
        self._colours, self._is_new = ColourScale(), False

    def show_heatmap(self, heatmap: Heatmap | None, colours: ColourScale) -> None:
        if heatmap is not self._heatmap or colours != self._colours:
            self._is_new |= heatmap is not self._heatmap
            self._heatmap, self._colours = heatmap, colours
            self.update()

    def draw(self, painter: QtGui.QPainter) -> None:
        if self._heatmap is None:
            return
        seen = self._heatmap.within(self.x_view, self.y_view)
        target = QtCore.QRectF(
            self.pixel(seen.x.low, seen.y.high), self.pixel(seen.x.high, seen.y.low)
        )
        device = painter.deviceTransform().mapRect(target)
        sizes = device.width() / seen.power.shape[0], device.height() / seen.power.shape[1]
        painter.setRenderHint(
            QtGui.QPainter.RenderHint.SmoothPixmapTransform,
            min(sizes) >= 1 and max(sizes) > _COARSE_PIXELS * painter.deviceTransform().m11(),
        )
        shown = seen.pooled(int(device.width()), int(device.height()))
        painter.drawImage(target, _image(shown, self._colours))
        self.drawn += self._is_new
        self._is_new = False


def _image(heatmap: Heatmap, colours: ColourScale) -> QtGui.QImage:
    level = decibels(heatmap.power)
    level -= colours.floor_db
    level *= 256 / (colours.top_db - colours.floor_db)
    np.clip(level, 0, 255, out=level)
    rows = np.ascontiguousarray(level.astype(np.uint8).T[::-1])
    height, width = rows.shape
    formats = QtGui.QImage.Format
    image = QtGui.QImage(rows.tobytes(), width, height, width, formats.Format_Indexed8)
    image.setColorTable(colours.table)
    return image.convertToFormat(formats.Format_RGB32)
