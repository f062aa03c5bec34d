"""The middle of the window: the map, or a view in its place."""

from ..map.panel import MapPanel
from ..model.picture_builder import PictureBuilder
from ..model.preferences import DisplayOptions
from ..model.snapshots import State
from ..qt import Qt, QtGui, QtWidgets
from ..widgets import plots
from ..widgets.banner import Banner
from .plan import PlanView
from .spectrogram import SpectrogramView
from .time_plot import TimePlot


class ViewStack(QtWidgets.QTabWidget):
    """A tab for each view, with the banner over whichever is on show."""

    def __init__(self, pictures: PictureBuilder) -> None:
        super().__init__()
        self._micro_doppler = pictures.micro_doppler
        self.map, self.spectrogram = MapPanel(), SpectrogramView(pictures)
        self.range_time, self.plan = TimePlot(pictures, "range"), PlanView()
        self._plots = self.map, self.spectrogram.plot, self.range_time, self.plan
        self.addTab(self.map, "Map")
        self.addTab(self.spectrogram, "Micro-Doppler")
        self.addTab(self.range_time, "Range against time")
        self.addTab(self.plan, "Plan")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.banner = Banner(self)
        self.currentChanged.connect(self._note_view)
        self.map.box.zoom_changed.connect(self._gate_to_map)
        self.spectrogram.noticed.connect(self.banner.show_notice)

    @property
    def current(self) -> MapPanel | TimePlot | PlanView:
        """The plot that is on show."""
        return self._plots[self.currentIndex()]

    @property
    def drawn(self) -> int:
        """How many pictures have reached the screen."""
        plotted = (self.map, self.spectrogram.plot, self.range_time)
        return sum(each.heatmap_item.drawn for each in plotted) + self.plan.drawn

    def set_display(self, display: DisplayOptions) -> None:
        for view in (self.spectrogram, *self._plots):
            view.set_display(display)

    def show_state(self, state: State) -> None:
        for view in (self.spectrogram, *self._plots):
            view.show_state(state)

    def show_micro_doppler(self, track: int | None) -> None:
        self.spectrogram.follow(track)
        self.setCurrentWidget(self.spectrogram)

    def snapshot(self) -> QtGui.QImage:
        """The view as it is on screen, less any message."""
        return (self.currentWidget() or self).grab().toImage()

    def resizeEvent(self, event: QtGui.QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self.banner.place()

    def _note_view(self) -> None:
        self._micro_doppler.is_shown = self.currentWidget() is self.spectrogram
        self.current.canvas.setFocus()

    def _gate_to_map(self) -> None:
        box = self.map.box
        self.spectrogram.set_gate(plots.view_of(box)[0] if box.is_zoomed else None)
