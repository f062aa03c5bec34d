"""The spectrum of the received samples."""

import math

from sdrradar.export.pooling import max_pool

from ..model.heatmap import Span
from ..model.snapshots import Picture
from ..widgets import plots
from ..widgets.plots import PlotPanel

# Coarse steps keep the level axis still. Anything 140 dB under the peak is float32's rounding.
_STEP_DB, _DEEPEST_DB = 20, 140


class SpectrumPanel(PlotPanel):
    """The level axis moves in steps, and only when the trace leaves it or fills little of it."""

    def __init__(self) -> None:
        super().__init__(y_title="dBFS")
        self.curve = plots.curve(self.box)
        self._levels = Span(0, 0)

    def show_picture(self, picture: Picture) -> None:
        if picture.spectrum is None:
            return
        rate = picture.plan.grid.sample_rate
        symbol, factor = ("MHz", 1e-6) if rate >= 2e6 else ("kHz", 1e-3)
        plots.label_axis(self.x_axis, f"Offset from the carrier ({symbol})", factor)
        band = Span(-rate / 2, rate / 2)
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
