"""The static scene that cancellation takes out of the map, for aiming antennas."""

import math
from typing import Any

from ..formatting import fixed, plain_tip
from ..model.heatmap import Span
from ..model.snapshots import Picture
from ..widgets import plots, theme
from ..widgets.overlay import Caption
from .cuts import trace

# The top moves in steps, and falls only well after the peak has, so the axis keeps still while an
# antenna is turned. Walls are seldom more than 70 dB under the leakage.
_STEP_DB, _SPAN_DB = 10, 80
_TIP = (
    "The leakage and the fixed echoes, before they are cancelled. The figure is the level at the "
    "cursor's range, or else the highest in view."
)


class StaticStrip:
    """A strip that shares the map's range axis, and takes no room while there is no such scene."""

    def __init__(self, map_box: Any) -> None:
        self._map_box, self.box = map_box, plots.fixed_box()
        self.axis = plots.axis("left", self.box, 58, "Static")
        self.curve, self.caption = plots.curve(self.box, theme.WARNING), Caption(self.box)
        self.box.setToolTip(plain_tip(_TIP))
        self._top, self.thickness = math.inf, -1
        self.set_thickness(0)

    def set_thickness(self, pixels: int) -> None:
        if pixels != self.thickness:
            self.thickness = pixels
            for item in (self.box, self.axis):
                item.setVisible(pixels > 0)
                item.setFixedHeight(pixels)
            self.axis.setWidth(58)

    def show_static(self, picture: Picture, at: float | None) -> None:
        """`at` is the range in m to read out. None is that of the highest level in view."""
        if picture.static is None or not self.thickness:
            return
        whole, view = picture.heatmap.x, plots.view_of(self._map_box)[0]
        places, level = trace(picture.static, whole, view, self.box.width(), least=1e-30)
        peak = float(level.max())
        if not self._top - 2 * _STEP_DB < peak <= self._top:
            self._top = _STEP_DB * math.ceil(peak / _STEP_DB)
            ends = (self._top, self._top - _SPAN_DB + 2 * _STEP_DB)
            self.axis.setTicks([[(db, fixed(db, 1)) for db in ends]])
        plots.set_view(self.box, view, Span(self._top - _SPAN_DB, self._top + 2))
        self.curve.setData(places, level.clip(self._top - _SPAN_DB + 1))
        if at is None:
            self.caption.show_text(f"Highest {fixed(peak, 0.1)} dBFS")
        else:
            read = float(level[abs(places - at).argmin()])
            self.caption.show_text(f"At the cursor {fixed(read, 0.1)} dBFS")
