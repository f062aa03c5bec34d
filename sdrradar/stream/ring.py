"""The preallocated ring buffer between the receiver and its readers."""

import bisect
import math
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.stream.radio import Block
from sdrradar.stream.source import NotYetError, Source, Stretch

_KEPT_STRETCHES = 4096


class Ring:
    """One writer and any number of `Reader`s. Samples are copied outside the lock.

    All channels share each position and each gap, so they cannot slip against each other.

    Args:
        capacity: The samples that it holds of each channel.
        patient: The writer waits for the slowest reader. Otherwise it never waits: it overwrites
            the oldest samples, and a reader that wanted them finds out and counts them.
    """

    def __init__(self, capacity: int, *, patient: bool, channels: int = 1) -> None:
        self.capacity, self.channels = capacity, channels
        self._samples: Samples = np.full((channels, capacity), 0, np.complex64)
        self._patient = patient
        self._changed = threading.Condition()
        self._stretches = [Stretch(0, 0, 0)]
        self._reserved = 0
        self._readers: list[Reader] = []
        self._closed = False
        self._failure: BaseException | None = None

    @property
    def newest(self) -> Stretch:
        """The stretch that is being written."""
        with self._changed:
            return self._stretches[-1]

    @property
    def failure(self) -> BaseException | None:
        """Why the stream ended, if it failed."""
        return self._failure

    def reader(
        self, history: int = 0, position: int | None = None, channels: Sequence[int] = ()
    ) -> "Reader":
        """A reader that may look `history` samples behind its position. Close it when done.

        It begins at `position`, or else after the newest sample. It reads the `channels` in the
        order given, or else all.
        """
        with self._changed:
            start = self.newest.stop if position is None else position
            self._readers.append(Reader(self, start, history, channels or range(self.channels)))
            return self._readers[-1]

    def reserve(self, most: int) -> Samples | None:
        """Where the next ``[channel, sample]`` go, or None once the ring is closed."""
        with self._changed:
            position = self.newest.stop
            offset = position % self.capacity
            count = min(most, self.capacity - offset)
            while self._patient and not self._closed and self._is_needed(position + count):
                self._changed.wait()
            self._reserved = max(self._reserved, position + count)
            return None if self._closed else self._samples[:, offset : offset + count]

    def _is_needed(self, stop: int) -> bool:
        return any(stop - self.capacity > each.position - each.history for each in self._readers)

    def commit(self, block: Block) -> None:
        """Publish what was written to the reserved samples."""
        with self._changed:
            last = self.newest
            if block.lost:
                time_index = last.time_at(last.stop) + block.lost
                last = Stretch(last.stop, last.stop, time_index, last.lost + block.lost)
                self._stretches.append(last)
                while (
                    len(self._stretches) > _KEPT_STRETCHES
                    and self._stretches[0].stop < last.stop - self.capacity
                ):
                    del self._stretches[0]
            self._stretches[-1] = replace(last, stop=last.stop + block.count)
            self._changed.notify_all()

    def close(self, failure: BaseException | None = None) -> None:
        """End the stream. Readers get what is left, and then None or the `failure`."""
        with self._changed:
            self._closed, self._failure = True, self._failure or failure
            self._changed.notify_all()


class Reader:
    """A `Source` that reads a ring.

    Attributes:
        deadline: The `time.monotonic` after which `stretch` raises `NotYetError`. It does so even
            if samples are ready, so that a caller who can use none of them is stopped too.
    """

    def __init__(self, ring: Ring, position: int, history: int, channels: Sequence[int]) -> None:
        self.position, self.history = position, history
        self._ring, self._channels = ring, channels
        self.deadline = self._end = math.inf
        self._found: Stretch | None = None

    def beside(self, channels: Sequence[int]) -> Source:
        """Other channels of the stretch that this reader last waited for. It never waits itself."""
        return _Beside(self, channels)

    def stretch(self, position: int, count: int) -> Stretch | None:
        ring = self._ring
        with ring._changed:
            self.position = position
            ring._changed.notify_all()
            while self in ring._readers and position < self._end:
                if (patience := self.deadline - time.monotonic()) < 0:
                    raise NotYetError
                index = bisect.bisect_right(ring._stretches, position, key=lambda each: each.start)
                found = ring._stretches[max(index - 1, 0)]
                has_ended = ring._closed or found is not ring.newest or self._end < math.inf
                if found.stop >= position + count or (has_ended and found.stop > position):
                    self._found = found
                    return found
                if ring._failure:
                    raise ring._failure
                if ring._closed:
                    break
                # A timeout lets the main thread see Ctrl-C on every platform.
                ring._changed.wait(min(patience, 0.2))
            return None

    def read(self, position: int, out: Samples) -> bool:
        return self._copy(self._channels, position, out)

    def _copy(self, channels: Sequence[int], position: int, out: Samples) -> bool:
        ring = self._ring
        if not self._is_kept(position):
            return False
        offset = position % ring.capacity
        head = min(out.shape[1], ring.capacity - offset)
        for channel, row in zip(channels, out, strict=True):
            row[:head] = ring._samples[channel, offset : offset + head]
            row[head:] = ring._samples[channel, : len(row) - head]
        return self._is_kept(position)

    def _is_kept(self, position: int) -> bool:
        with self._ring._changed:
            return position >= self._ring._reserved - self._ring.capacity

    def expire(self) -> None:
        """Bring the deadline forward to now. Any thread may call this."""
        with self._ring._changed:
            self.deadline = -math.inf
            self._ring._changed.notify_all()

    def end_here(self) -> None:
        """Take the source to end with what has been written so far."""
        with self._ring._changed:
            self._end = self._ring.newest.stop
            self._ring._changed.notify_all()

    def close(self) -> None:
        """Stop holding the writer back, and end a wait in `stretch`."""
        with self._ring._changed:
            if self in self._ring._readers:
                self._ring._readers.remove(self)
            self._ring._changed.notify_all()


@dataclass(frozen=True)
class _Beside:
    reader: Reader
    channels: Sequence[int]

    def stretch(self, position: int, count: int) -> Stretch | None:
        return self.reader._found

    def read(self, position: int, out: Samples) -> bool:
        return self.reader._copy(self.channels, position, out)
