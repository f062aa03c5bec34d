"""The thread that owns the run, and runs the user's commands between frames."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from sdrradar.errors import InputError, RadarError
from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result
from sdrradar.runs.advice import doubts
from sdrradar.runs.live import LiveRun
from sdrradar.runs.pipeline import Extra
from sdrradar.runs.progress import Progress, Step, begin
from sdrradar.runs.replay import ReplayRun
from sdrradar.runs.run import Run
from sdrradar.stream.source import NotYetError

from ..formatting import cause_of
from ..qt import QtCore, Signal
from .picture_builder import PictureBuilder
from .playback import Playback
from .snapshots import Notice, State, Transport
from .task_queue import Task, TaskQueue

OnResult = Callable[[Result, Run], bool]

# A command that takes longer than this no longer seems immediate.
_SLOW_COMMAND_SECONDS = 0.3
# A frame is late after this long plus this many frames. The seconds cover the host's pauses, and
# the frames cover long ones, of which a search reads two.
_LATE_SECONDS, _LATE_FRAMES = 1.0, 2


class Worker(QtCore.QObject):
    """Takes results from a run, and runs queued `tasks` between them and while it waits.

    A task that raises `InputError` is refused, and the run goes on. Any other exception is a
    failure: the transmitter goes off, and no frame is made until the run is replaced.

    Args:
        run: It is closed only if it is replaced.
        on_result: Called with every result. When it returns False, the work is done.
        is_finite: The work is also done at a failure, or at the end of a replay.

    Attributes:
        pictures: Holds the newest result, ready to draw.
        state: The latest that `state_changed` carried.
        failure: What stopped the current run.
        is_done: The thread has ended.
    """

    state_changed = Signal(State)
    noticed = Signal(Notice)

    def __init__(self, run: Run, on_result: OnResult, is_finite: bool = False) -> None:
        super().__init__()
        self.run, self.tasks, self.pictures = run, TaskQueue(), PictureBuilder()
        self.playback = Playback()
        self.failure: BaseException | None = None
        self.is_done = False
        self._on_result, self._is_finite = on_result, is_finite
        self._replacements, self._is_stopping, self._will_resume = 0, False, False
        self._progress, self._making_since, self._was_muted = Progress(), math.inf, False
        self._doubts: list[str] = []
        self._doubted: Plan | None = None
        self._thread = threading.Thread(target=self._work, name="radar")
        # Muting has a thread of its own, so it waits for no frame and freezes no window.
        self._switch = ThreadPoolExecutor(1, "transmit switch")
        run.extras = Extra.SPECTRUM | Extra.CHANNEL
        self.state = self._state()

    # Any thread may call these.

    @property
    def is_transmitting(self) -> bool:
        """Whether it transmits, or is only muted while settings change and will then resume."""
        run = self.run
        return self._will_resume or (isinstance(run, LiveRun) and run.is_transmitting)

    def hold_up(self) -> str | None:
        """What is being done while a command or a picture is overdue, or None if neither is."""
        run, picture, waited = self.run, self.pictures.newest, time.monotonic() - self._making_since
        is_current = picture is not None and picture.plan is run.plan
        patience = _LATE_SECONDS + _LATE_FRAMES * run.plan.grid.duration if is_current else 0
        is_slow = self.tasks.age > _SLOW_COMMAND_SECONDS
        if not is_slow and (waited < patience or self.failure):
            return None
        queued = len(self.tasks) * is_slow
        return self._progress.describe() + f", {queued} queued" * bool(queued)

    def set_transmit(self, on: bool) -> Future[None]:
        self._was_muted = not on
        return self._switch.submit(self._set_transmit, self.run, on)

    def fail(self, error: BaseException) -> None:
        """Mute, and stop the run with this error. Only the first failure is kept."""
        if self.failure is None:
            self.failure = error
            with suppress(RuntimeError):  # The switch has shut down, and muted as it did.
                self.set_transmit(False)
            self.tasks.put(self._finish_recording)

    # The window's thread calls these.

    def start(self) -> None:
        self.pictures.micro_doppler.start()
        self._thread.start()

    def request_run(self, task: Task) -> None:
        """Queue a task that replaces the run. A mute from now on holds for the new run too."""
        self._was_muted = False
        self.tasks.put(task, "source")

    def stop(self) -> None:
        """Mute, end the threads, and close the run unless it is the one first given."""
        if self._is_stopping:
            return
        self._is_stopping = True
        self.run.interrupt()
        self.set_transmit(False)
        self.tasks.put(lambda: None)
        self.pictures.micro_doppler.stop()
        if self._thread.ident:
            self._thread.join()
        self._switch.shutdown()
        if self._replacements:
            self.run.close()

    # Tasks call these.

    def close_run(self, run: Run) -> None:
        """Close a run. An error is shown but not raised, so that the next run can still start."""
        try:
            run.close()
        except (RadarError, OSError) as error:
            self.noticed.emit(Notice(cause_of(error), "error"))

    def replace_run(self, run: Run) -> None:
        old, run.extras = self.run, Extra.SPECTRUM | Extra.CHANNEL
        self.run, self.failure, self.playback = run, None, Playback()
        if self._was_muted and isinstance(run, LiveRun):
            run.set_transmit(False)
        self._replacements, self._making_since = self._replacements + 1, math.inf
        self.pictures.clear()
        self._publish()
        self.close_run(old)

    def _work(self) -> None:
        try:
            with self._progress.following():
                self._loop()
        finally:
            self.set_transmit(False)
            self.is_done = True

    def _loop(self) -> None:
        while not self._is_stopping and not (self.failure and self._is_finite):
            tasks = self.tasks.take(self._wait())
            for task in tasks:
                self._run_task(task)
            if tasks:
                self._publish()
                self.tasks.finish()
            try:
                if self._wait() == 0 and not self._is_stopping and not self._advance():
                    break
            except Exception as error:
                self.fail(error)

    def _wait(self) -> float | None:
        if self.failure:
            return None
        return self.playback.wait() if isinstance(self.run, ReplayRun) else 0

    def _run_task(self, task: Task) -> None:
        begin(Step.COMMAND)
        self._will_resume = self.is_transmitting
        try:
            if not self._is_stopping:
                task()
        except InputError as error:
            self.noticed.emit(Notice(str(error), "error"))
        except Exception as error:
            self.fail(error)
        self._will_resume = False

    def _advance(self) -> bool:
        """Make one frame if it can be had soon, and say whether there is more to do."""
        run, self._making_since = self.run, min(self._making_since, time.monotonic())
        try:
            result = run.poll()
        except NotYetError:
            if run.stall != self.state.stall:
                self._publish()
            return True
        if result is None:
            self._making_since = math.inf
            if not isinstance(run, ReplayRun) and not self._is_stopping:
                raise RadarError("The radio's stream has ended.")
            self.playback.end()
            self.pictures.micro_doppler.flush()
            self._publish()
            return not self._is_finite
        self.playback.advance(run.plan.grid.duration)
        wants_more = self._on_result(result, run)
        self.pictures.add(result, run, self._replacements)
        self._making_since = math.inf
        if run.plan is not self.state.plan or self.state.stall:
            self._publish()
        if run.plan is not self._doubted:
            self._mention_doubts(run)
        return wants_more

    def _mention_doubts(self, run: Run) -> None:
        """Those that are new with these settings."""
        before, self._doubts, self._doubted = self._doubts, doubts(run), run.plan
        if news := [each for each in self._doubts if each not in before]:
            self.noticed.emit(Notice("\n".join(news), "warning"))

    def _set_transmit(self, run: Run, on: bool) -> None:
        try:
            if isinstance(run, LiveRun):
                run.set_transmit(on and self.failure is None)
            self._will_resume = False
        except InputError as error:
            self.noticed.emit(Notice(str(error), "error"))
        except Exception as error:
            # Shown even after an earlier failure, as it may say that the radio still transmits.
            self.noticed.emit(Notice(cause_of(error), "error"))
            if run is self.run:
                self.fail(error)

    def _finish_recording(self) -> None:
        """Finalise a failed run's recording. That raises the run's error again, so is ignored."""
        if self.failure and isinstance(self.run, LiveRun):
            with suppress(Exception):
                self.run.stop_recording()

    def _publish(self) -> None:
        self.state = self._state()
        self.state_changed.emit(self.state)

    def _state(self) -> State:
        run, playback = self.run, self.playback
        name, transport, recording = run.settings.radio, None, None
        if isinstance(run, ReplayRun):
            name = run.path.name
            transport = Transport(
                run.timeline.frames, playback.is_playing, playback.speed, run.loops
            )
        elif isinstance(run, LiveRun) and run.recorder:
            recording = run.recorder.path
        return State(
            source=self._replacements,
            name=name,
            settings=run.settings,
            plan=run.plan,
            scene=run.scene,
            transport=transport,
            recording=recording,
            failure=cause_of(self.failure) if self.failure else None,
            stall=run.stall,
        )
