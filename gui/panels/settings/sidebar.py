"""The tabs of settings beside the map."""

from ...dialogs.file_commands import FileCommands
from ...model.controller import Controller
from ...model.preferences import Preferences
from ...model.snapshots import State
from ...qt import Qt, QtWidgets
from .display import DisplayPanel
from .processing import ProcessingPanel
from .radar import RadarPanel
from .scene import ScenePanel

_WIDTH = 262


class Sidebar(QtWidgets.QTabWidget):
    def __init__(
        self, controller: Controller, preferences: Preferences, files: FileCommands
    ) -> None:
        super().__init__()
        self.radar = RadarPanel(controller, files.open_reference)
        self.processing = ProcessingPanel(controller)
        self.display = DisplayPanel(preferences)
        self.scene = ScenePanel(controller, files)
        for title, panel in (
            ("Radar", self.radar),
            ("Processing", self.processing),
            ("Display", self.display),
            ("Scene", self.scene),
        ):
            area = QtWidgets.QScrollArea()
            area.setWidget(panel)
            area.setWidgetResizable(True)
            area.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
            area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            self.addTab(area, title)
        self.setMinimumWidth(_WIDTH)
        preferences.changed.connect(self.display.set_display)

    def show_state(self, state: State) -> None:
        for panel in (self.radar, self.processing, self.scene):
            panel.show_state(state)
        self.setTabVisible(self.count() - 1, state.is_emulator)
