"""From a source of samples to results. Live runs and replays share it."""

import math
import time
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from enum import Flag, auto

import numpy as np

from sdrradar.arrays import Real
from sdrradar.chain import Chain, lock_stage
from sdrradar.dd.ambiguity import energy
from sdrradar.planning.plan import Plan
from sdrradar.processing.cleaning.levels import spectrum_dbfs
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.map import Map, Unprocessed
from sdrradar.processing.report import map_of
from sdrradar.processing.result import Lock, Result
from sdrradar.runs.framer import Framer, Taken
from sdrradar.runs.progress import Progress, Step, begin
from sdrradar.stream.stored import Stored

_FIT_SHARE = 0.5
"""Of a frame's duration, the most that the fit may take while samples arrive by the clock. The
other stages need about the other half."""

_LARGE_SAMPLES, _LONG_SECONDS = 2**20, 0.1
"""A frame past both gets no warm-up. That would take seconds, and so double the wait for the first
result, while a ring of several such frames already outlasts most of the loading."""


class Extra(Flag):
    """Work that only some outputs need.

    Attributes:
        SPECTRUM: The received samples' spectrum, for a display.
        CHANNEL: What `sdrradar.sounding` takes from a result. Under phase noise it is one more map.
    """

    NONE = 0
    SPECTRUM = auto()
    CHANNEL = auto()


@dataclass(frozen=True)
class Job:
    """A frame that has been taken, and all that decides how it is processed.

    Attributes:
        backlog: The frames that had arrived behind it.
        is_real_time: To keep up, the fit may give way to peaks.
        seconds: What taking it took, waiting aside.
    """

    taken: Taken
    backlog: float
    is_real_time: bool
    wants_channel: bool
    spectrum: Real | None
    seconds: float


@dataclass(frozen=True)
class Done:
    """A job's result, and `Pipeline`'s attributes for it."""

    result: Result
    position: int
    spectrum: Real | None
    busy: float


