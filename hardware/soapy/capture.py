"""Gathers a SoapySDR device's partial reads into contiguous chunks."""

import time

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.stream.radio import Tuning

from ..link import Chunk, transfer_length
from .libsoapy import Status
from .stream import Stream

# Times are in seconds. One driver call blocks for at most this, so `interrupt` acts promptly.
_READ_TIMEOUT = 0.1
# A stream with no samples for ten such timeouts has stopped, and is restarted.
_STALL_TIME = 1.0
# If restarts do not help, the read fails and the supervisor reconnects, well inside its own limit.
_MOST_RESTARTS = 2
# Bounds the draining of a backlog. Without a clock, it would never end if samples came as fast as
# they are read.
_LONGEST_BACKLOG = 0.5


class Capture:
    """The receive stream for one tuning.

    A gap shows as an overflow code or as a jump in the timestamps; some drivers give only one of
    the two. Lime's can join samples across a gap within one read, and that gap is counted only
    at the next. A stream that stops delivering, as some do after an overflow, is restarted.
    """

    def __init__(self, stream: Stream, tuning: Tuning) -> None:
        self._stream = stream
        self._sample_rate = tuning.sample_rate
        self._length = tuning.burst_samples or transfer_length(tuning.sample_rate)
        self._previous: tuple[int, int] | None = None  # The last read's time and count.
        self._lost = 0
        self._broken = False
        self._counted = False
        self._interrupted = False

    def read(self) -> Chunk:
        """Return a whole chunk. Samples that a gap cuts short of one are counted as lost."""
        samples, filled = self._empty(self._length), 0
        deadline, restarts = time.monotonic() + _STALL_TIME, 0
        while filled < self._length:
            if self._interrupted:
                return Chunk(lost=1)
            count, broken = self._read_into(samples[:, filled:], _READ_TIMEOUT)
            if count:
                deadline = time.monotonic() + _STALL_TIME
            elif time.monotonic() > deadline:
                if restarts == _MOST_RESTARTS:
                    raise OSError("the receiver delivers no samples")
                self._restart()
                deadline, restarts, broken = time.monotonic() + _STALL_TIME, restarts + 1, True
            elif not broken:
                time.sleep(0.001)  # Some drivers return at once, whatever the timeout.
            if broken:
                samples[:, :count] = samples[:, filled : filled + count]
                self._lost, self._broken, filled = self._lost + filled, True, 0
            filled += count
        lost = max(self._lost, int(self._broken))
        self._lost, self._broken = 0, False
        return Chunk(samples, lost, self._counted)

    def skip_backlog(self) -> None:
        """Throw away the samples that wait in the driver, so that the next chunk is fresh.

        With timestamps it stops at the radio's present time, and otherwise at an empty read. A
        bladeRF never gives one, because it waits for samples even with a timeout of 0.
        """
        present = self._stream.now() if self._previous else None
        scratch = self._empty(transfer_length(self._sample_rate))
        skipped, deadline = 0, time.monotonic() + _LONGEST_BACKLOG
        while skipped < _LONGEST_BACKLOG * self._sample_rate and time.monotonic() < deadline:
            count, broken = self._read_into(scratch, 0 if present is None else _READ_TIMEOUT)
            skipped += count
            done = not (count or broken) if present is None else self._has_reached(present)
            if done or self._interrupted:
                break
        self._lost, self._broken = self._lost + skipped, True

    def interrupt(self) -> None:
        self._interrupted = True

    def _empty(self, length: int) -> Samples:
        return np.empty((self._stream.channels, length), np.complex64)

    def _has_reached(self, moment: int) -> bool:
        if self._previous is None:
            return False
        stamp, count = self._previous
        return stamp + 1e9 * count / self._sample_rate >= moment

    def _read_into(self, out: Samples, timeout: float) -> tuple[int, bool]:
        """Return how many samples came, and whether a gap lies before them."""
        count, stamp = self._stream.read(out, timeout)
        if count in (0, Status.TIMEOUT):
            return 0, False
        if count > 0:
            return count, self._timestamps_jump(stamp, count)
        # The timed start came too late. UHD reports that as a general error.
        if count == Status.TIME_ERROR or (
            count == Status.STREAM_ERROR and self._stream.awaits_start
        ):
            self._restart()
        elif count not in (Status.OVERFLOW, Status.CORRUPTION):
            raise self._stream.failure("receiving", count)
        return 0, True

    def _timestamps_jump(self, stamp: int | None, count: int) -> bool:
        previous, self._previous = self._previous, None if stamp is None else (stamp, count)
        if stamp is None or previous is None or stamp == previous[0]:
            self._counted = False
            return False
        self._counted = True
        missing = round((stamp - previous[0]) * 1e-9 * self._sample_rate) - previous[1]
        self._lost += max(0, missing)
        return missing != 0

    def _restart(self) -> None:
        self._stream.deactivate()
        self._stream.activate()
