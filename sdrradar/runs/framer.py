"""Reading a stream a frame at a time, so that no frame spans a gap."""

import math
import time
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Mask, Samples
from sdrradar.dd.grid import union
from sdrradar.planning.plan import Plan
from sdrradar.processing.cleaning.levels import find_clipped, measure_levels, zero_invalid
from sdrradar.processing.frame import Frame, Reference
from sdrradar.processing.frozen import replace
from sdrradar.processing.result import Levels
from sdrradar.processing.sync.synchroniser import Alignment, FreeRunning
from sdrradar.runs.progress import Step, begin
from sdrradar.stream.cursor import Cursor, OverrunError
from sdrradar.stream.source import Source, Stretch


class LouderReferenceError(Exception):
    """The next frame's reference has passed `Framer.loudest`. That frame has not been taken."""

    def __init__(self, samples: Samples) -> None:
        self.samples = samples


@dataclass(frozen=True)
class Taken:
    """An aligned frame, and where in the stream it lay.

    Attributes:
        raw: The first antenna's samples as they were received. A `Job` no longer has them.
        position: Its first sample in the source.
        time_index: The same on the receiver's timeline.
        elapsed: The same, counted from where the transmitter is taken to have begun a frame.
        dropped: The samples that were lost before it.
    """

    alignment: Alignment
    raw: Samples
    levels: Levels
    position: int
    time_index: int
    elapsed: int
    dropped: int


@dataclass
class Misses:
    """The attempts at a frame that have failed since one was last taken.

    Attributes:
        short: Stretches that held no whole frame.
        longest: The samples in the longest of them.
        lapped: Reads of the newest frame that were overwritten before they ended.
        elapsed: The samples on the timeline since the first such attempt.
    """

    short: int = 0
    longest: int = 0
    lapped: int = 0
    elapsed: int = 0
    _first: int | None = None

    def add_short(self, stretch: Stretch) -> None:
        self.short, self.longest = self.short + 1, max(self.longest, stretch.stop - stretch.start)
        self._reach(stretch)

    def add_lap(self, stretch: Stretch) -> None:
        self.lapped += 1
        self._reach(stretch)

    def _reach(self, stretch: Stretch) -> None:
        now = stretch.time_at(stretch.stop)
        self._first = now if self._first is None else self._first
        self.elapsed = now - self._first


