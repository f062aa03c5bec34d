"""The spectrum of the received samples."""

import math

from sdrradar.export.pooling import max_pool

from ..formatting import significant
from ..model.heatmap import Span
from ..model.snapshots import Picture
from ..qt import QtWidgets
from ..widgets import plots, theme

# Coarse steps keep the level axis still. Anything 140 dB under the peak is float32's rounding.
_STEP_DB, _DEEPEST_DB = 20, 140
_TIP = "The samples as received. A triangle marks a carrier that is removed from them."
# Of the level axis, so that a mark lies whole within the plot.
_MARK_INSET = 0.06
# With less room than this, the usual ticks run into each other.
_NARROW_PIXELS = 160


class SpectrumPanel(QtWidgets.QWidget):
    """The level axis moves in steps, and only when the trace leaves it or fills little of it.

    Attributes:
        carriers: Marks, along the top, at the carriers that are removed.
    """

    def __init__(self) -> None:
        super().__init__()
        self.box, grid = plots.fixed_box(), plots.canvas()
        self.x_axis = plots.axis("bottom", self.box, 36)
        grid.addItem(plots.axis("left", self.box, 52, "dBFS"), 0, 0)
        grid.addItem(self.box, 0, 1)
        grid.addItem(self.x_axis, 1, 1)
        self.box.setToolTip(_TIP)
        plots.column_in(self).addWidget(grid)
        self.setMinimumSize(*plots.LEAST_PANEL)
        self.curve = plots.curve(self.box)
        self.carriers = plots.marks(self.box, theme.WARNING)
        self._levels = Span(0, 0)

    def show_picture(self, picture: Picture) -> None:
        if picture.spectrum is None:
            return
        rate = picture.plan.grid.sample_rate
        symbol, factor = ("MHz", 1e-6) if rate >= 2e6 else ("kHz", 1e-3)
        is_narrow, band = self.box.width() < _NARROW_PIXELS, Span(-rate / 2, rate / 2)
        title = "Offset" if is_narrow else "Offset from the carrier"
        plots.label_axis(self.x_axis, f"{title} ({symbol})", factor)
        edges = [[(at, significant(at * factor, 3)) for at in (band.low, 0, band.high)]]
        self.x_axis.setTicks(edges if is_narrow else None)
        level = max_pool(picture.spectrum, (int(self.box.width()),))
        highest = float(level.max())
        lowest = max(float(level.min()), highest - _DEEPEST_DB)
        margins = lowest - self._levels.low, self._levels.high - highest
        if not all(0 <= margin < 2 * _STEP_DB for margin in margins):
            self._levels = Span(
                _STEP_DB * math.floor(lowest / _STEP_DB - 0.25),
                _STEP_DB * math.ceil(highest / _STEP_DB + 0.25),
            )
        plots.set_view(self.box, band, self._levels)
        self.curve.setData(band.centres(len(level)), level)
        found = picture.result.interference
        offsets = [each.offset_hz for each in found.carriers] if found else []
        if offsets or len(self.carriers.data):
            height = self._levels.high - _MARK_INSET * self._levels.length
            self.carriers.setData(offsets, [height] * len(offsets))
