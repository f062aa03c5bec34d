"""The key to the map's colours."""

import numpy as np

from ..model.heatmap import Heatmap, Span
from . import plots
from .heatmap_item import HeatmapItem
from .scales import ColourScale

_WIDTH = 12


class ColourBar:
    """A strip and its axis, for a layout to place side by side."""

    def __init__(self) -> None:
        self.box = plots.fixed_box()
        self.box.setFixedWidth(_WIDTH)
        self.axis = plots.axis("right", self.box, 44, "dB over noise")
        self._heatmap_item = HeatmapItem(self.box)
        self._colours: ColourScale | None = None

    def show_colours(self, colours: ColourScale) -> None:
        if colours != self._colours:
            self._colours, levels = colours, Span(colours.floor_db, colours.top_db)
            ramp = Heatmap(np.power(10, levels.centres(256)[None] / 10), Span(0, 1), levels)
            plots.set_view(self.box, ramp.x, ramp.y)
            self._heatmap_item.show_heatmap(ramp, colours)
