"""Writing pictures, maps, tables and settings to files, on a background thread."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError, RadarError
from sdrradar.export.maps import PICTURE_SUFFIXES, plot, save_map
from sdrradar.export.paths import writable
from sdrradar.export.tables import CsvTable, json_line
from sdrradar.runs.live.tuning import DEFAULT_SCENE
from sdrradar.settings import config_text

from ..formatting import cause_of
from ..qt import QtCore, QtGui, Signal
from .scene_edits import starting_at
from .snapshots import Notice, Picture, State


class FileSaver(QtCore.QObject):
    """Overwrites without asking, as the file dialog has asked. `noticed` reports the outcome."""

    noticed = Signal(Notice)

    def __init__(self, parent: QtCore.QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, "saver")

    def picture(self, path: Path, picture: Picture, view: QtGui.QImage) -> None:
        """PNG is the `view` as on screen. PDF and SVG are a figure of the whole frame."""

        def write() -> None:
            if path.suffix.lower() != ".png":
                plot(picture.result, file=path, title=picture.plan.probe.name)
            elif not view.save(str(path), "PNG"):
                raise RadarError(f"Cannot write {path}. Check that the disk has room.")

        self._save(path, PICTURE_SUFFIXES, write)

    def map(self, path: Path, picture: Picture) -> None:
        if (ambiguity := picture.result.map) is not None:
            self._save(path, (".npz",), lambda: save_map(ambiguity, path))

    def detections(self, path: Path, picture: Picture) -> None:
        def write() -> None:
            with path.open("w", newline="") as file:
                if path.suffix.lower() == ".csv":
                    CsvTable(file).write(picture.result)
                else:
                    file.write(json_line(picture.result))

        self._save(path, (".csv", ".json"), write)

    def scene(self, path: Path, scene: Scene, time: float) -> None:
        """The saved scene begins with its targets where they are at this time."""
        self._save(path, (".toml",), lambda: _write(path, starting_at(scene, time).to_toml()))

    def settings(self, path: Path, state: State, scene_time: float) -> None:
        """A config that the command line reruns. An edited scene is written beside it."""

        def write() -> None:
            settings = state.settings
            if state.scene and state.is_emulator and _is_edited(state.scene, settings.scene):
                beside = writable(path.with_suffix(".scene.toml"), overwrite=path.exists())
                _write(beside, starting_at(state.scene, scene_time).to_toml())
                settings = settings.model_copy(update={"scene": str(beside)})
            _write(path, config_text(settings))

        self._save(path, (".toml",), write)

    def finish(self) -> None:
        """Wait for the files that are being written."""
        self._thread.shutdown()

    def _save(self, path: Path, suffixes: tuple[str, ...], write: Callable[[], None]) -> None:
        def job() -> None:
            try:
                writable(path, True, suffixes)
                write()
            except Exception as error:
                self.noticed.emit(Notice(cause_of(error), "error"))
            else:
                self.noticed.emit(Notice(f"Saved {path}."))

        self._thread.submit(job)


def _is_edited(scene: Scene, source: str | None) -> bool:
    try:
        return scene.tables() != Scene.load(source or DEFAULT_SCENE).tables()
    except InputError:
        return True


def _write(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8")
