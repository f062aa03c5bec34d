"""A live radar in the hands of a program."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import FrameType
from typing import Any, Literal, Self, Unpack

from sdrradar.api.options import File, LiveOptions, documented, split
from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError, RadarError
from sdrradar.processing.result import Result
from sdrradar.runs.limit import Limit
from sdrradar.runs.live import LiveRun
from sdrradar.settings.layers import checked


class Radar:
    """What `sdrradar.live` returns. Iterate over it for a `Result` a frame, each with its map.

    The radio opens at ``with``, and transmits from when the first result is asked for. It is muted
    however the block is left: by its end, an exception, Ctrl-C, SIGTERM or SIGHUP. A real radio
    does not wait, so a slow loop loses frames, which ``dropped_samples`` counts.
    """

    def __init__(self, open_run: Callable[[], LiveRun], limit: Limit, record: File | None) -> None:
        self._open_run, self._limit, self._first_recording = open_run, limit, record
        self._opened: LiveRun | None = None

    def __enter__(self) -> Self:
        if self._opened:
            raise RadarError("This radar is already running.")
        with ExitStack() as steps:
            steps.enter_context(_signals_unwind())
            self._opened = steps.enter_context(self._open_run())
            steps.callback(setattr, self, "_opened", None)
            if self._first_recording is not None:
                self.record(self._first_recording)
            self._closing = steps.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        with self._closing:
            self._run.set_transmit(False)
            self.stop_recording()

    @property
    def _run(self) -> LiveRun:
        if self._opened is None:
            raise RadarError("The radar runs only within `with sdrradar.live(...) as radar:`.")
        return self._opened

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Result:
        result = next(self._limit.results(self._run), None)
        if result is None or self._limit.is_reached:
            self._run.set_transmit(False)
        if result is None:
            raise StopIteration
        return result

    @property
    def settings(self) -> dict[str, Any]:
        """Every option in force, with its default settled and as the radio read it back."""
        return self._run.plan.settings.model_dump(exclude_none=True)

    @property
    def transmit(self) -> bool:
        """Whether the transmitter is on. Set it to switch, from any thread."""
        return self._run.is_transmitting

    @transmit.setter
    def transmit(self, on: bool) -> None:
        self._run.set_transmit(on)

    @documented(LiveOptions)
    def set(self, *, scene: Scene | File | None = None, **options: Unpack[LiveOptions]) -> None:
        """Change options, where None restores a default. On `InputError` nothing changes.

        The stream restarts, and with it the tracks.

        Args:
            scene: Another scene for the emulator. A `Scene` given alone keeps the stream going.
        """
        run = self._run
        if scene is not None and run.scene is None:
            raise InputError("Only the emulator has a scene.")
        if isinstance(scene, Scene) and not options:
            run.set_scene(scene)
            return
        changes, custom = split(options, run.plan.custom)
        if not isinstance(scene, Scene | None):
            changes, scene = changes | {"scene": scene}, None
        run.apply(changes, scene, custom)

    def record(
        self, path: File, *, format: Literal["cf32", "cs16"] = "cf32", overwrite: bool = False
    ) -> Path:
        """Record the samples from now on as SigMF, and return the metadata file's path."""
        run = self._run
        checked({"record": os.fspath(path), "record_format": format})
        run.start_recording(Path(path), format, overwrite)
        assert run.recorder
        return run.recorder.path

    def stop_recording(self) -> None:
        """Finish any recording, just after the frame of the latest result."""
        self._run.stop_recording(at_last_result=True)


@contextmanager
def _signals_unwind() -> Iterator[None]:
    """Turn the signals that would kill the process on the spot into `SystemExit`."""

    def leave(number: int, frame: FrameType | None) -> None:
        raise SystemExit(128 + number)  # The status that a shell gives for a signal.

    names = ("SIGTERM", "SIGHUP", "SIGQUIT")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    taken = [each for each in numbers if is_main and signal.getsignal(each) == signal.SIG_DFL]
    try:
        for number in taken:
            signal.signal(number, leave)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
