"""Every command of the menus, with its shortcut. The window connects them to what they do."""

from ..formatting import plain_tip
from ..model.preferences import DisplayOptions, Preferences
from ..model.snapshots import State
from ..qt import QAction, QtGui, QtWidgets


class Commands:
    """Fills a menu bar.

    Attributes:
        panels: The menu that shows and hides the docks.
        listing: Each menu's title, with its commands that have a shortcut.
    """

    def __init__(self, bar: QtWidgets.QMenuBar, preferences: Preferences) -> None:
        self._bar, self._preferences = bar, preferences
        self._toggles: dict[str, QAction] = {}
        self.listing: dict[str, list[QAction]] = {}
        self._file_menu()
        self._radar_menu()
        self._replay_menu()
        self._view_menu()
        self._begin("&Help")
        self.help = self._add("&Keys and mouse", "F1")
        preferences.changed.connect(self._show_display)

    def _file_menu(self) -> None:
        self._begin("&File")
        self.open_recording = self._add("&Open a recording…", "Ctrl+O", "Or drop it on the window.")
        self.file_options = self._add("&How to read this recording…")
        self.open_settings = self._add("&Load settings…", "Ctrl+L")
        self._menu.addSeparator()
        self.save_picture = self._add("Save the &picture…", "Ctrl+P")
        self.save_map = self._add("Save the view's &arrays…", "Ctrl+M")
        self.save_detections = self._add("Save this frame's &detections…", "Ctrl+D")
        self.save_run = self._add("Save the whole &run's detections…", "Ctrl+Shift+D")
        self.save_settings = self._add("Save the &settings…", "Ctrl+S")
        self.save_scene = self._add("Save the s&cene…")
        self._menu.addSeparator()
        self.quit = self._add("&Quit", "Ctrl+Q")

    def _radar_menu(self) -> None:
        self._begin("&Radar")
        self.connect_radio = self._add("&Choose a radio…", "Ctrl+K")
        self.restart = self._add("Re&start", "F5")
        self._menu.addSeparator()
        self.transmit = self._add("&Transmit on or off", "Ctrl+T", "Esc always turns it off.")
        self.mute = self._add("Transmitter o&ff", "Esc")
        self._menu.addSeparator()
        self.record = self._add(
            "&Record or stop", "Ctrl+R", "Writes SigMF to the last folder used."
        )
        self.record_as = self._add("Record &as…", "Ctrl+Shift+R")
        for action in (self.transmit, self.record):
            action.setAutoRepeat(False)

    def _replay_menu(self) -> None:
        self._begin("Re&play")
        self.play = self._add("&Play or pause", "Space")
        self.step_back = self._add("Step &back", "Left")
        self.step_forward = self._add("Step &forward", "Right")
        self.rewind = self._add("Go to the &start", "Home")
        self.loop = self._add("&Loop", "Shift+L")
        self.loop.setCheckable(True)

    def _view_menu(self) -> None:
        self._begin("&View")
        self.views = [
            self._add(text, str(number))
            for number, text in enumerate(
                ("&Map", "Micro-D&oppler", "Ran&ge against time", "Pla&n"), 1
            )
        ]
        self._menu.addSeparator()
        self.zoom_in = self._add("Zoom &in", "+, =")
        self.zoom_out = self._add("&Zoom out", "-")
        self.fit = self._add("Show the &whole view", "F")
        self._add_toggle("&Lock the axes", "L", "locks_axes")
        self._add_toggle("&Units of µs and Hz", "U", "shows_delay")
        self._menu.addSeparator()
        self._add_toggle("Max-&hold", "H", "holds")
        self.clear_hold = self._add("Clear the hold and the &average", "Shift+H")
        self._menu.addSeparator()
        self._add_toggle("&Detections", "D", "shows_detections")
        self._add_toggle("&Truth", "T", "shows_truth")
        self._add_toggle("&Static scene", "S", "shows_static")
        self._add_toggle("&Cuts", "C", "shows_cuts")
        self._menu.addSeparator()
        self.panels = QtWidgets.QMenu("&Panels", self._menu)
        self._menu.addMenu(self.panels)
        self.full_screen = self._add("&Full screen", "F11")
        self.reset_layout = self._add("&Reset the layout")

    def show_state(self, state: State) -> None:
        """Enable only the commands that the source supports. Muting is always enabled."""
        is_running = state.failure is None
        for action in (self.play, self.step_back, self.step_forward, self.rewind, self.loop):
            action.setEnabled(is_running and not state.is_live)
        for action in (self.record, self.record_as):
            action.setEnabled(is_running and state.is_live)
        self.transmit.setEnabled(state.is_live)
        self.file_options.setEnabled(not state.is_live)
        self.open_settings.setEnabled(is_running)
        self.save_scene.setEnabled(state.scene is not None)
        self.loop.setChecked(bool(state.transport and state.transport.loops))

    def _show_display(self, display: DisplayOptions) -> None:
        for name, action in self._toggles.items():
            action.setChecked(getattr(display, name))

    def _begin(self, title: str) -> None:
        self._menu = QtWidgets.QMenu(title, self._bar)
        self._bar.addMenu(self._menu)
        self._listed = self.listing[title.replace("&", "")] = []

    def _add(self, text: str, keys: str = "", tip: str = "") -> QAction:
        action = QAction(text, self._menu)
        self._menu.addAction(action)
        if keys:
            action.setShortcuts([QtGui.QKeySequence(key) for key in keys.split(", ")])
            action.setToolTip(plain_tip(f"{action.iconText().rstrip('…')} ({keys}). {tip}"))
            self._listed.append(action)
        return action

    def _add_toggle(self, text: str, keys: str, name: str) -> None:
        action = self._toggles[name] = self._add(text, keys)
        action.setCheckable(True)
        action.triggered.connect(lambda is_on: self._preferences.change(**{name: is_on}))
