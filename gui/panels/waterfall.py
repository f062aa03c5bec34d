"""Velocity against time, in which a gait or a fan's blades show."""

from dataclasses import replace

from ..formatting import plain_tip
from ..map.panel import MapPanel
from ..model.preferences import Look
from ..model.snapshots import Picture
from ..model.waterfall_buffer import History
from ..widgets import plots
from ..widgets.heatmap_item import Raster
from ..widgets.plots import PlotPanel
from ..widgets.scales import Units

_NOISE_PEAK_DB = 6
"""The highest of many ranges stands about this far above the noise, so the floor does too."""

_TIP = "The highest level at each velocity, over the ranges in view. Zoom the map to pick a target."


class WaterfallPanel(PlotPanel):
    """It takes its ranges, its velocities and its colours from the map."""

    def __init__(self, history: History, map_panel: MapPanel) -> None:
        super().__init__("Time (s)", tip=plain_tip(_TIP))
        self._history, self._map, self._look = history, map_panel, Look()
        self._raster = Raster(self.box, blends=False)
        map_panel.box.sigRangeChanged.connect(self._follow_map)

    def set_look(self, look: Look) -> None:
        self._look = look
        self._follow_map()

    def show_picture(self, picture: Picture) -> None:
        field = self._history.field()
        if field:
            plots.set_view(self.box, field.x, plots.view_of(self._map.box)[1])
        unit, colours = Units.of(self._look, picture.plan.setup.carrier).y, self._map.colours
        plots.label_axis(self.y_axis, unit.symbol, unit.factor)
        floor_db = min(colours.floor_db + _NOISE_PEAK_DB, colours.top_db - 1)
        self._raster.show_field(field, replace(colours, floor_db=floor_db))

    def _follow_map(self) -> None:
        if self._map.picture:
            self._history.gate = (
                plots.view_of(self._map.box)[0] if self._map.box.is_zoomed else None
            )
            self.show_picture(self._map.picture)
