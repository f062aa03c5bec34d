"""The user's operations on the radar. Each queues a task for the worker, and returns at once."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError, RadarError
from sdrradar.planning.plan import Plan
from sdrradar.runs.live import LiveRun
from sdrradar.runs.replay import ReplayRun
from sdrradar.runs.run import Run
from sdrradar.settings import Settings, read_config

from ..formatting import cause_of
from ..qt import QtCore, Signal
from .file_facts import FileFacts, examine
from .preferences import DisplayOptions
from .snapshots import Notice
from .sources import open_live, open_replay, preset_changes
from .worker import Worker

_Run = TypeVar("_Run", bound=Run)
_OF_THE_SOURCE = {
    "radio",
    "seed",
    "scene",
    "format",
    "channel",
    "variable",
    "pulses",
    "real",
    "swap_iq",
}

SceneEdit = Callable[[Scene, float, Plan], Scene]
"""Gives a new scene from the one being played, its time in s and the plan."""


class Controller(QtCore.QObject):
    """Turns requests from the widgets into tasks that the worker runs between frames.

    A task for a live run is dropped if a replay is running when its turn comes, and vice versa.

    `options_needed` is emitted when a file is not to be opened without more options. It carries
    the `FileFacts`, the options that were tried, and why they failed.
    """

    options_needed = Signal(object, object, object)

    def __init__(self, worker: Worker, parent: QtCore.QObject) -> None:
        super().__init__(parent)
        self._worker = worker

    # Settings

    def apply(self, changes: Mapping[str, Any], notice: Notice | None = None) -> None:
        """Change options, where None restores a default. The notice is shown if that works."""

        def task() -> None:
            self._apply(changes)
            if notice:
                self._notify(notice)

        self._submit(task, key=frozenset(changes))

    def apply_preset(self, name: str) -> None:
        self._submit(lambda: self._apply(preset_changes(name)), key="preset")

    def apply_config(self, path: Path) -> None:
        """Replace the settings with a config file's, but keep those that select the source."""

        def task() -> None:
            given = {k: v for k, v in read_config(path).items() if k in Settings.model_fields}
            cleared = dict.fromkeys(Settings.model_fields.keys() - _OF_THE_SOURCE)
            self._apply(cleared | given)

        self._submit(task)

    def set_display(self, display: DisplayOptions) -> None:
        def task() -> None:
            pictures = self._worker.pictures
            pictures.persistence.frames = display.averaged_frames
            pictures.persistence.holds = display.holds
            pictures.range_time.set_seconds(display.waterfall_seconds)

        self._worker.tasks.put(task, "display")

    def clear_hold(self) -> None:
        self._submit(self._worker.pictures.persistence.clear)

    def _apply(self, changes: Mapping[str, Any]) -> None:
        run = self._worker.run
        if (
            isinstance(run, LiveRun)
            and run.settings.receive_only
            and run.settings.radio != "emulator"
        ):
            # A preset or a config may end that, and the carrier may be a broadcaster's.
            run.set_transmit(False)
        run.apply(changes)
        self._worker.playback.steps = 1

    # Sources

    def open_live(self, options: Mapping[str, Any]) -> None:
        self._worker.request_run(lambda: self._open_live(options))

    def open_file(self, path: Path, options: Mapping[str, Any] | None = None) -> None:
        """Replay a file under these options alone. With None, those of a foreign file are asked."""
        self._worker.request_run(lambda: self._open_file(path, options))

    def ask_about(self, path: Path, options: Mapping[str, Any], problem: str = "") -> None:
        """Have a file's options asked for, beginning with these."""
        self._worker.tasks.put(lambda: self._ask_about(path, options, problem))

    def change_file_options(self) -> None:
        if isinstance(run := self._worker.run, ReplayRun):
            self.ask_about(run.path, run.options)

    def restart(self) -> None:
        """Open the same source again, with the same options."""
        run = self._worker.run
        if isinstance(run, ReplayRun):
            self.open_file(run.path, run.options)
        else:
            self.open_live(run.options)

    def _open_live(self, options: Mapping[str, Any]) -> None:
        worker, radio = self._worker, options.get("radio", "emulator")
        self._notify(
            Notice("Starting the emulator…" if radio == "emulator" else f"Opening {radio}…")
        )
        # A radio takes one client, so it must be let go before it can be opened again.
        is_same = isinstance(worker.run, LiveRun) and worker.run.settings.radio == radio
        is_released = is_same and radio != "emulator"
        if is_released:
            worker.close_run(worker.run)
        try:
            run = open_live(options)
        except (RadarError, OSError) as error:
            if is_released:
                worker.fail(error)
            raise InputError(cause_of(error)) from error
        worker.replace_run(run)
        if radio != "emulator" and not run.settings.receive_only:
            gain = f"{run.plan.settings.tx_gain:g} dB"
            self._notify(Notice(f"Connected with the transmitter off. Its gain is {gain}."))

    def _open_file(self, path: Path, options: Mapping[str, Any] | None) -> None:
        try:
            if options is None and not (facts := examine(path)).is_own:
                self.options_needed.emit(facts, {}, "")
                return
            run = open_replay(path, options or {})
        except InputError as error:
            ask = partial(self.ask_about, path, options or {}, str(error))
            if options:
                ask()
            else:
                self._notify(Notice(str(error), "error", ("Options…", ask)))
        except (RadarError, OSError) as error:
            raise InputError(cause_of(error)) from error
        else:
            self._worker.replace_run(run)
            notes = run.timeline.notes
            offer = ("Options…", self.change_file_options) if options else None
            self._notify(Notice("\n".join(notes), "warning" if len(notes) > 1 else "info", offer))

    def _ask_about(self, path: Path, options: Mapping[str, Any], problem: str) -> None:
        facts = FileFacts(path)
        with suppress(RadarError, OSError):
            facts = examine(path)
        self.options_needed.emit(facts, options, problem)

    # Live runs

    def start_recording(self, path: Path, *, overwrite: bool = False) -> None:
        def task(run: LiveRun) -> None:
            try:
                run.start_recording(path, overwrite=overwrite)
            except (RadarError, OSError) as error:
                raise InputError(cause_of(error)) from error

        self._submit_for(LiveRun, task)

    def stop_recording(self) -> None:
        def task(run: LiveRun) -> None:
            if recorder := run.recorder:
                run.stop_recording()
                text = f"Recorded {recorder.seconds:.1f} s to {recorder.path}."
                self._notify(Notice(text, offer=("Replay", lambda: self.open_file(recorder.path))))

        self._submit_for(LiveRun, task)

    def load_scene(self, source: str) -> None:
        """Play a scene file or a bundled scene, under the settings that it suggests."""

        def task(run: LiveRun) -> None:
            if source == run.options.get("scene"):
                run.set_scene(Scene.load(source))
            else:
                run.apply({"scene": source})

        self._submit_for(LiveRun, task, "scene")

    def edit_scene(self, edit: SceneEdit, key: Hashable = None) -> None:
        def task(run: LiveRun) -> None:
            if run.scene:
                run.set_scene(edit(run.scene, run.scene_time, run.plan))

        self._submit_for(LiveRun, task, key)

    # Replays

    def toggle_playing(self) -> None:
        """Play or pause. Playing from the end begins again."""

        def task(run: ReplayRun) -> None:
            playback = self._worker.playback
            playback.is_playing = not playback.is_playing
            if playback.is_playing and (playback.has_ended or run.cursor >= run.timeline.frames):
                self._seek(run, 0)

        self._submit_for(ReplayRun, task)

    def step(self, frames: int) -> None:
        """Pause, and show the frame this many after the one on show."""

        def task(run: ReplayRun) -> None:
            playback = self._worker.playback
            playback.is_playing = False
            if frames == 1:
                playback.steps += 1  # A seek would reset the tracker.
            else:
                self._seek(run, run.cursor - 1 + playback.steps + frames)

        self._submit_for(ReplayRun, task)

    def seek(self, frame: int) -> None:
        self._submit_for(ReplayRun, lambda run: self._seek(run, frame), "seek")

    def set_speed(self, speed: float) -> None:
        self._submit(lambda: setattr(self._worker.playback, "speed", speed))

    def set_looping(self, loops: bool) -> None:
        self._submit_for(ReplayRun, lambda run: setattr(run, "loops", loops))

    def _seek(self, run: ReplayRun, frame: int) -> None:
        run.seek(min(max(frame, 0), run.timeline.frames - 1))
        self._worker.pictures.jump()
        self._worker.playback.steps = 1

    def _submit(self, action: Callable[[], None], key: Hashable = None) -> None:
        """Queue a task that is skipped if the run has failed: new settings would transmit again."""
        self._worker.tasks.put(lambda: None if self._worker.failure else action(), key)

    def _submit_for(
        self, kind: type[_Run], action: Callable[[_Run], None], key: Hashable = None
    ) -> None:
        """Queue a task that is skipped unless the run is of this kind."""

        def task() -> None:
            if isinstance(run := self._worker.run, kind):
                action(run)

        self._submit(task, key)

    def _notify(self, notice: Notice) -> None:
        self._worker.noticed.emit(notice)
