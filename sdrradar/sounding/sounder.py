"""Joining the maps of successive frames into one gain against time and delay."""

import math
from collections import deque
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.errors import InputError
from sdrradar.planning.plan import Plan
from sdrradar.processing.map import Unprocessed
from sdrradar.processing.result import Result
from sdrradar.processing.targets import Track
from sdrradar.sounding.drift import Trend, trend_at
from sdrradar.sounding.edges import Ramps, Steps
from sdrradar.sounding.estimates import Estimates, Estimator, Removed, sent_power, slope_of
from sdrradar.sounding.layout import Layout
from sdrradar.sounding.static import StaticSplit, autocorrelation
from sdrradar.units import range_of

_STATIC_SECONDS, _STATIC_FRAMES = 1.0, 4
"""Static paths are fitted over the longer of these on each side. What turns by less than about half
a cycle in that time then counts as static: at 2.4 GHz, that is 3 cm/s."""

_PHASE_REACH = 4
"""The direct path's phase and delay are fitted over up to so many times that. Whatever of a mover
gets into them is lost, where what gets into the static paths is only not shown."""

_MOST_FRAMES, _MOST_HELD_BYTES = 256, 2**28
"""Bound the cost of those fits for short frames, and the memory of the maps that wait for them."""

_MOST_SLIP = 1.0
"""In samples of delay, and in cells of frequency. A frame that is further than this from where the
one before left off does not continue it."""

_TRACK_CELLS = 1.5
"""A track's gate on each side, which holds its main lobe down to −15 dB."""

