"""The commands that open or write a file: each asks for its name, then has the work done."""

import itertools
import time
from pathlib import Path

from sdrradar.iq.sigmf.names import META_SUFFIX, pair_of

from ..map.panel import MapPanel
from ..model.controller import Controller
from ..model.file_saver import FileSaver
from ..model.worker import Worker
from .file_chooser import FileChooser

RECORDINGS = [
    "Recordings (*.sigmf-meta *.sigmf *.sigmf-collection *.cf32 *.cs16 *.cs8 *.cu8 *.cfile "
    "*.iq *.raw *.bin *.dat *.wav *.npy *.npz *.mat *.blue)",
    "All files (*)",
]


class FileCommands:
    """The file commands. A save captures what is on show at once, before it asks for a name."""

    def __init__(self, worker: Worker, controller: Controller, panel: MapPanel) -> None:
        self._worker, self._controller, self._panel = worker, controller, panel
        self.chooser, self.saver = FileChooser(panel), FileSaver(panel)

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
        if picture := self._panel.picture:
            view = self._panel.snapshot()
            self.chooser.save(
                "Save the picture",
                _stamped("picture"),
                {".png": "As on screen", ".pdf": "PDF figure", ".svg": "SVG figure"},
                lambda path: self.saver.picture(path, picture, view),
            )

    def save_map(self) -> None:
        if picture := self._panel.picture:
            self.chooser.save(
                "Save the map",
                _stamped("map"),
                {".npz": "NumPy arrays"},
                lambda path: self.saver.map(path, picture),
            )

    def save_detections(self) -> None:
        if picture := self._panel.picture:
            self.chooser.save(
                "Save the detections",
                _stamped("detections"),
                {".csv": "Table", ".json": "JSON, with tracks"},
                lambda path: self.saver.detections(path, picture),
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

    def _scene_time(self) -> float:
        return self._panel.picture.scene_time if self._panel.picture else 0.0


def _stamped(word: str) -> str:
    return time.strftime(f"{word}-%Y%m%d-%H%M%S")


def _unused(base: Path) -> Path:
    names = itertools.chain([base], (Path(f"{base}-{n}") for n in itertools.count(2)))
    return next(name for name in names if not any(each.exists() for each in pair_of(name)))
