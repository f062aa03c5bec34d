"""The commands that open or write a file: each asks for its name, then has the work done."""

import itertools
import time
from functools import partial
from pathlib import Path

from sdrradar.export.spectrograms import RangeTime, Spectrogram
from sdrradar.iq.sigmf.names import META_SUFFIX, pair_of
from sdrradar.runs.replay import ReplayRun

from ..model.controller import Controller
from ..model.file_saver import FileSaver, Shown
from ..model.history.exporting import exported
from ..model.snapshots import Notice, Picture
from ..model.worker import Worker
from ..views.stack import ViewStack
from ..views.time_plot import TimePlot
from ..widgets import plots
from .file_chooser import FileChooser

RECORDINGS = [
    "Recordings (*.sigmf-meta *.sigmf *.sigmf-collection *.cf32 *.cs16 *.cs8 *.cu8 *.cfile "
    "*.iq *.raw *.bin *.dat *.wav *.npy *.npz *.mat *.blue *.sc16q11 *.rspduo *.complex16s)",
    "All files (*)",
]


class FileCommands:
    """The file commands. A save captures what is on show at once, before it asks for a name."""

    def __init__(self, worker: Worker, controller: Controller, views: ViewStack) -> None:
        self._worker, self._controller, self._views = worker, controller, views
        self.chooser, self.saver = FileChooser(views), FileSaver(views)

    def open_recording(self) -> None:
        self.chooser.open("Open a recording", RECORDINGS, self._controller.open_file)

    def open_reference(self) -> None:
        self.chooser.open(
            "Open a reference", RECORDINGS, lambda path: self._controller.apply({"reference": path})
        )

    def open_scene(self) -> None:
        self.chooser.open(
            "Open a scene", ["Scenes (*.toml)"], lambda path: self._controller.load_scene(str(path))
        )

    def open_settings(self) -> None:
        self.chooser.open("Load settings", ["Configs (*.toml)"], self._controller.apply_config)

    def toggle_recording(self) -> None:
        """A recording begins at once, under a name made from the time."""
        if self._worker.state.recording:
            self._controller.stop_recording()
        else:
            self._controller.start_recording(_unused(self.chooser.folder / _stamped("radar")))

    def record_as(self) -> None:
        def start(path: Path) -> None:
            # The dialog confirmed overwriting only if this very file exists, not its data file.
            self._controller.start_recording(path, overwrite=path.exists())

        self.chooser.save("Record", _stamped("radar"), {META_SUFFIX: "SigMF"}, start)

    def save_picture(self) -> None:
        image, is_plan = self._views.snapshot(), self._views.current is self._views.plan
        shown = None if is_plan else self._shown()
        figures = {".pdf": "PDF figure", ".svg": "SVG figure"} if shown else {}
        if shown or is_plan:
            self.chooser.save(
                "Save the picture",
                _stamped("picture"),
                {".png": "As on screen"} | figures,
                lambda path: self.saver.picture(path, shown, image),
            )

    def save_arrays(self) -> None:
        view, kinds = self._views.current, {".npz": "NumPy arrays"}
        if shown := self._shown():
            stem = _stamped(f"{view.kind}-time" if isinstance(view, TimePlot) else "map")
            self.chooser.save(
                "Save the arrays", stem, kinds, lambda path: self.saver.arrays(path, shown)
            )

    def save_detections(self) -> None:
        if picture := self._picture:
            self.chooser.save(
                "Save this frame's detections",
                _stamped("detections"),
                {".csv": "Table", ".json": "JSON, with tracks"},
                lambda path: self.saver.detections(path, picture),
            )

    def save_run(self) -> None:
        """A live run is saved up to the moment that the file is named."""
        run, log = self._worker.run, self._worker.pictures.log
        if isinstance(run, ReplayRun):
            save = partial(self.saver.replay, run.path, run.options, run.timeline.custom)
        else:
            save = partial(self.saver.log, log)
        kinds = {".csv": "Tables of detections and of tracks", ".jsonl": "JSON Lines"}
        self.chooser.save(
            "Save the whole run's detections and tracks", _stamped("run"), kinds, save
        )

    def save_scene(self) -> None:
        scene, now = self._worker.state.scene, self._scene_time()
        if scene:
            self.chooser.save(
                "Save the scene",
                "scene",
                {".toml": "Scenes"},
                lambda path: self.saver.scene(path, scene, now),
            )

    def save_settings(self) -> None:
        state, now = self._worker.state, self._scene_time()
        self.chooser.save(
            "Save the settings",
            "radar",
            {".toml": "Configs"},
            lambda path: self.saver.settings(path, state, now),
        )

    @property
    def _picture(self) -> Picture | None:
        """The frame on show, or while the map is out of sight, the newest."""
        panel = self._views.map
        return panel.picture if panel.isVisible() else self._worker.pictures.newest

    def _scene_time(self) -> float:
        return picture.scene_time if (picture := self._picture) else 0.0

    def _shown(self) -> Shown | None:
        view = self._views.current
        return self._history(view) if isinstance(view, TimePlot) else self._picture

    def _history(self, plot: TimePlot) -> Spectrogram | RangeTime | None:
        """What is in view, or else None with a notice."""
        window = self._worker.pictures.micro_doppler.spectrogram.window
        seen = plot.strip and plot.strip.within(*plots.view_of(plot.box))
        if not (seen and seen.noise.any()):
            self.saver.noticed.emit(Notice("There is nothing in this view to save yet.", "error"))
            return None
        return exported(seen, plot.plan, window if plot.kind == "velocity" else None)


def _stamped(word: str) -> str:
    return time.strftime(f"{word}-%Y%m%d-%H%M%S")


def _unused(base: Path) -> Path:
    names = itertools.chain([base], (Path(f"{base}-{n}") for n in itertools.count(2)))
    return next(name for name in names if not any(each.exists() for each in pair_of(name)))
