"""Repeats a frame on a SoapySDR device, which has no cyclic transmission of its own."""

import logging
import math
import threading
import time

import numpy as np

from sdrradar.arrays import Samples

from ..link import transfer_length
from .libsoapy import Status
from .stream import Stream

_log = logging.getLogger("sdrradar")

# How far ahead a timed start is set: time to queue two 40 ms transfers before it is due.
_LEAD_NS = 100_000_000
# In s. One driver call blocks for at most this, so `stop` acts promptly.
_WRITE_TIMEOUT = 0.1
# In s. A radio that accepts nothing for twenty such timeouts has failed, and is not merely full.
_STALL_TIME = 2.0
# Bounds one poll of the status. A radio does not underflow this often between two reads, so an
# underflow that outlasts it is stuck. Late packets can, as each is an event.
_MOST_EVENTS = 1000
# In s: the longest wait for the queue to drain, so that muting stays prompt at very low rates.
_LONGEST_DRAIN = 1.0


class CyclicTransmitter:
    """One transmission: a thread that writes the frame over and over until `stop`.

    Where the radio has a clock, the first sample is timed a little ahead, so that the radio's
    queue fills before it starts to drain.
    """

    def __init__(self, stream: Stream, frame: Samples, sample_rate: float) -> None:
        self._stream = stream
        self._sample_rate = sample_rate
        self._period = len(frame)
        self._period_ns = 1e9 * len(frame) / sample_rate
        self._length = transfer_length(sample_rate)
        self._loop = np.resize(frame, self._period + self._length)
        self._written = 0
        self._progress = (-1, 0.0)
        self._failure: Exception | None = None
        self._status_stuck = False
        self._slipped = threading.Event()
        self._late = threading.Event()
        self._stopping = threading.Event()
        self._polling = threading.Lock()
        stream.activate()
        now = stream.now()
        self._start = None if now is None else now + _LEAD_NS
        self._origin = self._start or 0  # When the first sample is due, timed or not.
        self._thread = threading.Thread(target=self._run, name="radio feeder", daemon=True)
        self._thread.start()

    def next_frame_time(self) -> int | None:
        """When a frame starts, in ns, far enough ahead to start a receiver then."""
        start, now = self._start, self._stream.now()
        if start is None or now is None:
            return None
        frames = max(0, math.ceil((now + _LEAD_NS // 2 - start) / self._period_ns))
        offset = round(frames * self._period_ns)
        # With long frames the next start may be far off. Past 0.5 s, the receiver starts at once,
        # since its read would otherwise be taken for a stall.
        return start + offset if offset < now - start + 5 * _LEAD_NS else None

    def slipped(self) -> bool:
        """Whether the transmit timing has shifted since the last call, as after an underflow.

        Raises:
            OSError: The transmission has failed.
        """
        with self._polling:
            if self._stopping.is_set():
                return False
            self._check_progress()
            self._take_events()
        slipped = self._slipped.is_set()
        if slipped:
            self._slipped.clear()
        return slipped

    def stop(self) -> None:
        """Return once the queue has drained, and no thread is using the stream."""
        with self._polling:
            self._stopping.set()
        self._thread.join()

    def _check_progress(self) -> None:
        if self._failure:
            raise self._failure
        written, since = self._progress
        if self._written != written:
            self._progress = (self._written, time.monotonic())
        elif time.monotonic() > since + _STALL_TIME:
            raise OSError("the transmitter takes no samples")

    def _take_events(self) -> None:
        for _ in range(_MOST_EVENTS):
            event = self._stream.next_event()
            if self._status_stuck and event == Status.UNDERFLOW:
                return
            self._status_stuck = False
            if event in (Status.UNDERFLOW, Status.TIME_ERROR, Status.CORRUPTION):
                self._slipped.set()
            elif event:
                return
            if event == Status.TIME_ERROR:
                self._late.set()
        # LimeSuiteNG reports a count that it never resets. Believed, it would discard every sample.
        if event == Status.UNDERFLOW:
            self._status_stuck = True
            _log.warning(
                "The driver reports an underflow without end. Until that clears, "
                "further underflows will show only as a brief loss of lock."
            )

    def _run(self) -> None:
        try:
            while not self._stopping.is_set():
                self._feed()
            self._end_burst()
            self._drain()
        except Exception as error:
            self._failure = error

    def _feed(self) -> None:
        if self._late.is_set():  # A radio drops the whole of a burst that it could not start.
            self._late.clear()
            self._end_burst()
            self._start = None
            self._slipped.set()
        samples = self._loop[self._written % self._period :][: self._length]
        timed = self._start is not None and not self._written
        count = self._stream.write(samples, _WRITE_TIMEOUT, self._next_time(), timed=timed)
        if count > 0:
            self._written += count
            return
        if count in (Status.UNDERFLOW, Status.TIME_ERROR):
            self._start = None
            self._slipped.set()
        elif count == Status.NOT_SUPPORTED and timed:
            self._start = None
        elif count not in (0, Status.TIMEOUT):
            raise self._stream.failure("transmitting", count)
        self._stopping.wait(0.001)  # Some drivers return at once, whatever the timeout.

    def _next_time(self) -> int:
        return self._origin + round(1e9 * self._written / self._sample_rate)

    def _end_burst(self) -> None:
        """Leave the DAC at zero: some hold their last sample, which radiates a carrier."""
        self._stream.write(np.zeros(16, np.complex64), _WRITE_TIMEOUT, self._next_time(), last=True)

    def _drain(self) -> None:
        """Let the closing zeros reach the DAC.

        Lime's drivers drop their queue when the stream stops. The others keep sending theirs, which
        would put the old frame on the air at the next transmission's gain.
        """
        if queued := min(self._stream.queue.samples, self._written):
            # The lead covers a start that is still to come, and the radio's own small buffer.
            time.sleep(min(queued / self._sample_rate + 1e-9 * _LEAD_NS, _LONGEST_DRAIN))
