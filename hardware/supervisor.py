"""Makes a `Radio` of a `Link`: deadlines on every call, reconnects, and muting after a failure."""

import atexit
import logging
import shlex
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import TypeVar

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.errors import InputError, RadarError, RadioError
from sdrradar.stream.radio import Block, Tuning

from .chunk_buffer import ChunkBuffer
from .connection import Connection
from .driver_thread import DriverThread
from .link import Chunk, Link, describe_rate

T = TypeVar("T")
_log = logging.getLogger("sdrradar")

# The largest 12-bit value. Drivers cast without clipping, so +1 would wrap round to −1.
_PEAK = 2047 / 2048

# Times are in seconds.

# The longest that `receive` blocks, so that its caller can stop or retune promptly.
_POLL_TIME = 0.2
# How long a radio may deliver nothing usable. It outlasts the back ends' own timeouts and restarts,
# of about 3 s, so that those get their chance first.
_STALL_TIME = 10.0
# How long to keep trying to reconnect, in ten attempts: enough for a brief loss of USB or network.
_RECONNECT_TIME = 5.0
# The longest wait for muting or closing. It outlasts one 3 s driver timeout, which leaves time to
# mute through a new link, yet a dead radio does not hold up the exit for long.
_STOP_TIME = 5.0
# More drops than this within the window mean a bad cable or supply, which reconnecting would hide.
_MOST_DROPS, _DROP_WINDOW = 3, 30.0
# A gap or two can come from start-up or a passing load. More suggest that the rate is too high.
_GAPS_BEFORE_WARNING = 3

_CHECK_CABLE = "Check its address, cable and power; `sdrradar doctor --scan` lists what it finds."
_LOWER_RATE = "Use --burst, or lower --bandwidth."


