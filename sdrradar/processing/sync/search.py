"""The search for a first lock: from the peaks of acquisition to one steady, unaliased path."""

from collections.abc import Callable
from dataclasses import dataclass

from sdrradar.arrays import Samples
from sdrradar.dd.grid import Grid, Region, union
from sdrradar.dd.lattice import Lattice
from sdrradar.dsp.masking import runs_of
from sdrradar.processing.correlation.correlator import Correlator
from sdrradar.processing.frame import Frame
from sdrradar.processing.sync.acquisition import Acquisition
from sdrradar.processing.sync.aliases import Aliases
from sdrradar.processing.sync.direct_path import DirectPath
from sdrradar.processing.sync.path_meter import PathMeter

EARLY_LAGS = 16
"""How long before the first sample a frame may have begun. A path at lag 0 is found, whatever the
rounding and the filters' own delay."""

_OFFSET_SLACK = 0.25
"""In cells, beyond the largest offset allowed: the error of an estimate at the threshold."""

_EARLY_SHARE = 0.1
"""Of a frame. While its alias is in doubt, a path may be measured this far before the first
sample."""

_MAX_HOPS = 4
"""From alias to alias: a rough hop, a fine one, one to the next frame, and one to spare."""

_SAME_CELLS, _SAME_GAIN = 0.5, 1.4
"""A path within so many cells of a known one's offset, and within 3 dB of it, is that one."""

_USUAL_SKEW = 1024
"""In samples. Two channels of one radio lie within this, and two files up to half a frame apart."""


@dataclass(frozen=True, kw_only=True)
class SentSignal:
    """What sync needs to know of the probe.

    Attributes:
        sent: One frame of it.
        period: The samples after which it repeats exactly, or None for a recorded reference.
        lattice: That of its symbols, if it is shaped by the Gaussian filter.
        correlator: Builds its correlator for a region.
    """

    grid: Grid
    sent: Samples
    period: int | None
    lattice: Lattice | None
    correlator: Callable[[Region], Correlator]


