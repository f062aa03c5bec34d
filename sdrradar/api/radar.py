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
from sdrradar.export.channels import ChannelSaver
from sdrradar.export.paths import writable
from sdrradar.processing.result import Result
from sdrradar.runs.limit import Limit
from sdrradar.runs.live import LiveRun
from sdrradar.settings import Outputs
from sdrradar.settings.layers import checked


class Radar:
    """What `sdrradar.live` returns. Iterate over it for a `Result` a frame, each with its map.

    The radio opens at ``with``, and transmits from when the first result is asked for. It is muted
    however the block is left: by its end, an exception, Ctrl-C, SIGTERM or SIGHUP. A real radio
    does not wait, so a slow loop loses frames, which ``dropped_samples`` counts.
    """

    # `radar.tx_gain = -10` must fail, and not pass for a change of gain.
    __slots__ = ("_channel", "_closing", "_limit", "_open_run", "_opened", "_outputs")

    def __init__(self, open_run: Callable[[], LiveRun], outputs: Outputs) -> None:
        self._open_run, self._outputs = open_run, outputs
        self._opened: LiveRun | None = None

    def __enter__(self) -> Self:
        if self._opened:
            raise RadarError("This radar is already running.")
        with ExitStack() as steps:
            steps.enter_context(_signals_unwind())
            self._opened = steps.enter_context(self._open_run())
            steps.callback(setattr, self, "_opened", None)
            self._limit = Limit(self._outputs.frames, self._outputs.seconds)
            self._channel = None
            if name := self._outputs.save_channel:
                path = writable(name, self._outputs.overwrite, (".npz",))
                self._channel = ChannelSaver(path, self._opened.plan)
            if self._outputs.record:
                self.record(self._outputs.record, overwrite=self._outputs.overwrite)
            self._closing = steps.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            with self._closing:
                self._run.set_transmit(False)
                self.stop_recording()
        finally:
            if self._channel:
                self._channel.finish()

    @property
    def _run(self) -> LiveRun:
        if self._opened is None:
            raise RadarError("The radar runs only within `with sdrradar.live(...) as radar:`.")
        return self._opened

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Result:
        run = self._run
        result = next(self._limit.results(run), None)
        if result is None or self._limit.is_reached:
            run.set_transmit(False)
        if result is None:
            raise StopIteration
        if self._channel:
            self._channel.add(result, run.plan)
        return result

    @property
    def settings(self) -> dict[str, Any]:
        """Every option in force, with its default settled and as the radio read it back."""
        return self._run.plan.settings.model_dump(exclude_none=True)

    @property
    def transmit(self) -> bool:
        """Whether the transmitter is on. Set it to switch, from any thread.

        Frames that were received before the switch still come first.
        """
        return self._run.is_transmitting

    @transmit.setter
    def transmit(self, on: bool) -> None:
        self._run.set_transmit(on)

    @documented(LiveOptions)
    def set(self, *, scene: Scene | File | None = None, **options: Unpack[LiveOptions]) -> None:
        """Change options, where None restores a default. On `InputError` nothing changes.

        The stream restarts, and with it the tracks. The next result has the new options.

        Args:
            scene: Another scene for the emulator.
        """
        run = self._run
        if scene is not None and run.scene is None:
            raise InputError("Only the emulator has a scene.")
        changes, custom = split(options, run.plan.custom)
        if isinstance(scene, Scene):
            changes["scene"] = None
        elif scene is not None:
            changes["scene"], scene = scene, None
        run.apply(changes, scene, custom)

    def record(
        self, path: File, *, format: Literal["cf32", "cs16"] = "cf32", overwrite: bool = False
    ) -> Path:
        """Record as SigMF from the next result's frame on, and return the metadata file's path."""
        run = self._run
        checked({"record": os.fspath(path), "record_format": format})
        run.start_recording(Path(path), format, overwrite, at_next_result=True)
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