class Supervisor:
    """A `MultiChannelRadio` whose driver runs on two threads, one to control and one to read.

    Args:
        spec: The radio as ``--radio`` names it, for messages.
        connect: Opens a link.
        set_up_time: The longest wait in s for opening, tuning or loading a frame.
    """

    def __init__(self, spec: str, connect: Callable[[], Link], set_up_time: float) -> None:
        self._spec = spec
        self._set_up_time = set_up_time
        self._connection = Connection(connect)
        self._control = DriverThread("radio control")
        self._reader = DriverThread("radio reader")
        self._tuning: Tuning | None = None
        self._buffer = ChunkBuffer(1.0)
        self._reading: Future[Chunk] | None = None
        self._stalled_time = 0.0
        self._gaps = 0
        self._reconnecting = False
        self._interrupted = threading.Event()
        self._drop_times: list[float] = []
        self._unreachable = False
        self._closed = False
        atexit.register(self.close)
        try:
            self._command(self._connection.open, "could not be opened")
        except BaseException:
            self.close()
            raise

    @property
    def real_time(self) -> bool:
        return True

    def configure(self, wanted: Tuning) -> Tuning:
        if wanted.burst_samples is not None and wanted.burst_samples < 1:
            raise InputError("a burst needs at least one sample.")
        if wanted.channels < 1:
            raise InputError("a radio must open at least one receive channel.")
        self._stop_reading()
        self._tuning = self._command(lambda: self._connection.tune(wanted), "could not be tuned")
        self._buffer = ChunkBuffer(self._tuning.sample_rate)
        self._stalled_time, self._gaps = 0.0, 0
        return self._tuning

    def transmit(self, frame: Samples) -> None:
        if self._configured().receive_only:
            raise InputError("the radio is set to receive only, so it cannot transmit.")
        if not len(frame) or not np.isfinite(frame).all():
            raise InputError(
                "the frame to transmit is empty, or holds samples that are not finite."
            )
        parts = np.ascontiguousarray(frame, np.complex64).view(np.float32)
        clipped = np.clip(parts, -_PEAK, _PEAK).view(np.complex64)
        self._command(lambda: self._connection.transmit(clipped), "could not transmit")

    def mute(self) -> None:
        """Stop radiating, or raise `RadioError`.

        Once the radio has failed to answer, later calls queue another attempt and do not wait.
        """
        if self._closed:
            return
        self._connection.frame = None  # A reconnect under way must not put it back on the air.
        if self._unreachable:
            self._control.submit(self._connection.silence)
            return
        try:
            self._control.call(self._connection.silence, _STOP_TIME)
        except OSError as error:
            self._unreachable = True
            if self._connection.on_air:
                raise self._error(f"could not be muted ({_reason(error)})") from error

    def receive(self, out: Samples) -> Block:
        return self.receive_channels(out[None])

    def receive_channels(self, out: Samples) -> Block:
        tuning = self._configured()
        if not len(self._buffer):
            self._await_chunk(tuning)
        block = self._buffer.take(out)
        if block.lost and not tuning.burst_samples:
            self._count_gap(tuning)
        return block

    def close(self) -> None:
        if self._closed:
            return
        deadline = time.monotonic() + _STOP_TIME
        try:
            self.mute()
        finally:
            self._closed = True
            atexit.unregister(self.close)
            self._interrupt()
            released = self._reader.submit(self._release)
            self._reader.finish()
            wait([released], 0 if self._unreachable else max(0, deadline - time.monotonic()))

    def _configured(self) -> Tuning:
        if self._tuning is None or self._closed:
            raise RadioError(f"{self._spec} is closed, or has not been configured.")
        return self._tuning

    def _command(self, job: Callable[[], T], failure: str) -> T:
        if self._closed:
            raise RadioError(f"{self._spec} is closed.")
        self._unreachable = False
        try:
            return self._control.call(job, self._set_up_time)
        except RadarError:
            raise
        except Exception as error:  # pyadi-iio raises plain `Exception`s.
            raise self._mute_and_error(f"{failure} ({_reason(error)})") from error

    def _interrupt(self) -> None:
        self._interrupted.set()
        self._connection.interrupt()

    def _stop_reading(self) -> None:
        if self._reading:
            self._interrupt()
            if not wait([self._reading], self._set_up_time).done:
                raise self._mute_and_error("does not stop receiving")
            self._reading = None
            self._interrupted.clear()
            self._buffer.refill(Chunk(lost=1))

    def _await_chunk(self, tuning: Tuning) -> None:
        """Wait up to `_POLL_TIME` for the read under way, and start the next when it ends."""
        start = time.monotonic()
        reading = self._reading = self._reading or self._reader.submit(self._read)
        if wait([reading], _POLL_TIME).done:
            self._reading = None
            self._buffer.refill(reading.result())
            self._reading = self._reader.submit(self._read)
        if len(self._buffer):
            self._stalled_time = 0.0
        elif not self._reconnecting:
            # Time beyond the poll's length means that this process was paused, not the radio.
            self._stalled_time += min(time.monotonic() - start, _POLL_TIME)
            # A burst delivers nothing until it is whole, so the limit grows with its length.
            burst_time = (tuning.burst_samples or 0) / tuning.sample_rate
            if self._stalled_time > _STALL_TIME + 5 * burst_time:
                remedy = f"Check its cable and power. {_LOWER_RATE}"
                raise self._mute_and_error("delivers no unbroken samples", remedy)

    def _count_gap(self, tuning: Tuning) -> None:
        self._gaps += 1
        if self._gaps == _GAPS_BEFORE_WARNING:
            _log.warning(
                "The radio's link or this computer cannot keep up with %s. %s",
                describe_rate(tuning),
                _LOWER_RATE,
            )

    def _read(self) -> Chunk:
        try:
            return self._connection.read()
        except OSError as error:
            cause = _reason(error)
        if not self._interrupted.is_set():
            self._reconnecting = True
            try:
                self._reconnect(cause)
            finally:
                self._reconnecting = False
        return Chunk(lost=1)

    def _reconnect(self, cause: str) -> None:
        start = time.monotonic()
        self._drop_times = [t for t in self._drop_times if t > start - _DROP_WINDOW] + [start]
        if len(self._drop_times) > _MOST_DROPS:
            raise self._mute_and_error(f"keeps failing ({cause})")
        _log.warning("Lost %s (%s); reconnecting.", self._spec, cause)
        while not self._interrupted.is_set():
            with suppress(OSError):
                self._control.call(self._connection.reopen, self._set_up_time)
                self._unreachable = False
                _log.warning("Reconnected to %s.", self._spec)
                return
            if time.monotonic() > start + _RECONNECT_TIME:
                raise self._mute_and_error(f"was lost ({cause}) and did not come back")
            self._interrupted.wait(_RECONNECT_TIME / 10)

    def _release(self) -> None:
        """Close the link from the reading thread, which ensures that no read is under way."""
        self._control.call(self._connection.close, None)
        self._control.finish()

    def _mute_and_error(self, what_happened: str, remedy: str = _CHECK_CABLE) -> RadioError:
        """Try to mute, and return the error for the caller to raise."""
        with suppress(RadioError):
            self.mute()
        return self._error(what_happened, remedy)

    def _error(self, what_happened: str, remedy: str = _CHECK_CABLE) -> RadioError:
        if self._connection.on_air:
            command = f"sdrradar mute --radio {shlex.quote(self._spec)}"
            remedy = f"It may still be transmitting: cut its power, or run `{command}`."
        return RadioError(f"{self._spec} {what_happened}. {remedy}")


def _reason(error: Exception) -> str:
    if isinstance(error, BrokenPipeError):  # From libiio, either a timeout or a closed socket.
        return "no answer"
    return (error.strerror or str(error)) if isinstance(error, OSError) else repr(error)
