"""The Scene tab: choosing, emptying and saving the emulator's scene."""

from collections.abc import Callable

from sdrradar.emulator.scene import bundled_scenes
from sdrradar.runs.live.tuning import DEFAULT_SCENE

from ...dialogs.file_commands import FileCommands
from ...model.controller import Controller
from ...model.scene_edits import without_targets
from ...model.snapshots import State
from ...qt import Qt, QtWidgets
from ...widgets.form import Form
from ...widgets.inputs import Choice, Stepper
from ...widgets.labels import label

# In characters. A longer one would push the buttons out of sight.
_LONGEST_DESCRIPTION = 300
_HINT = "Double-click the map to add a target. Drag one to move it, or right-click it to remove it."


class ScenePanel(Form):
    """The form. Its `snr` input is the level of the next target to be added."""

    def __init__(self, controller: Controller, files: FileCommands) -> None:
        super().__init__()
        self.add_heading("Scene")
        self.bundled = Choice({name: name for name in bundled_scenes()}, "from a file")
        self.bundled.chosen.connect(controller.load_scene)
        self.add_row("Playing", self.bundled, "Settings that you have changed win over a scene's.")
        self.description = self.add_row("", label(wraps=True))
        self.description.setMinimumWidth(1)
        self._add_button("Open a scene…", files.open_scene)
        self._add_button("Save the scene…", files.save_scene)

        self.add_heading("Targets")
        self.add_row("", label(_HINT, "muted", wraps=True))
        self.count = self.add_row("In the scene", label())
        self.snr = Stepper(-20, 100, "dB", 5)
        self.snr.show_value(30)
        self.add_row("New target", self.snr, "Its SNR after integration over a frame.")
        self._add_button(
            "Remove all", lambda: controller.edit_scene(lambda scene, *_: without_targets(scene))
        )

    def show_state(self, state: State) -> None:
        self.setEnabled(state.failure is None)
        if state.scene:
            self.bundled.show_value(state.settings.scene or DEFAULT_SCENE)
            self.description.setText(state.scene.description[:_LONGEST_DESCRIPTION])
            self.count.setText(str(len(state.scene.targets)))

    def _add_button(self, text: str, action: Callable[[], None]) -> None:
        button = self.add_row("", QtWidgets.QPushButton(text))
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.clicked.connect(lambda: action())