class Pipeline:
    """A framer, the lock stage and the pure chain. Its results are not yet numbered or tracked.

    `next` is `take`, `process` and `finish`. The first and last are serial.

    Attributes:
        position: Where in the source the frame behind the latest result began.
        spectrum: That frame's spectrum, if it was asked for.
        busy: The seconds that it took, waiting aside.
    """

    def __init__(self, plan: Plan) -> None:
        begin(Step.BUILDING)
        self.plan, self.chain = plan, Chain(plan)
        self.lock = lock_stage(plan, self.chain.span)
        self.framer = Framer(plan, self.lock, self.chain.reference_span)
        self.position: int | None = None
        self.spectrum: Real | None = None
        self.busy = 0.0
        self._sent_dbfs = 10 * math.log10(energy(plan.probe.frame) / plan.grid.frame_samples)

    def warm_up(self) -> float:
        """Load compiled code before samples can be lost. Returns a made-up frame's load, or 0."""
        if self.plan.custom.detector or self.plan.custom.canceller:
            return 0.0  # They may keep state, and must see real frames only.
        grid = self.plan.grid
        if grid.frame_samples > _LARGE_SAMPLES and grid.duration > _LONG_SECONDS:
            return 0.0
        begin(Step.WARMING_UP)
        frame, span = self.plan.probe.frame, self.lock.result_span
        sent = frame.take(range(span.stop), mode="wrap")
        # A direct path, two close movers and noise, so that every stage has work to do.
        bins = self.plan.window.region(grid).bins
        turn = np.exp(1j * np.pi * bins[-1] / 2 * np.arange(len(sent)) / len(frame))
        echoes = (sent + np.roll(sent, 4)) * turn / 10
        noise = np.random.default_rng(0).standard_normal((len(sent), 2)) @ [0.01, 0.01j]
        heard = np.asarray(sent + echoes + noise, np.complex64)
        self.framer.start(Stored.of_array(heard, [0] * len(self.plan.channels.aligned)))
        with Progress().following():  # The steps of a made-up frame are not for the user to see.
            job = self.take(is_real_time=False, extras=Extra.NONE)
        if job is None:
            return 0.0
        self.process(deepcopy(job))
        return (self.process(job).busy - job.seconds) / grid.duration

    def next(self, *, is_real_time: bool = False, extras: Extra = Extra.CHANNEL) -> Result | None:
        """The next frame's result, or None at the end.

        Args:
            is_real_time: To keep up, the fit may give way to peaks.
        """
        job = self.take(is_real_time=is_real_time, extras=extras)
        return self.finish(self.process(job)) if job else None

    def take(self, *, is_real_time: bool, extras: Extra) -> Job | None:
        """Read and align the next frame. The arguments and None are as for `next`."""
        taken = self.framer.next()
        if taken is None:
            return None
        begin(Step.PROCESSING)
        backlog = self.framer.cursor.available.stop / self.plan.grid.frame_samples
        spectrum = spectrum_dbfs(taken.raw) if Extra.SPECTRUM in extras else None
        taken = replace(taken, raw=taken.raw[:0].copy())
        seconds = time.perf_counter() - self.framer.ready_at
        return Job(taken, backlog, is_real_time, Extra.CHANNEL in extras, spectrum, seconds)

    def process(self, job: Job) -> Done:
        """It uses up the job's samples. Any pipeline of the same plan gives the same result."""
        began, taken, search, chain = time.perf_counter(), job.taken, self.plan.search, self.chain
        lock = taken.alignment.lock
        frame = replace(taken.alignment.frame, wants_channel=job.wants_channel)
        if lock and not lock.locked:
            frame = replace(chain.correlate(frame), fitted=search.fit)
        elif job.is_real_time:
            is_late = _timer(_FIT_SHARE * search.grid.duration)
            frame = chain(replace(frame, is_late=is_late))
        else:
            frame = chain(frame)
        result = Result(
            frame=0,
            time_s=taken.time_index / search.grid.sample_rate,
            dropped_samples=taken.dropped,
            skipped_samples=0,
            detections=frame.detections,
            sync=self._completed(taken, frame.noise.power),
            levels=taken.levels,
            interference=frame.interference,
            phase_noise_deg=frame.phase_noise_deg,
            estimator="custom" if self.plan.custom.detector else "fit" if frame.fitted else "peaks",
            fell_back=search.fit and not frame.fitted,
            map=self._map_of(frame, taken),
        )
        return Done(result, taken.position, job.spectrum, job.seconds + time.perf_counter() - began)

    def finish(self, done: Done) -> Result:
        """Make a result the latest."""
        self.position, self.spectrum, self.busy = done.position, done.spectrum, done.busy
        return done.result

    def _map_of(self, frame: Frame, taken: Taken) -> Map | None:
        picture, path = map_of(frame, self.plan.search), taken.alignment.path
        if picture is None or frame.whole_map is None or not frame.wants_channel:
            return picture
        holes = frame.holes()[: 0 if frame.is_filled else None]
        kept = Unprocessed(cells=frame.whole_map, static_taps=frame.static_taps, holes=holes)
        if path:
            kept = replace(kept, lag=path.lag, offset=path.offset, slide=path.slide, gain=path.gain)
        return replace(picture, unprocessed=kept)

    def _completed(self, taken: Taken, noise: float) -> Lock | None:
        """The frame's lock, with its levels, and its delay counted on the receiver's clock."""
        lock, path, delay = taken.alignment.lock, taken.alignment.path, None
        if lock is None or path is None:
            return lock
        if lock.delay_s is not None:
            start = taken.elapsed % (self.plan.probe.period or self.plan.grid.frame_samples)
            delay = lock.delay_s + start / self.plan.grid.sample_rate
        gain_db = 20 * math.log10(abs(path.gain))
        return replace(
            lock,
            snr_db=gain_db - 10 * math.log10(noise),
            level_dbfs=gain_db + self._sent_dbfs,
            delay_s=delay,
        )


def _timer(seconds: float) -> Callable[[], bool]:
    """Says whether this thread has worked for `seconds` since it was first asked."""
    deadline = soonest = math.inf

    def is_late() -> bool:
        nonlocal deadline, soonest
        # Windows counts a thread's time in steps of 16 ms, so the clock must have moved as far.
        worked, now = time.thread_time(), time.perf_counter()
        deadline, soonest = min(deadline, worked + seconds), min(soonest, now + seconds)
        return worked > deadline and now > soonest

    return is_late
