"""Cutting a stream into frames, none of which spans a gap."""

import time
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.processing.direct_path import DirectPath
from sdrradar.processing.levels import clean, measure_levels
from sdrradar.processing.processor import Frame, Processor
from sdrradar.processing.result import Levels
from sdrradar.stream.cursor import Cursor, OverrunError
from sdrradar.stream.source import Source, Stretch


@dataclass(frozen=True)
class Cut:
    """A frame, and where in the stream it lay.

    Attributes:
        raw: Its own samples as they were received, valid until it is processed.
        position: Its first sample in the source.
        time_index: The same on the receiver's timeline.
        phase: The same, counted from where the transmitter is taken to begin a frame.
        path: The direct path that it was aligned to.
    """

    frame: Frame
    raw: Samples
    levels: Levels
    position: int
    time_index: int
    phase: int
    dropped: int
    path: DirectPath | None = None


class Framer:
    """Frames begin a whole number of frames after the transmitter's first.

    Attributes:
        span: The samples that it reads for a frame, counted from its first.
        reach: The most that it may read, counted from where it stands.
        ready_at: The `time.perf_counter` at which it last stopped waiting for samples.
    """

    def __init__(self, processor: Processor, margin: int = 0) -> None:
        self._processor = processor
        self._length = processor.setup.grid.frame_samples
        self.span = range(processor.span.start - margin, processor.span.stop + margin)
        self.reach = self.span
        self.ready_at = 0.0
        self._samples: Samples = np.zeros(len(self.span), np.complex64)
        self._reference_samples: Samples = np.zeros(len(processor.reference_span), np.complex64)

    def start(self, source: Source, position: int = 0, reference: Source | None = None) -> None:
        """Read from here on, with a recorded reference whose positions match the source's."""
        self.cursor, self._reference = Cursor(source, position), reference
        self._entered: Stretch | None = None
        self._lead = 0

    def next(self) -> Cut | None:
        """The next frame, or None at the end of the source."""
        cursor = self.cursor
        while cursor.wait(self._lead + self._wanted()):
            self.ready_at = time.perf_counter()
            if self._entered is None or cursor.stretch.start != self._entered.start:
                self._entered = cursor.stretch
                self._enter()
            elif not self._holds_frame():
                cursor.advance(cursor.available.stop)
                self._entered = None
            else:
                try:
                    if cut := self._cut():
                        return cut
                except OverrunError:
                    # Whole frames are given up, so that the next one begins where expected.
                    behind = (cursor.available.stop - self._lead - self._wanted()) // self._length
                    cursor.advance(max(behind, 1) * self._length, overwritten=True)
        return None

    def _wanted(self) -> int:
        return self.span.stop

    def _enter(self) -> None:
        """Begin on a new stretch."""
        self._lead = (self.cursor.stretch.frame_origin - self.cursor.time_index) % self._length

    def _holds_frame(self) -> bool:
        return self._lead + self._length <= self.cursor.available.stop

    def _cut(self) -> Cut | None:
        valid, levels = self._read()
        samples = self._samples[self._processor.span.start - self.span.start :]
        frame = self._frame(samples[: len(self._processor.span)], valid, self._lead)
        return self._finish(frame, levels)

    def _read(self) -> tuple[range, Levels]:
        """Read the frame at `_lead`. Returns its valid samples, counted from its first."""
        filled = self.cursor.read(self._lead + self.span.start, self._samples)
        invalid = clean(self._raw())
        clean(self._samples[: -self.span.start])
        clean(self._samples[self._length - self.span.start :])
        valid = range(filled.start + self.span.start, filled.stop + self.span.start)
        return valid, measure_levels(self._raw(), invalid)

    def _raw(self) -> Samples:
        return self._samples[-self.span.start :][: self._length]

    def _frame(
        self,
        samples: Samples,
        valid: range,
        reference_at: int,
        offset: float = 0,
        is_aligned: bool = True,
    ) -> Frame:
        if self._reference is None:
            return Frame(samples, valid, offset, None, is_aligned)
        known = self._read_reference(reference_at)
        if self._processor.setup.clutter:
            # An echo of something that the reference did not record cannot be cancelled.
            span = self._processor.span
            unknown = len(self._reference_samples) - known.stop
            valid = range(
                max(valid.start, span.start + known.start), min(valid.stop, span.stop - unknown)
            )
        return Frame(samples, valid, offset, self._reference_samples, is_aligned)

    def _read_reference(self, offset: int) -> range:
        assert self._reference is not None
        beside = Cursor(self._reference, self.cursor.position)
        beside.wait(0)
        known = beside.read(offset + self._processor.reference_span.start, self._reference_samples)
        clean(self._reference_samples)
        return known

    def _finish(self, frame: Frame, levels: Levels, path: DirectPath | None = None) -> Cut:
        """Describe the frame at `_lead`, and move past it."""
        cursor, lead = self.cursor, self._lead
        time_index = cursor.time_index + lead
        phase = time_index - cursor.stretch.frame_origin
        cut = Cut(
            frame,
            self._raw(),
            levels,
            cursor.position + lead,
            time_index,
            phase,
            cursor.dropped,
            path,
        )
        self._lead = lead + self._length - cursor.advance(lead + self._length)
        return cut
