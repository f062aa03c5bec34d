"""The lock stage: search for the direct path, follow it, and align each frame to it."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from sdrradar.dd.grid import union
from sdrradar.processing.frame import Frame
from sdrradar.processing.result import Lock
from sdrradar.processing.search import Search
from sdrradar.processing.stage import SerialStage
from sdrradar.processing.sync.aliases import Choice
from sdrradar.processing.sync.direct_path import DirectPath
from sdrradar.processing.sync.path_meter import PathMeter
from sdrradar.processing.sync.search import PathSearch, SentSignal
from sdrradar.processing.sync.steadiness import Steadiness

_EAGER_SEARCHES, _SEARCH_EVERY = 3, 4
"""A search that fails costs several frames' work, so after the first few, most frames skip it."""

_PROOF_FRAMES = 4
"""A person may hold still for a frame or two. After so many without flutter there is a static path,
and the lock is kept while slow echoes pass through it."""

_BROKEN_SECONDS = 0.5
"""For so long after a proven path is lost, that is put down to a break in the stream, whatever the
searches find. A transmitter that has run out of samples is silent for less."""

_MOST_MISSING, _LEAST_HELD = 0.005, 0.75
"""A frame that runs past the end of the samples is used if it lacks this share of its energy, which
costs 0.04 dB, and has this share of its length, so that a pulse's echoes are there too."""


@dataclass(frozen=True)
class Alignment:
    """Where a frame was found, and where the next is expected.

    Attributes:
        frame: Over the chain's span.
        start: Its first sample, counted from where it was expected.
        drift: How many samples more than a frame after `start` the next one begins.
        path: What it was aligned to, with its lag counted from `start`.
        lock: None without sync. Its `snr_db` is still to come, and `delay_s` is from `start`.
    """

    frame: Frame
    start: int = 0
    drift: int = 0
    path: DirectPath | None = None
    lock: Lock | None = None


class FreeRunning(SerialStage[Frame, Alignment | None]):
    """The lock stage without sync: each frame begins where it is expected.

    Attributes:
        span: The samples that the next frame needs, counted from where it is expected.
        reach: The widest that `span` ever is.
        result_span: The samples that decide a frame's result, counted from its first.
        skew: How many samples earlier the next frame lies in a recorded reference.
    """

    warm_up = 0

    def __init__(self, search: Search, span: range) -> None:
        self._search, self._length = search, search.grid.frame_samples
        self.span = self.reach = self.result_span = self._chain_span = span
        self.skew = 0

    def restart(self) -> None:
        """Forget everything, as for another source or a seek."""

    def reset(self) -> None:
        """There has been a gap, so the next frame may begin anywhere."""

    def lead(self, elapsed: int) -> int:
        """The samples to pass over after a `reset`, `elapsed` after a frame was begun."""
        return -elapsed % self._length

    def skip(self, frames: int) -> int:
        """Whole frames are passed over with no gap. Returns the samples of drift in that time."""
        return 0

    def holds_frame(self, samples: int) -> bool:
        """Whether so many samples, from where the next frame is expected, are enough for it."""
        return samples >= self._length

    def __call__(self, frame: Frame, /) -> Alignment | None:
        """Align a frame that was read over `span`. None means that it must be read again."""
        return Alignment(frame)