_BODY_METRES = 1.5
"""The least such gate, which holds a person's limbs."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Sounding:
    """The matched filter's output through one frame. An echo of gain h peaks at h.

    Attributes:
        time_s: ``[time]``, on the receiver's clock.
        moving: ``[time, delay]``: the output less the static paths, at `Sounder.delay_s`.
        static_ends: ``[first or last, delay]``: the static paths, at this frame's start and at the
            next one's.
        weights: ``[time, delay]``: the probe's power then, over its mean. Noise goes as 1/weights.
        noise: The mean power of the noise in the frame's map.
        is_first: It does not continue the sounding before it.
        tracks: The frame's.
    """

    time_s: Real
    moving: Samples
    static_ends: Complex
    weights: Real
    noise: float
    is_first: bool
    tracks: tuple[Track, ...]
    _gate_m: float = field(repr=False)

    @cached_property
    def gain(self) -> Samples:
        """``[time, delay]``: the whole output, whether or not the run cancels clutter."""
        gain = between(self.static_ends, len(self.time_s))
        gain += self.moving
        return gain

    @cached_property
    def activity(self) -> Real:
        """``[delay]``: the energy of what moves."""
        parts = np.ascontiguousarray(self.moving.T).view(np.float32)
        return np.asarray(np.einsum("ij,ij->i", parts, parts))

    def gate_of(self, track_id: int) -> tuple[float, float] | None:
        """The ranges in m round a track, or None if this frame does not have it."""
        track = next((each for each in self.tracks if each.id == track_id), None)
        return (track.range_m - self._gate_m, track.range_m + self._gate_m) if track else None


def between(ends: Complex, rows: int) -> Samples:
    """``[row, delay]``: straight lines from ``ends[0]`` to one row short of ``ends[1]``."""
    shares = np.arange(rows) / rows
    lines = np.array([ends[0], ends[1] - ends[0]], np.complex64)
    return np.asarray((lines.T @ np.array([np.ones(rows), shares], np.complex64)).T)


@dataclass(eq=False)
class _Held:
    """A frame that waits for its neighbours. `cells` is its map, until `series` is needed."""

    time_s: float
    noise: float
    tracks: tuple[Track, ...]
    removed: Removed
    estimates: Estimates
    cells: Samples | None
    series: Samples | None = None


class Sounder:
    """Turns a run's results into a `Sounding` for each frame that has a map and a lock.

    Each map goes back to time, as `Layout` describes. Neighbours are overlapped and added, which
    undoes the cut between frames, and the probe's envelope is divided out. What sync and clutter
    cancellation took from each frame is put back, as `drift` describes. Under sync, the static
    paths are also freed of an amplifier's compression, which follows the envelope.

    Args:
        lookahead: The seconds for which a frame is held, though always until the next comes. With
            infinity it is held until the trend is centred, which is best for slow movers.

    Attributes:
        plan: The one under which every result must have been made.
        delay_s, range_m: Of each column. They reach a little past the window on each side.
        row_rate: The instants a second.
        correlation: The probe's `autocorrelation`.
    """

    def __init__(self, plan: Plan, lookahead: float = 0.0) -> None:
        self.plan, self.layout = plan, Layout(plan)
        duration = plan.grid.duration
        self.delay_s, self.row_rate = self.layout.delay_s, self.layout.rows / duration
        self.range_m: Real = self.delay_s * range_of(1, plan.search.speed)
        self.correlation = autocorrelation(plan, len(self.layout.region.lags))
        self._split = StaticSplit(plan, self.layout, self.correlation)
        self._estimate = Estimator(plan, self.layout, self.correlation)
        self._sag: Real | None = None
        if plan.sync and plan.probe.lattice:
            self._sag = self.layout.weights_under(sent_power(plan.grid.frame_samples))
        self._steps = Steps(plan, self.layout, self.correlation) if plan.probe.period else None
        self._ramps = Ramps(plan, self.layout, self.correlation) if plan.sync else None
        static = min(max(math.ceil(_STATIC_SECONDS / duration), _STATIC_FRAMES), _MOST_FRAMES)
        self._reach, self._static_reach = min(_PHASE_REACH * static, _MOST_FRAMES), static
        most = _MOST_HELD_BYTES // (self.layout.region.size * np.dtype(np.complex64).itemsize)
        self._ahead = max(round(min(lookahead / duration, self._reach, most)), 1)
        self._frames: deque[_Held] = deque()
        self._done, self._start = 0, 0.0  # Frames of `_frames` that have been given; its grid.
        self._edge: Trend | None = None

    def add(self, result: Result) -> list[Sounding]:
        """Take the next result, and return the soundings that it completes."""
        if result.map is None or result.map.unprocessed is None:
            raise InputError("Gain against time needs each result's map. Leave keep_maps on.")
        if result.sync and not result.sync.locked:
            return self.flush()
        frame = result.map.unprocessed
        soundings = [] if self._continues(result.time_s, frame) else self.flush()
        cells, static = self._split(frame, result.map.noise)
        removed = self._removed(result.time_s, frame, static)
        estimates = self._estimate(removed, cells, abs(frame.gain))
        held = _Held(result.time_s, result.map.noise, result.tracks, removed, estimates, cells)
        self._frames.append(held)
        if len(self._frames) - self._done > self._ahead:
            soundings.append(self._next())
        return soundings

    def flush(self) -> list[Sounding]:
        """The soundings of all the frames that are held. Call it when the run ends."""
        soundings = [self._next() for _ in range(len(self._frames) - self._done)]
        self._frames.clear()
        self._done, self._edge = 0, None
        return soundings

    def _lag(self, time_s: float, frame: Unprocessed) -> float:
        """The delay of the frame that comes next, in samples on the grid of frames."""
        grid = self.plan.grid
        expected = self._start + len(self._frames) * grid.duration
        return (time_s - expected) * grid.sample_rate + frame.lag

    def _continues(self, time_s: float, frame: Unprocessed) -> bool:
        if not self._frames:
            return False
        before = self._frames[-1].removed
        slip = self._lag(time_s, frame) - before.lag[0] - (before.lag[1] + frame.slide) / 2
        hop = frame.offset - before.phase[1] / (2 * math.pi)
        return max(abs(slip), abs(hop)) < _MOST_SLIP - 1e-3

    def _removed(self, time_s: float, frame: Unprocessed, static: Complex) -> Removed:
        phase, turn = float(np.angle(frame.gain)), 2 * math.pi * frame.offset
        if self._frames:
            before = self._frames[-1].removed.phase
            expected = before[0] + (before[1] + turn) / 2
            phase = expected + math.remainder(phase - expected, 2 * math.pi)
        else:
            self._start = time_s
        return Removed(
            (phase, turn), (self._lag(time_s, frame) * self.plan.sync, frame.slide), static
        )

    def _next(self) -> Sounding:
        layout, frames, index = self.layout, self._frames, self._done
        estimates, is_first = [each.estimates for each in frames], self._edge is None
        first = self._edge or trend_at(index, estimates, self._reach, self._static_reach)
        last = self._edge = trend_at(index + 1, estimates, self._reach, self._static_reach)
        shares = np.arange(layout.rows) / layout.rows
        total = np.zeros((layout.rows, len(self.delay_s)), np.complex64, order="F")
        neighbours = tuple(n for n in (-1, 0, 1) if 0 <= index + n < len(frames))
        for neighbour in neighbours:
            own, theirs = layout.overlap(neighbour)
            frame = frames[index + neighbour]
            turn, static = _put_back(frame.removed, shares[own], neighbour, first, last)
            static *= layout.weights[theirs]
            if self._steps:
                self._steps.add(frame.removed.static - first.static, theirs, static)
            total[own] += static
            total[own] += self._turned(frame, theirs, turn, first, last)
        weights = layout.envelope(neighbours)
        total *= 1 / weights
        held = frames[index]
        if index:
            frames[index - 1].series = None
        self._done += 1
        while self._done > self._reach:
            frames.popleft()
            self._done, self._start = self._done - 1, self._start + self.plan.grid.duration
        return Sounding(
            time_s=held.time_s + shares * self.plan.grid.duration,
            moving=total,
            static_ends=np.array([first.static, last.static]),
            weights=weights,
            noise=held.noise,
            is_first=is_first,
            tracks=held.tracks,
            _gate_m=max(_TRACK_CELLS * self.plan.range_cell, _BODY_METRES),
        )

    def _turned(
        self, frame: _Held, rows: slice, turn: Samples, first: Trend, last: Trend
    ) -> Samples:
        """Some rows of what moves in a frame, with the trend's phase in place of its own."""
        if frame.cells is not None:
            frame.series, frame.cells = self.layout.to_time(frame.cells), None
        assert frame.series is not None
        if self._ramps is None:
            return frame.series[rows]
        own = frame.removed
        slopes = own.phase[1] - last.phase + first.phase, own.lag[1] - last.lag + first.lag
        turned = self._ramps(own.static, *slopes, rows)
        turned += frame.series[rows]
        if self._sag is not None and first.compression:
            turned -= self._sag[rows] * (first.compression * first.static).astype(np.complex64)
        turned *= turn
        return turned


def _put_back(
    own: Removed, shares: Real, neighbour: int, first: Trend, last: Trend
) -> tuple[Samples, Samples]:
    """Change a frame from its own estimates to the trend, at these shares of the way along that.

    Args:
        neighbour: How many frames later it is than the one from `first` to `last`.

    Returns:
        ``[time, 1]``: the phasor that turns it, and ``[time, lag]``: what its static paths then
        have beyond the trend's. They alone are strong enough for the small change of delay to show.
    """
    times = shares - neighbour - 0.5
    phase = own.phase[0] + own.phase[1] * times - first.phase - (last.phase - first.phase) * shares
    delay = own.lag[0] + own.lag[1] * times - first.lag - (last.lag - first.lag) * shares
    turn = np.exp(1j * phase)
    slope = slope_of(own.static)
    # Each term is small, so single precision loses nothing to the leakage.
    profiles = [own.static, slope, own.static - first.static, first.static - last.static]
    courses = [turn - 1, -delay * turn, np.ones_like(shares), shares]
    static = np.array(profiles, np.complex64).T @ np.array(courses, np.complex64)
    return turn.astype(np.complex64)[:, None], static.T