class PathSearch:
    """Finds the strongest static path. It keeps nothing from one search to the next.

    Args:
        max_offset: The largest oscillator offset, in cells of 1/T.
        max_lag: The furthest lag of the window, within which a recorded reference's skew is usual.

    Attributes:
        max_offset: The same, with the error of an estimate allowed for.
        aliases: Those of the probe's lattice, if it has one.
        lags: Where a frame may be found to begin, counted from where the search starts.
        span: The samples that it reads, counted from the same place.
    """

    def __init__(
        self, signal: SentSignal, meter: PathMeter, max_offset: float, max_lag: int
    ) -> None:
        grid, lattice = signal.grid, signal.lattice if meter.sees_offset else None
        self._meter, self._length, self._period = meter, grid.frame_samples, signal.period
        self.max_offset = max_offset + _OFFSET_SLACK
        self.aliases = Aliases(lattice, grid) if lattice else None
        self.lags = searched = range(-(self._length // 2), self._length // 2 + 1)
        reach = max_offset if meter.sees_offset else 0
        if self._period:
            self.lags = searched = range(-EARLY_LAGS, self._period - EARLY_LAGS + 2)
        if lattice:
            # One tile of the lattice holds an alias of every path.
            delays, dopplers = lattice.tile
            searched = searched[: round(delays * grid.oversampling) + 2]
            reach = min(reach, dopplers / 2)
            self.lags = union(self.lags, range(-round(_EARLY_SHARE * self._length), 0))
        self._acquisition = Acquisition(
            signal.sent,
            searched,
            reach,
            signal.correlator,
            repeats=bool(self._period),
            near=0 if self._period else max(max_lag, _USUAL_SKEW),
        )
        measured = range(
            self.lags.start - meter.margin, self.lags.stop + self._length + meter.margin
        )
        # From any later, a path near the start would be measured in the first frame again.
        self._latest = round(self.lags.stop - 2 * _EARLY_SHARE * self._length)
        self.span = union(measured, self._acquisition.span)

    def __call__(self, frame: Frame, *, is_strict: bool) -> DirectPath | str:
        """The direct path, or the `Lock.reason` why the strongest peak is not one.

        Args:
            frame: Samples over `span`.
            is_strict: It is not yet known that there is a static path, so one that flutters is
                refused.
        """
        if frame.reference is not None:
            self._acquisition.load(frame.reference.over(range(self._length)))
        reason, doubtful = None, None
        for start in self._starts(frame):
            peaks = self._acquisition.candidates(frame.samples[0], start - frame.span.start)
            for lag, offset in peaks:
                path, fits = self._resolve(frame, start, lag, offset)
                fault = path if isinstance(path, str) else self._fault(path)
                if fault or isinstance(path, str):
                    reason = reason or fault
                elif is_strict and path.steadiness.flutters:
                    # It may be the direct path, so no weaker one must be taken for zero range.
                    return doubtful or "unsteady"
                elif fits:
                    return path
                else:
                    doubtful = doubtful or path
            if doubtful:
                return doubtful
        return reason or "absent"

    def again(self, frame: Frame, known: DirectPath) -> DirectPath | None:
        """A path from before a gap, which changes its delay alone. Only that is searched."""
        lag = self._acquisition.strongest_at(frame.samples[0], -frame.span.start, known.offset)
        if lag is None:
            return None
        path, fits = self._follow(frame, lag, known.offset, known.slide)
        if isinstance(path, str) or not fits or self._fault(path):
            return None
        is_as_strong = 1 / _SAME_GAIN < abs(path.gain / known.gain) < _SAME_GAIN
        return path if is_as_strong and abs(path.offset - known.offset) < _SAME_CELLS else None

    def _starts(self, frame: Frame) -> list[int]:
        """Where to search: the first frame's worth, and then the last, in case of a gap in that."""
        received = runs_of(frame.valid) + frame.span.start
        if not len(received):
            return []
        last = min(int(received[-1, 1]) - self._acquisition.span.stop, self._latest)
        return [0, last] if self._period and last > self._length // 2 else [0]

    def _resolve(
        self, frame: Frame, start: int, lag: int, offset: float
    ) -> tuple[DirectPath | str, bool]:
        """Measure the path behind a peak at `lag` from `start`, and say if its envelope fits."""
        if self.aliases:
            lag, offset = self.aliases.near_zero(lag, offset)
        return self._follow(frame, start + lag, offset, 0.0)

    def _follow(
        self, frame: Frame, lag: int, offset: float, slide: float
    ) -> tuple[DirectPath | str, bool]:
        """The same for the path expected here, or for the alias to which it leads."""
        if self.aliases is None:
            lag = self._wrapped(lag, EARLY_LAGS)
            return self._meter.measure(frame, lag, offset, slide) or "absent", True
        lag = self._wrapped(lag, -self.lags.start)
        for hop in range(_MAX_HOPS + 1):
            path = self._meter.measure(frame, lag, offset, slide)
            if path is None:
                return "absent", False
            shift, error = path.steadiness.envelope_shift, path.steadiness.envelope_error
            choice = self.aliases.choose(path, shift, error, self.max_offset)
            if choice is None:
                return "offset", False
            offset, slide, stretch = path.offset, path.slide, 1 + path.slide / self._length
            # Aliases that differ by less than the error would be hopped among for ever.
            is_as_good = hop > 1 and not choice.is_better and abs(offset) <= self.max_offset
            if not (choice.is_measured_path or is_as_good):
                lag = self._wrapped(path.lag + choice.lags * stretch, -self.lags.start, stretch)
                offset += choice.cells
            elif path.lag < -EARLY_LAGS:
                lag = self._wrapped(path.lag, EARLY_LAGS, stretch)
            else:
                return path if choice.is_static else "offset", choice.fits
        return "unsteady", False

    def _wrapped(self, lag: float, early: int, stretch: float = 1) -> int:
        """The same place in the repeat of the probe that begins within `early` samples of lag 0."""
        if self._period:
            lag -= (lag + early) // (self._period * stretch) * self._period * stretch
        return min(round(lag), self.lags.stop)

    def _fault(self, path: DirectPath) -> str | None:
        steadiness = path.steadiness
        if not steadiness.is_steady:
            return "unsteady"
        if steadiness.is_broken:
            return "broken"
        return "offset" if abs(path.offset) > self.max_offset else None