class Synchroniser(FreeRunning):
    """Searches for the direct path after each gap or loss of lock, and follows it in between.

    Args:
        span: The samples that the chain needs, counted from a frame's first.
        max_offset: The largest oscillator offset, in Hz.
    """

    def __init__(self, search: Search, span: range, signal: SentSignal, max_offset: float) -> None:
        super().__init__(search, span)
        self._meter = PathMeter(signal.sent, search.grid.oversampling)
        self._finder = PathSearch(
            signal, self._meter, max_offset * search.grid.duration, span.stop - self._length
        )
        lags, margin = self._finder.lags, self._meter.margin
        self.result_span = range(span.start - margin, span.stop + margin)
        found = range(lags.start + self.result_span.start, lags.stop + self.result_span.stop)
        self.reach = union(self._finder.span, found)
        self.restart()

    def restart(self) -> None:
        self._steady_frames = 0
        self._known: DirectPath | None = None  # The latest, which outlasts a gap.
        self.reset()

    def reset(self) -> None:
        self._broken_frames = 0
        self._lose_path()

    def _lose_path(self) -> None:
        self._path: DirectPath | None = None
        self.span, self.skew = self.reach, 0
        self._failures, self._reason = 0, "absent"
        # Sums over the frames so far, for the weighted mean of the envelope's shift.
        self._shifts = self._weights = 0.0

    def lead(self, elapsed: int) -> int:
        return 0

    def skip(self, frames: int) -> int:
        drift = round(frames * self._path.slide) if self._path else 0
        self.skew += drift
        return drift

    def holds_frame(self, samples: int) -> bool:
        if self._path is None or samples >= self._length:
            return super().holds_frame(samples)
        missing = self._search.missing_share(np.array([[samples, self._length]]), np.zeros(1, int))
        return bool(samples >= _LEAST_HELD * self._length and missing[0] <= _MOST_MISSING)

    def __call__(self, frame: Frame, /) -> Alignment | None:
        if frame.reference is not None:
            self._meter.load(frame.reference.over(range(self._length)))
        expected, start = self._path or self._acquire(frame), 0
        if expected is None:
            return self._unlocked(frame)
        is_found = self._path is None
        if is_found:
            # It is measured again as later frames are, so a result does not depend on the search.
            start = round(expected.lag)
        own = frame.cropped(self.result_span, start)
        path = self._meter.measure(own, 0, expected.offset, expected.slide)
        if path and self._is_steady(path.steadiness):
            choice = self._weigh_aliases(path)
            if not (self._is_strict and self._finder.aliases) or (choice and choice.is_static):
                return self._locked(own, path, start, choice)
        self._lose_path()
        if not (is_found or self._is_strict):
            self._broken_frames = math.ceil(_BROKEN_SECONDS / self._search.grid.duration)
        self._reason = "unsteady" if is_found else self._reason
        return self._unlocked(frame) if is_found else None

    @property
    def _is_strict(self) -> bool:
        return self._steady_frames < _PROOF_FRAMES

    def _is_steady(self, steadiness: Steadiness) -> bool:
        is_doubtful = self._is_strict and steadiness.flutters
        return steadiness.is_steady and not (steadiness.is_broken or is_doubtful)

    def _acquire(self, frame: Frame) -> DirectPath | None:
        known, self._known = self._known, None
        if known and not self._is_strict and (path := self._finder.again(frame, known)):
            return path
        if self._failures < _EAGER_SEARCHES or self._failures % _SEARCH_EVERY == 0:
            found = self._finder(frame, is_strict=self._is_strict)
            if isinstance(found, DirectPath):
                return found
            self._reason = found
        self._failures += 1
        return None

    def _unlocked(self, frame: Frame) -> Alignment:
        reason = "broken" if self._broken_frames else self._reason
        self._broken_frames = max(self._broken_frames - 1, 0)
        return Alignment(frame.cropped(self._chain_span), lock=Lock(locked=False, reason=reason))

    def _locked(
        self, frame: Frame, path: DirectPath, start: int, choice: Choice | None
    ) -> Alignment:
        grid, aligned = self._search.grid, path.align(frame, self._length, self._chain_span)
        self._path, self.span = path, self.result_span
        self._steady_frames += not path.steadiness.flutters
        knows_delay = self._finder.aliases is None
        knows_offset, hop = knows_delay and self._meter.sees_offset, 0.0
        if choice and choice.is_better:
            hop = self._hop(path, choice)
        elif choice:
            knows_delay = choice.knows_delay and not choice.lags
            knows_offset = choice.knows_offset and not choice.cells
        drift, self._known = round(path.lag + path.slide + hop), self._path
        self.skew += start + drift
        lock = Lock(
            locked=True,
            coherence=path.steadiness.coherence,
            delay_s=path.lag / grid.sample_rate if knows_delay else None,
            offset_hz=path.offset / grid.duration if knows_offset else None,
            phase_rad=cmath.phase(path.gain),
            clock_ppm=1e6 * path.slide / self._length,
        )
        return Alignment(aligned, start, drift, path, lock)

    def _weigh_aliases(self, path: DirectPath) -> Choice | None:
        """Add a frame's evidence on the envelope, and choose on all of it since the search."""
        if self._finder.aliases is None:
            return None
        weight = 1 / max(path.steadiness.envelope_error, 1e-12) ** 2
        self._shifts += weight * path.steadiness.envelope_shift
        self._weights += weight
        shift, error = self._shifts / self._weights, 1 / math.sqrt(self._weights)
        # Once there is known to be a static path, its oscillator may drift beyond the limit.
        limit = max(self._finder.max_offset, 0 if self._is_strict else 2 * abs(path.offset))
        return self._finder.aliases.choose(path, shift, error, limit)

    def _hop(self, path: DirectPath, choice: Choice) -> float:
        """Follow another alias from the next frame on, and return how many samples later it is."""
        self._path = replace(path, offset=path.offset + choice.cells)
        self._shifts -= self._weights * choice.lags / self._length
        # Frames never overlap, so an earlier alias is taken up in the frame after.
        return choice.lags % self._length * (1 + path.slide / self._length)
