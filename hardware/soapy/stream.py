"""One SoapySDR stream of complex64 samples."""

from collections.abc import Sequence
from ctypes import Array, byref, c_int, c_longlong, c_size_t, c_void_p

import numpy as np

from sdrradar.arrays import Samples

from . import libsoapy
from .drivers import Queue
from .libsoapy import END_BURST, HAS_TIME, Status

# How far ahead a start is set if it must be timed: many round trips over USB or a network, yet
# well within the second after which a silent stream is restarted.
_LEAD_NS = 100_000_000


class Stream:
    """The first channels of one direction. Times are in ns by the radio's clock; timeouts in s.

    Transfers return a count, which may be short or 0, or else a negative `Status`. One call moves
    that many samples of every channel.

    Args:
        needs_timed_start: The driver refuses to start at once.

    Attributes:
        awaits_start: It was given a time to start at, and no sample has been read since.
    """

    def __init__(
        self,
        device: int,
        direction: int,
        queue: Queue,
        channels: int = 1,
        *,
        needs_timed_start: bool = False,
    ) -> None:
        arguments = libsoapy.keywords(queue.arguments)
        indices = (c_size_t * channels)(*range(channels))
        stream = libsoapy.call(
            "setupStream", device, direction, b"CF32", indices, channels, arguments
        )
        self.queue, self.channels = queue, channels
        self._needs_timed_start = needs_timed_start
        self._zeros: Samples = np.zeros(0, np.complex64)
        self._device = device
        self._handles = (device, stream)
        self._library = libsoapy.load()
        self.active = self.awaits_start = False

    def now(self) -> int | None:
        """Read the radio's clock, if it has one."""
        if not libsoapy.call("hasHardwareTime", self._device, b""):
            return None
        return int(libsoapy.call("getHardwareTime", self._device, b""))

    def activate(self, start: int | None = None) -> None:
        """Start at the given time; at once if there is none, or if the driver cannot."""
        if start is None and self._needs_timed_start and (now := self.now()) is not None:
            start = now + _LEAD_NS
        activate = self._library.SoapySDRDevice_activateStream
        self.awaits_start = start is not None and not activate(*self._handles, HAS_TIME, start, 0)
        if not self.awaits_start:
            status = activate(*self._handles, 0, 0, 0)
            if status not in (0, Status.NOT_SUPPORTED):
                raise self.failure("starting a stream", status)
        self.active = True

    def deactivate(self) -> None:
        if self.active:
            status = self._library.SoapySDRDevice_deactivateStream(*self._handles, 0, 0)
            if status not in (0, Status.NOT_SUPPORTED):
                raise self.failure("stopping a stream", status)
            self.active = False

    def read(self, out: Samples, timeout: float) -> tuple[int, int | None]:
        """Fill the start of ``out[channel, sample]``. Also returns the first's time, if known."""
        flags, time = c_int(), c_longlong()
        count = self._library.SoapySDRDevice_readStream(
            *self._handles,
            self._addresses(list(out)),
            out.shape[1],
            flags,
            time,
            round(1e6 * timeout),
        )
        self.awaits_start &= count <= 0
        return count, time.value if flags.value & HAS_TIME else None

    def write(
        self,
        samples: Samples,
        timeout: float,
        time: int,
        *,
        timed: bool = False,
        last: bool = False,
    ) -> int:
        """Queue samples to follow those before, or if `timed`, to wait for `time`.

        Even an untimed write says when it is due: some versions of LimeSuiteNG count an underrun
        for any time in the past, whatever the flags. `last` ends a burst.

        The samples are the first channel's. Any other channel sends zeros.
        """
        if self.channels > 1 and len(self._zeros) < len(samples):
            self._zeros = np.zeros(len(samples), np.complex64)
        buffers = self._addresses([samples, *[self._zeros] * (self.channels - 1)])
        flags = c_int((HAS_TIME if timed else 0) | (END_BURST if last else 0))
        count: int = self._library.SoapySDRDevice_writeStream(
            *self._handles, buffers, len(samples), flags, time, round(1e6 * timeout)
        )
        return count

    def next_event(self) -> int:
        """Return the oldest unread `Status`, 0 for a harmless event, or `Status.TIMEOUT`."""
        status: int = self._library.SoapySDRDevice_readStreamStatus(
            *self._handles, byref(c_size_t()), byref(c_int()), byref(c_longlong()), 0
        )
        return status

    def failure(self, action: str, status: int) -> OSError:
        """Describe the status that this thread's last call returned."""
        thrown = self._library.SoapySDRDevice_lastError().decode(errors="replace")
        named = {known.value: known.name.lower().replace("_", " ") for known in Status}
        return OSError(f"{action}: {thrown or named.get(status, status)}")

    def close(self) -> None:
        try:
            self.deactivate()
        finally:
            libsoapy.call("closeStream", *self._handles)

    def _addresses(self, rows: Sequence[Samples]) -> "Array[c_void_p]":
        # The driver takes bare pointers, and trusts them.
        if len(rows) != self.channels or not all(
            row.dtype == np.complex64 and row.flags.c_contiguous for row in rows
        ):
            raise TypeError("a stream takes contiguous complex64 samples for each channel")
        return (c_void_p * len(rows))(*(row.ctypes.data for row in rows))
