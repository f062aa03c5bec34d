"""Writing pictures, maps, tables and settings to files, on a background thread."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError, RadarError
from sdrradar.export.maps import PICTURE_SUFFIXES, plot, save_map
from sdrradar.export.paths import writable
from sdrradar.export.spectrograms import RangeTime, Spectrogram
from sdrradar.export.tables import CsvTable, TrackCsvTable, json_line
from sdrradar.planning.plan import Custom
from sdrradar.processing.result import Result
from sdrradar.runs.live.tuning import DEFAULT_SCENE
from sdrradar.runs.replay import ReplayRun
from sdrradar.settings import config_text

from ..formatting import cause_of
from ..qt import QtCore, QtGui, Signal
from .history.run_log import RunLog
from .scene_edits import starting_at
from .snapshots import Notice, Picture, State

Shown = Picture | Spectrogram | RangeTime

_RUN_SUFFIXES = (".csv", ".jsonl")
# Shorter than a notice lasts, so that one is always on show.
_PROGRESS_SECONDS = 2.0


class FileSaver(QtCore.QObject):
    """Overwrites without asking, as the file dialog has asked. `noticed` reports the outcome."""

    noticed = Signal(Notice)

    def __init__(self, parent: QtCore.QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, "saver")

    def picture(self, path: Path, shown: Shown | None, view: QtGui.QImage) -> None:
        """PNG is the `view` as on screen. PDF and SVG are a figure, if there is one to draw."""

        def write() -> None:
            if path.suffix.lower() == ".png":
                if not view.save(str(path)):
                    raise RadarError(f"Cannot write {path}. Check that the disk has room.")
            elif isinstance(shown, Picture):
                plot(shown.result, file=path, title=shown.plan.probe.name)
            elif shown:
                shown.save(path)

        self._save(path, PICTURE_SUFFIXES if shown else (".png",), write)

    def arrays(self, path: Path, shown: Shown) -> None:
        def write() -> None:
            if not isinstance(shown, Picture):
                shown.save(path)
            elif shown.result.map:
                save_map(shown.result.map, path)

        self._save(path, (".npz",), write)

    def log(self, log: RunLog, path: Path) -> None:
        """Every frame of a live run so far."""
        results = log.results()
        self._save(
            path, _RUN_SUFFIXES, lambda: f"{_write_run(path, results)} {log.problem}".strip()
        )

    def replay(self, file: Path, options: Mapping[str, Any], custom: Custom, path: Path) -> None:
        """Every frame of a file. It is processed afresh, whatever has been played or skipped."""

        def write() -> str:
            with ReplayRun(file, options, custom) as run:
                return _write_run(path, self._with_progress(run, path))

        self._save(path, _RUN_SUFFIXES, write)

    def _with_progress(self, run: ReplayRun, path: Path) -> Iterator[Result]:
        due = time.monotonic()
        for result in run:
            if time.monotonic() >= due:
                due += _PROGRESS_SECONDS
                share = run.cursor / run.timeline.frames
                self.noticed.emit(Notice(f"Saving {path.name}: {share:.0%} of the file is done."))
            yield result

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

    def _save(self, path: Path, suffixes: tuple[str, ...], write: Callable[[], str | None]) -> None:
        """`write` may return what to tell the user."""

        def job() -> None:
            try:
                writable(path, True, suffixes)
                outcome = write()
            except Exception as error:
                self.noticed.emit(Notice(cause_of(error), "error"))
            else:
                self.noticed.emit(Notice(outcome or f"Saved {path}."))

        self._thread.submit(job)


def _write_run(path: Path, results: Iterable[Result]) -> str:
    """JSON Lines, or a table of detections with one of tracks beside it. Returns a notice."""
    count, beside = 0, ""
    with ExitStack() as files:
        writers: list[Callable[[Result], object]]
        if path.suffix.lower() == ".csv":
            tracks = writable(path.with_suffix(".tracks.csv"), overwrite=path.exists())
            first, second = (files.enter_context(p.open("w", newline="")) for p in (path, tracks))
            writers = [CsvTable(first).write, TrackCsvTable(second).write]
            beside = f", and their tracks to {tracks.name}"
        else:
            lines = files.enter_context(path.open("w", newline=""))
            writers = [lambda result: lines.write(json_line(result))]
        for result in results:
            count += 1
            for write in writers:
                write(result)
    return f"Saved {count:,} frames to {path}{beside}."


def _is_edited(scene: Scene, source: str | None) -> bool:
    try:
        return scene.tables() != Scene.load(source or DEFAULT_SCENE).tables()
    except InputError:
        return True


def _write(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8")
