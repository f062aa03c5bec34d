"""Reads a Pluto's samples, as a gapless stream or in bursts."""

import errno
import logging
import threading
import time
from typing import Any

import numpy as np

from sdrradar.stream.radio import Tuning

from ..link import Chunk, transfer_length
from . import libiio

_log = logging.getLogger("sdrradar")

# The ADC gives signed 12-bit values.
_FULL_SCALE = 2048
# The receive core's DMA status register, and its overflow bit, which is cleared by writing it.
_STATUS_REGISTER, _OVERFLOW = 0x80000088, 0b100
# With blocks of 40 ms, the host can pause for 0.64 s without an overflow.
_QUEUED_BLOCKS = 16
# libiio's own count. The radio keeps the last one set, and most programs never set it.
_USUAL_BLOCKS = 4
# In samples of all channels together. It holds the whole queue to 16 MiB of the radio's memory.
_LONGEST_STREAMED_BLOCK = 2**18
# In s: how long a read may take to end before it is cancelled. A streamed block takes far less.
_GRACE_TIME = 1.0


class Capture:
    """The receive buffer for one tuning. It opens at the first `read`, so no sample is stale.

    The radio fills a queue of blocks, and drops samples while the queue is full. An overflow flag
    says that it has done so, but not where. So a block is passed on only if the flag is still clear
    after the block has arrived; otherwise it is discarded, along with the whole queue.

    A burst is one long block in a queue of one. It has no gap inside, and always one before it.

    The channels are interleaved in one buffer, so they share every gap.

    Attributes:
        block_time: The duration of one block in s.
    """

    def __init__(self, device: Any, tuning: Tuning) -> None:
        self._device = device
        self._burst, self._channels = tuning.burst_samples, tuning.channels
        if self._burst:
            self._length = self._burst + self._burst % 2  # The DMA moves pairs of samples.
        else:
            longest = _LONGEST_STREAMED_BLOCK // tuning.channels
            self._length = min(transfer_length(tuning.sample_rate), longest)
        self.block_time = self._length / tuning.sample_rate
        self._has_flag = _has_registers(device)
        if not self._has_flag and not self._burst:
            _log.warning("This Pluto cannot report overflows, so gaps may go unseen; use --burst.")
        self._buffer: Any = None
        self._interrupted = False
        self._idle = threading.Event()
        self._idle.set()

    def read(self) -> Chunk:
        self._idle.clear()
        try:
            return self._read()
        except OSError:
            self._cancel()  # A cancelled buffer closes without waiting for the radio.
            raise
        finally:
            self._idle.set()

    def interrupt(self) -> None:
        self._interrupted = True
        # libiio prints errors when it cancels a read, so the read first gets a chance to end.
        if not self._idle.wait(_GRACE_TIME):
            self._cancel()

    def close(self) -> None:
        self._buffer = None

    def _read(self) -> Chunk:
        if self._interrupted:
            return Chunk(lost=1)
        intact = self._buffer is not None or self._open()
        if intact:
            self._buffer.refill()
            if self._burst or not self._take_overflow_flag():
                parts = np.frombuffer(self._buffer.read(), "<i2") * np.float32(1 / _FULL_SCALE)
                samples = parts.view(np.complex64).reshape(-1, self._channels)
                return Chunk(samples[: self._burst].T, lost=1 if self._burst else 0)
        self._buffer = None
        return Chunk(lost=1)

    def _cancel(self) -> None:
        if (buffer := self._buffer) is not None:
            buffer.cancel()

    def _open(self) -> bool:
        """Start the queue. Returns whether the overflow flag can be trusted from here on."""
        iio, _ = libiio.load()
        parts = [f"voltage{index}" for index in range(2 * self._channels)]  # I and Q of each.
        for channel in self._device.channels:
            channel.enabled = channel.id in parts
        self._device.set_kernel_buffers_count(1 if self._burst else _QUEUED_BLOCKS)
        start = time.monotonic()
        self._buffer = iio.Buffer(self._device, self._length)
        if self._burst:
            return True
        # An idle receiver raises the flag too, so it is cleared once the queue runs. Done later
        # than the queue can last, that could hide a real overflow.
        self._take_overflow_flag()
        return time.monotonic() - start < _QUEUED_BLOCKS * self.block_time

    def _take_overflow_flag(self) -> bool:
        overflowed = self._has_flag and bool(self._device.reg_read(_STATUS_REGISTER) & _OVERFLOW)
        if overflowed:
            self._device.reg_write(_STATUS_REGISTER, _OVERFLOW)
        return overflowed


def reset_queue(device: Any) -> None:
    """Give a device with no open buffer the queue that it has after a reboot."""
    device.set_kernel_buffers_count(_USUAL_BLOCKS)


def _has_registers(device: Any) -> bool:
    with libiio.IfSupported(errno.EINVAL):
        device.reg_read(_STATUS_REGISTER)
        return True
    return False
