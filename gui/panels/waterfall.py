"""A small picture against time, beside whatever has the map's place."""

from ..formatting import plain_tip
from ..model.history.columns import Strip
from ..model.picture_builder import PictureBuilder
from ..views.stack import ViewStack
from ..views.time_plot import TimePlot
from ..widgets import plots
from ..widgets.overlay import Caption

_TIP = "It follows the map's zoom. Double-click to see it at full size."


class WaterfallPanel(TimePlot):
    """Shows micro-Doppler, or else range: when the other is at full size, or is not being made."""

    def __init__(self, pictures: PictureBuilder, views: ViewStack) -> None:
        super().__init__(pictures, "velocity", is_small=True)
        self._views, self.caption = views, Caption(self.box)
        self.setMinimumSize(*plots.LEAST_PANEL)
        self.box.setToolTip(plain_tip(_TIP))
        self.box.set_locked(True)
        self.box.double_clicked.connect(self._enlarge)

    def refresh(self) -> None:
        views, source = self._views, self._pictures.micro_doppler
        has_spectrogram = source.is_fed and not (source.is_shown or source.spectrogram.problem)
        self.kind = "velocity" if has_spectrogram else "range"
        self.caption.show_text(views.spectrogram.gate_name if has_spectrogram else "")
        super().refresh()
        if self.strip:
            zoomed = plots.view_of(views.map.box)[has_spectrogram]
            rows = zoomed if views.map.box.is_zoomed else self.strip.heatmap.y
            plots.set_view(self.box, self.times_of(self.strip), rows)

    def _scroll(self, strip: Strip) -> None:
        """It has no zoom of its own to keep."""

    def _enlarge(self) -> None:
        views = self._views
        views.setCurrentWidget(views.spectrogram if self.kind == "velocity" else views.range_time)
