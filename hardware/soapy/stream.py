"""One SoapySDR stream of complex64 samples."""

from ctypes import byref, c_int, c_longlong, c_size_t, c_void_p

import numpy as np

from sdrradar.arrays import Samples

from . import libsoapy
from .drivers import Queue
from .libsoapy import END_BURST, HAS_TIME, Status


class Stream:
    """Channel 0 in one direction. Times are in ns by the radio's clock; timeouts are in s.

    Transfers return a count, which may be short or 0, or else a negative `Status`.

    Attributes:
        awaits_start: It was given a time to start at, and no sample has been read since.
    """

    def __init__(self, device: int, direction: int, queue: Queue) -> None:
        arguments = libsoapy.keywords(queue.arguments)
        stream = libsoapy.call("setupStream", device, direction, b"CF32", c_size_t(0), 1, arguments)
        self.queue = queue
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
        """Fill the start of `out`. Also returns the first sample's time, if the driver has it."""
        flags, time = c_int(), c_longlong()
        count = self._library.SoapySDRDevice_readStream(
            *self._handles, _address(out), len(out), flags, time, round(1e6 * timeout)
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
        """
        flags = c_int((HAS_TIME if timed else 0) | (END_BURST if last else 0))
        count: int = self._library.SoapySDRDevice_writeStream(
            *self._handles, _address(samples), len(samples), flags, time, round(1e6 * timeout)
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


def _address(samples: Samples) -> c_void_p:
    # The driver takes a bare pointer, and trusts it.
    if samples.dtype != np.complex64 or not samples.flags.c_contiguous:
        raise TypeError("a stream takes contiguous complex64 samples")
    return c_void_p(samples.ctypes.data)
