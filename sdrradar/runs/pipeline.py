"""From a source of samples to results. Live runs and replays share it."""

import cmath
import math
import time
from collections.abc import Callable

import numpy as np

from sdrradar.arrays import Real
from sdrradar.processing.levels import spectrum_dbfs
from sdrradar.processing.processor import Processor
from sdrradar.processing.result import Lock, Map, Result
from sdrradar.processing.setup import Setup
from sdrradar.runs.framer import Cut, Framer
from sdrradar.runs.locking import LockingFramer
from sdrradar.stream.stored import Stored

_FIT_SHARE = 0.5
"""Of a frame's duration, the most that the fit may take while samples arrive by the clock."""

_MOST_BACKLOG, _REDRAW_EVERY = 2, 5
"""With more frames than this waiting, a map that is only shown is made for one frame in so many."""


class Pipeline:
    """A framer and a processor. A `Ledger` then numbers its results and adds the tracks.

    Attributes:
        last: The frame behind the latest result.
        spectrum: Its spectrum, if that was asked for.
        busy: The seconds that it took, waiting aside.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._processor = Processor(setup)
        self.framer = (LockingFramer if setup.sync else Framer)(self._processor)
        self.last: Cut | None = None
        self.spectrum: Real | None = None
        self.busy, self._count = 0.0, 0
        self._map: Map | None = None

    @property
    def span(self) -> range:
        """The samples that decide a frame's result, counted from its first."""
        return self.framer.span

    def warm_up(self) -> None:
        """Process one made-up frame, so that compiled code is loaded before samples can be lost."""
        frame = self.setup.probe.frame
        sent = frame.take(range(self.span.stop), mode="wrap")
        region = self.setup.window.region(self.setup.grid)
        turn = np.exp(1j * np.pi * region.bins[-1] / 2 * np.arange(len(sent)) / len(frame))
        noise = (
            np.random.default_rng(0).standard_normal(2 * len(sent), np.float32).view(np.complex64)
        )
        echo = sum(np.roll(sent, lag) for lag in (0, 4)) * turn / 10
        self.framer.start(Stored.of_array(np.asarray(sent + echo + noise / 100, np.complex64)))
        self.next()
        self.last = self._map = None

    def next(self, *, is_real_time: bool = False, with_spectrum: bool = False) -> Result | None:
        """The next frame's result, or None at the end. In real time it cuts corners to keep up."""
        cut = self.framer.next()
        if cut is None:
            return None
        self.last, self.spectrum = cut, spectrum_dbfs(cut.raw) if with_spectrum else None
        backlog = self.framer.cursor.available.stop / self.setup.grid.frame_samples
        self._count += 1
        hurries = is_real_time and backlog > _MOST_BACKLOG and self._count % _REDRAW_EVERY
        is_late = _timer(_FIT_SHARE * self.setup.grid.duration if is_real_time else None)
        seen = self._processor(cut.frame, is_late, self._map if hurries else None)
        self._map = seen.map
        result = Result(
            frame=0,
            time_s=cut.time_index / self.setup.grid.sample_rate,
            dropped_samples=cut.dropped,
            skipped_samples=0,
            detections=seen.detections,
            sync=self._lock(cut, seen.map.noise) if self.setup.sync else None,
            levels=cut.levels,
            estimator="fit" if seen.fitted else "peaks",
            fell_back=self.setup.fit and not seen.fitted,
            map=seen.map,
        )
        self.busy = time.perf_counter() - self.framer.ready_at
        return result

    def _lock(self, cut: Cut, noise: float) -> Lock:
        grid, path = self.setup.grid, cut.path
        if path is None:
            return Lock(locked=False)
        return Lock(
            locked=True,
            snr_db=10 * math.log10(abs(path.gain) ** 2 / noise),
            coherence=float(path.coherence),
            delay_s=(cut.phase % self.setup.probe.repeat_samples + path.lag) / grid.sample_rate,
            offset_hz=path.offset / grid.duration,
            phase_rad=cmath.phase(path.gain),
            clock_ppm=1e6 * path.slide / grid.frame_samples,
        )


def _timer(seconds: float | None) -> Callable[[], bool]:
    """Says whether this thread has worked for `seconds` since it was first asked."""
    deadline = math.inf

    def is_late() -> bool:
        nonlocal deadline
        if seconds is None:
            return False
        now = time.thread_time()
        deadline = min(deadline, now + seconds)
        return now > deadline

    return is_late