class Framer:
    """Reads what the lock stage asks for, and moves on as it says.

    Args:
        reference_span: What to read of a recorded reference, counted from a frame's first sample.

    Attributes:
        ready_at: The `time.perf_counter` at which it last stopped waiting for samples.
        misses: What has kept it from a frame since the latest.
        loudest: The norm of a frame's reference above which `next` raises `LouderReferenceError`.
        reach: The most that it reads, counted from where a frame is expected.
        result_span: The samples that decide a frame's result, counted from its first.
    """

    def __init__(self, plan: Plan, lock: FreeRunning, reference_span: range) -> None:
        self.lock, self._reference_span = lock, reference_span
        self._length, self._cancels = plan.grid.frame_samples, plan.clutter
        self._drops_clipped, self._syncs = plan.mends_holes, plan.sync
        self._rows, self._is_cabled = len(plan.channels.aligned), plan.cabled
        self._has_reference_channel = plan.channels.reference is not None
        self.ready_at, self.misses, self.loudest = 0.0, Misses(), math.inf
        self.reach, self.result_span = lock.reach, lock.result_span
        if plan.bistatic:
            # The reference lies earlier or later by as much as sync can move a frame.
            skew = lock.reach.stop - lock.result_span.stop
            skewed = range(reference_span.start - skew, reference_span.stop + skew)
            self.reach, self.result_span = (
                union(self.reach, skewed),
                union(self.result_span, skewed),
            )

    def start(self, source: Source, position: int = 0, reference: Source | None = None) -> None:
        """Read from here on, with a recorded reference whose positions match the source's.

        Args:
            source: It gives the plan's `ChannelLayout.aligned`.
        """
        self.cursor, self._reference = Cursor(source, position), reference
        self._stretch: Stretch | None = None
        self._lead = 0  # Where the next frame is expected, counted from the cursor.
        self._has_frames = False  # Whether this stretch held any, be they taken or overwritten.
        self._lapped_at: int | None = None  # Where it ended at a lap since the latest frame.
        self.misses = Misses()
        self.lock.restart()

    def take_over(self, other: "Framer") -> None:
        """Go on from where a framer of the same frames and channels has got to."""
        self.start(other.cursor.source, reference=other._reference)
        self.cursor = other.cursor

    def next(self) -> Taken | None:
        """The next frame, or None at the end of the source.

        Each attempt begins by asking the source, so a `NotYetError` from there falls between two
        attempts, and a later call goes on from the same place.
        """
        cursor, lock = self.cursor, self.lock
        while self._wait():
            self.ready_at = time.perf_counter()
            if self._stretch is None or cursor.stretch.start != self._stretch.start:
                self._stretch, self._has_frames, self._lapped_at = cursor.stretch, False, None
                lock.reset()
                self._lead = lock.lead(cursor.time_index - cursor.stretch.frame_origin)
            elif not lock.holds_frame(cursor.available.stop - self._lead):
                self._leave_stretch()
            else:
                try:
                    if taken := self._take():
                        self.misses, self._has_frames, self._lapped_at = Misses(), True, None
                        return taken
                except OverrunError:
                    self._catch_up()
        return None

    def _wait(self) -> bool:
        begin(Step.WAITING)
        return self.cursor.wait(self._needed())

    def _needed(self) -> int:
        """The samples from the cursor to the last that the next attempt reads."""
        beside = self._reference_span.stop - self.lock.skew if self._reference else 0
        return self._lead + max(self.lock.span.stop, beside)

    def _leave_stretch(self) -> None:
        if not self._has_frames:
            self.misses.add_short(self.cursor.stretch)
        self.cursor.advance(self.cursor.available.stop)
        self._stretch = None

    def _catch_up(self) -> None:
        """Give up whole frames, so that the newest begins where it is expected."""
        stretch = self.cursor.stretch
        # A first lap only shows that the reader was away, and a stretch that has ended may be old.
        if self._lapped_at is not None and stretch.stop > self._lapped_at:
            self.misses.add_lap(stretch)
        self._has_frames, self._lapped_at = True, stretch.stop
        behind = self.cursor.available.stop - self._needed()
        frames = max(behind // self._length, 1)
        self.cursor.advance(frames * self._length, overwritten=True)
        self._lead += self.lock.skip(frames)

    def _take(self) -> Taken | None:
        cursor, is_searching = self.cursor, self._syncs and self.lock.span == self.lock.reach
        begin(Step.SEARCHING if is_searching else Step.PROCESSING)
        read, invalid = self._read(self.lock.span)
        reference, recorded = self._read_reference()
        alignment = self.lock(replace(self._unclipped(read), reference=reference))
        if alignment is None:
            self._lead = 0
            return None
        lead = self._lead + alignment.start
        if not self.lock.holds_frame(cursor.available.stop - lead):
            self._leave_stretch()
            return None
        if reference and self._cancels:
            _mask_unrecorded(alignment.frame, len(reference.span), recorded)
        own = read.index_of(range(alignment.start, alignment.start + self._length))
        received = list(read.samples[:, own])
        if self._is_cabled:
            alignment = replace(alignment, frame=_coupler_apart(alignment.frame))
            received.append(received.pop(0))
        elif reference and self._has_reference_channel:
            received.append(reference.over(range(self._length)))
        raw, levels = (
            received[0],
            _levels(received, 0 if invalid is None else int(invalid[own].sum())),
        )
        time_index = cursor.time_index + lead
        elapsed = time_index - cursor.stretch.frame_origin
        taken = Taken(
            alignment, raw, levels, cursor.position + lead, time_index, elapsed, cursor.dropped
        )
        self._lead = lead + self._length + alignment.drift - cursor.advance(lead + self._length)
        return taken

    def _read(self, span: range) -> tuple[Frame, Mask | None]:
        """The expected frame over a span, and which of its samples were NaN or the like."""
        samples, valid = np.empty((self._rows, len(span)), np.complex64), np.zeros(len(span), bool)
        received = self.cursor.read(self._lead + span.start, samples)
        valid[received.start : received.stop] = True
        if (invalid := zero_invalid(samples)) is not None:
            valid &= ~invalid
        return Frame(samples=samples, span=span, valid=valid), invalid

    def _unclipped(self, frame: Frame) -> Frame:
        """A copy with holes where the converter clipped, unless that is most of the frame."""
        clipped = find_clipped(frame.samples) if self._drops_clipped else None
        # Then it is a file of one-bit samples, or a receiver that nothing here can help.
        if clipped is None or clipped.sum() > frame.valid.sum() / 2:
            return frame
        return replace(frame, samples=frame.samples * ~clipped, valid=frame.valid & ~clipped)

    def _read_reference(self) -> tuple[Reference | None, range]:
        """The recorded reference for the expected frame, and which of its samples were there."""
        if self._reference is None:
            return None, range(0)
        span, beside = self._reference_span, Cursor(self._reference, self.cursor.position)
        samples = np.empty(len(span), np.complex64)
        beside.wait(0)
        recorded = beside.read(self._lead - self.lock.skew + span.start, samples)
        zero_invalid(samples[None])
        reference = Reference(samples, span)
        own = reference.over(range(self._length))
        if self.loudest < math.inf and np.linalg.norm(own) > self.loudest:
            raise LouderReferenceError(own)
        return reference, recorded


def _coupler_apart(frame: Frame) -> Frame:
    """Move the first channel, on which sync has measured, out from among the antennas."""
    return replace(frame, samples=frame.samples[1:], coupler=frame.samples[0])


def _levels(channels: list[Samples], invalid: int) -> Levels:
    """The first channel's rms, and the worst of the rest, since one gain serves them all."""
    each = [measure_levels(samples, invalid) for samples in channels]
    return replace(
        each[0],
        peak_dbfs=max(levels.peak_dbfs for levels in each),
        clipped=max(levels.clipped for levels in each),
        silent=any(levels.silent for levels in each),
    )


def _mask_unrecorded(frame: Frame, length: int, recorded: range) -> None:
    """Make holes where an echo of what the reference did not record could not be cancelled."""
    unknown = length - recorded.stop
    for hole in (slice(recorded.start), slice(max(len(frame.span) - unknown, 0), None)):
        frame.valid[hole], frame.samples[:, hole] = False, 0
