"""The main window: it builds the panels, and connects them to the worker and to the commands."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from sdrradar.runs.replay import ReplayRun

from .dialogs.file_commands import FileCommands
from .dialogs.file_options import FileOptionsDialog
from .dialogs.radio import RadioDialog
from .dialogs.shortcuts import show_shortcuts
from .docks import Docks
from .map.scene_editor import SceneEditor
from .model.controller import Controller
from .model.file_facts import FileFacts, assumes_the_probe
from .model.preferences import Preferences
from .model.snapshots import Notice, Picture, State
from .model.worker import Worker
from .panels.commands import Commands
from .panels.settings.sidebar import Sidebar
from .panels.spectrum import SpectrumPanel
from .panels.status_bar import StatusBar
from .panels.targets import TargetsPanel
from .panels.tool_bar import ToolBar
from .panels.transport_bar import TransportBar
from .panels.waterfall import WaterfallPanel
from .qt import QAction, QShortcut, Qt, QtCore, QtGui, QtWidgets
from .redraw import RedrawScheduler
from .views.stack import ViewStack
from .views.target_menu import TargetMenu
from .widgets import plots, theme
from .widgets.icons import icon

# Five presses of the key zoom by ten.
_ZOOM_STEP = 1.6


class Window(QtWidgets.QMainWindow):
    """The console. `store` keeps its layout and display options from one run to the next."""

    def __init__(self, worker: Worker, store: QtCore.QSettings) -> None:
        super().__init__()
        self._worker, self._store, self._state = worker, store, worker.state
        self.setWindowIcon(icon("radar", theme.ACCENT))
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._build_widgets()
        self._lay_out()
        self._connect_views()
        self._connect_commands()
        self._restore()
        self._show_state(worker.state)
        self.map.canvas.setFocus()
        if isinstance(worker.run, ReplayRun) and assumes_the_probe(worker.run):
            self.controller.change_file_options()

    def _build_widgets(self) -> None:
        worker, menus = self._worker, QtWidgets.QMenuBar(self)
        self.setMenuBar(menus)
        self.controller, self.preferences = Controller(worker, self), Preferences(self)
        self.commands = Commands(menus, self.preferences)
        self.views = ViewStack(worker.pictures)
        self.map, self.banner = self.views.map, self.views.banner
        self.files = FileCommands(worker, self.controller, self.views)
        self.sidebar = Sidebar(self.controller, self.preferences, self.files)
        self.editor = SceneEditor(
            self.map, self.controller, self.preferences, self.sidebar.scene.snr.value
        )
        self.target_menu = TargetMenu(
            self.views, self.editor, self.controller, self.files.save_settings
        )
        self.targets, self.spectrum = TargetsPanel(), SpectrumPanel()
        self.waterfall = WaterfallPanel(worker.pictures, self.views)
        self.tools, self.status = ToolBar(worker, self.commands), StatusBar(worker)
        self.transport = TransportBar(self.controller, self.commands)
        self._redraw = RedrawScheduler(worker.pictures, self)

    def _lay_out(self) -> None:
        centre = QtWidgets.QWidget()
        column = plots.column_in(centre)
        column.addWidget(self.views, 1)
        column.addWidget(self.transport)
        self.setCentralWidget(centre)
        self.addToolBar(self.tools)
        self.setStatusBar(self.status)
        self.docks = Docks(
            self,
            self.commands.panels,
            self.sidebar,
            {"Targets": self.targets, "Waterfall": self.waterfall, "Spectrum": self.spectrum},
        )

    def _connect_views(self) -> None:
        # The map is drawn at every tick, plots about 8 times a second, and figures that must be
        # read about 4 times.
        refresh, panel, views = self._redraw.add, self.map, self.views
        refresh(panel, panel.show_picture)
        refresh(panel, lambda _: panel.show_cursor(), every=4)
        refresh(views.plan, views.plan.show_picture, every=2)
        refresh(views.spectrogram, views.spectrogram.show_picture, every=8)
        self._redraw.poll(views.spectrogram, views.spectrogram.refresh, every=3)
        self._redraw.poll(views.range_time, views.range_time.refresh, every=3)
        self._redraw.poll(self.waterfall, self.waterfall.refresh, every=4)
        refresh(self.spectrum, self.spectrum.show_picture, every=8)
        refresh(self.tools, self.tools.show_picture, every=4)
        refresh(self.targets, self.targets.show_picture, every=8)
        refresh(self.status, self._show_place, every=2)
        refresh(self.status, lambda p: self.status.show_picture(p, views.drawn), every=8)
        self._redraw.ticked.connect(self.tools.show_switches)
        self._redraw.ticked.connect(self.status.show_activity)
        self._redraw.ticked.connect(panel.follow_mouse)
        for view in (views, self.targets, self.waterfall, self.controller):
            self.preferences.changed.connect(view.set_display)
        self.targets.row_chosen.connect(lambda row: panel.put_cursor_on(row.point, row.track))
        self._worker.state_changed.connect(self._show_state)
        self.targets.row_opened.connect(lambda row: views.show_micro_doppler(row.track))
        self.targets.menu_wanted.connect(self.target_menu.show_for)
        self._worker.noticed.connect(self.banner.show_notice)
        self.files.saver.noticed.connect(self.banner.show_notice)
        self.controller.options_needed.connect(self._ask_for_options)

    def _connect_commands(self) -> None:
        commands, controller, files, worker = (
            self.commands,
            self.controller,
            self.files,
            self._worker,
        )
        effects: dict[QAction, Callable[[], object]] = {
            commands.open_recording: files.open_recording,
            commands.file_options: controller.change_file_options,
            commands.open_settings: files.open_settings,
            commands.save_picture: files.save_picture,
            commands.save_map: files.save_arrays,
            commands.save_run: files.save_run,
            commands.save_detections: files.save_detections,
            commands.save_settings: files.save_settings,
            commands.save_scene: files.save_scene,
            commands.quit: self.close,
            commands.connect_radio: self._choose_radio,
            commands.restart: controller.restart,
            commands.transmit: lambda: worker.set_transmit(not self.tools.transmit.isChecked()),
            commands.mute: lambda: worker.set_transmit(False),
            commands.record: files.toggle_recording,
            commands.record_as: files.record_as,
            commands.play: controller.toggle_playing,
            commands.step_back: lambda: controller.step(-1),
            commands.step_forward: lambda: controller.step(1),
            commands.rewind: lambda: controller.seek(0),
            commands.loop: lambda: controller.set_looping(commands.loop.isChecked()),
            commands.zoom_in: lambda: self.views.current.zoom(_ZOOM_STEP),
            commands.zoom_out: lambda: self.views.current.zoom(1 / _ZOOM_STEP),
            commands.fit: lambda: self.views.current.box.fit(),
            commands.clear_hold: controller.clear_hold,
            commands.full_screen: self._toggle_full_screen,
            commands.reset_layout: self.docks.reset,
            commands.help: lambda: show_shortcuts(self, commands.listing),
        }
        for index, action in enumerate(commands.views):
            effects[action] = partial(self.views.setCurrentIndex, index)
        for action, effect in effects.items():
            action.triggered.connect(lambda _=False, effect=effect: effect())
        QShortcut(QtGui.QKeySequence("Del"), self, self.editor.remove_hovered)

    def _show_place(self, picture: Picture) -> None:
        """Both at once, so that they never disagree."""
        self.transport.show_picture(picture)
        self.status.show_place(picture)

    def _show_state(self, state: State) -> None:
        before, self._state = self._state, state
        for part in (
            self.commands,
            self.sidebar,
            self.editor,
            self.views,
            self.waterfall,
            self.targets,
            self.tools,
            self.status,
            self.transport,
        ):
            part.show_state(state)
        self.setWindowTitle(f"{state.name} – sdrradar")
        if (state.source, state.failure) != (before.source, before.failure):
            restart = ("Restart", self.controller.restart)
            stopped = Notice(f"The radar has stopped. {state.failure}", "error", restart)
            self.banner.set_persistent(stopped if state.failure else None)
        elif state.stall != before.stall and not state.failure:
            self.banner.set_persistent(Notice(state.stall, "warning") if state.stall else None)

    def _choose_radio(self) -> None:
        dialog = RadioDialog(self, self.controller, str(self._store.value("radio", "")))
        dialog.accepted.connect(lambda: self._store.setValue("radio", dialog.radio))
        dialog.show()

    def _ask_for_options(self, facts: FileFacts, tried: Mapping[str, Any], problem: str) -> None:
        FileOptionsDialog(self, self.controller, facts, tried, problem).show()

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _restore(self) -> None:
        self.docks.restore(self._store)
        self.preferences.restore(self._store)

    def dispose(self) -> None:
        """Finish saving files, and destroy the widgets.

        Left to the garbage collector, they could be destroyed on another thread, which Qt forbids.
        """
        self._redraw.stop()
        self.files.saver.finish()
        self.deleteLater()
        QtCore.QCoreApplication.sendPostedEvents(self, QtCore.QEvent.Type.DeferredDelete)

    def closeEvent(self, event: QtGui.QCloseEvent | None) -> None:
        self._worker.set_transmit(False)
        self.docks.save(self._store)
        self.preferences.save(self._store)

    def dragEnterEvent(self, event: QtGui.QDragEnterEvent | None) -> None:
        if event and _dropped_file(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QtGui.QDropEvent | None) -> None:
        if event and (path := _dropped_file(event)):
            event.acceptProposedAction()
            self.controller.open_file(path)


def _dropped_file(event: QtGui.QDropEvent) -> Path | None:
    """The first local file of a drop. One is enough: either file of a SigMF pair opens it."""
    data = event.mimeData()
    urls = data.urls() if data else []
    return next((Path(url.toLocalFile()) for url in urls if url.isLocalFile()), None)
