"""Velocity against time, in which a gait or a fan's blades show."""

from dataclasses import replace

from ..formatting import plain_tip
from ..map.panel import MapPanel
from ..model.preferences import DisplayOptions
from ..model.snapshots import Picture
from ..model.waterfall_buffer import WaterfallBuffer
from ..widgets import plots
from ..widgets.heatmap_item import HeatmapItem
from ..widgets.plots import PlotPanel
from ..widgets.scales import Units

_NOISE_PEAK_DB = 6
"""Added to the floor, as the maximum over some 30 cells of noise is 6 dB over their mean."""

_TIP = "The highest level at each velocity, over the ranges in view. Zoom the map to pick a target."


class WaterfallPanel(PlotPanel):
    """The waterfall, which takes its range gate, velocity axis and colours from the map."""

    def __init__(self, buffer: WaterfallBuffer, map_panel: MapPanel) -> None:
        super().__init__("Time (s)", tip=plain_tip(_TIP))
        self._buffer, self._map, self._display = buffer, map_panel, DisplayOptions()
        self._heatmap_item = HeatmapItem(self.box, blends=False)
        map_panel.box.sigRangeChanged.connect(self._follow_map)

    def set_display(self, display: DisplayOptions) -> None:
        self._display = display
        self._follow_map()

    def show_picture(self, picture: Picture) -> None:
        heatmap = self._buffer.heatmap()
        if heatmap:
            plots.set_view(self.box, heatmap.x, plots.view_of(self._map.box)[1])
        unit, colours = Units.of(self._display, picture.plan).y, self._map.colours
        plots.label_axis(self.y_axis, unit.symbol, unit.factor)
        floor_db = min(colours.floor_db + _NOISE_PEAK_DB, colours.top_db - 1)
        self._heatmap_item.show_heatmap(heatmap, replace(colours, floor_db=floor_db))

    def _follow_map(self) -> None:
        if self._map.picture:
            self._buffer.gate = plots.view_of(self._map.box)[0] if self._map.box.is_zoomed else None
            self.show_picture(self._map.picture)
