"""The ADALM-Pluto, through pyadi-iio. The radio repeats the frame from its own memory."""

import logging
import re
import shlex

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.errors import InputError
from sdrradar.stream.radio import Tuning

from ..link import Chunk, attempt_all, describe_rate
from ..supervisor import Supervisor
from . import libiio
from .capture import Capture, reset_queue
from .transceiver import DEVICES, RECEIVE_CORE, Transceiver

_log = logging.getLogger("sdrradar")

# Given `ip:` without a host, libiio would search the network.
_URI = re.compile(r"ip:(?!:\d*$|\[\])[!-~]+|usb:[\d.]*|serial:[!-~]+|local:")

# In samples of 4 bytes: the kernel cuts a DMA block to 16 MiB, without an error.
_LONGEST_BUFFER = 2**22
# In samples/s. USB 2.0 sustains 4 to 7 MS/s, depending on the host, so gaps are likely above this.
_USB_RATE = 4e6
# libiio's timeout in s. It is under the supervisor's deadlines, so a dead link fails by itself.
_ANSWER_TIME = 3.0


class Pluto(Supervisor):
    """A Pluto as a `Radio`. Opening it mutes it.

    Args:
        uri: libiio's address for it, such as ``ip:192.168.2.1`` or ``usb:1.4.5``.
    """

    def __init__(self, uri: str) -> None:
        if not _URI.fullmatch(uri):
            raise InputError(
                f"{uri!r} is not a Pluto's address; write --radio pluto:ip:192.168.2.1, "
                "or pluto:usb:1.4.5 with the numbers from `sdrradar doctor --scan`."
            )
        libiio.load()
        self._uri = uri
        # Set-up is many short calls. 10 s is over three of libiio's timeouts.
        super().__init__(f"pluto:{uri}", lambda: _PlutoLink(uri), set_up_time=10)

    def configure(self, wanted: Tuning) -> Tuning:
        what = "burst" if wanted.channels == 1 else f"burst, over {wanted.channels} channels,"
        _check_length(what, (wanted.burst_samples or 0) * wanted.channels)
        tuning = super().configure(wanted)
        carried = round(tuning.sample_rate, -3) * tuning.channels
        if tuning.burst_samples is None and carried > _USB_RATE:
            _log.warning(
                "A Pluto's USB link streams only 4 to 7 MS/s, so expect gaps at %s. "
                "Use --burst, or lower --bandwidth.",
                describe_rate(tuning),
            )
        return tuning

    def transmit(self, frame: Samples) -> None:
        # The DMA moves pairs of samples, so a frame of odd length is loaded twice over.
        odd = len(frame) % 2
        _check_length("frame, doubled to an even length," if odd else "frame", len(frame) << odd)
        super().transmit(np.tile(frame, 2) if odd else frame)

    def close(self) -> None:
        was_in_use = self._tuning is not None and not self._closed
        super().close()
        if was_in_use and not self._unreachable:
            _log.info(
                "The Pluto's transmit oscillator is left off. To transmit with another program, "
                "replug it or run: iio_attr -u %s -o -c ad9361-phy altvoltage1 powerdown 0",
                shlex.quote(self._uri),
            )


def _check_length(what: str, samples: int) -> None:
    if samples > _LONGEST_BUFFER:
        raise InputError(
            f"the {what} has {samples} samples, and a Pluto holds {_LONGEST_BUFFER}; "
            "lower --duration or --sample-rate."
        )


class _PlutoLink:
    def __init__(self, uri: str) -> None:
        iio, adi = libiio.load()
        # Left to connect by itself, pyadi-iio turns every failure into "No device found".
        context = iio.Context(uri)
        context.set_timeout(round(1000 * _ANSWER_TIME))
        for name in DEVICES:
            if context.find_device(name) is None:
                raise OSError(f"it has no {name}, so it is not a Pluto")
        self._sdr = adi.Pluto(context)
        self._sdr.tx_cyclic_buffer = True
        self._transceiver = Transceiver(self._sdr)
        self._capture: Capture | None = None
        self._tx_gain: float | None = None
        self.silence()

    def tune(self, wanted: Tuning) -> Tuning:
        self._close_capture()
        tuning = self._transceiver.tune(wanted)
        self._tx_gain = tuning.tx_gain
        self._capture = Capture(self._sdr.ctx.find_device(RECEIVE_CORE), tuning)
        # libiio lets the radio wait only a quarter of this time for a block to fill.
        self._sdr.ctx.set_timeout(round(1000 * (_ANSWER_TIME + 4 * self._capture.block_time)))
        return tuning

    def transmit(self, frame: Samples) -> None:
        self._transceiver.set_tx_gain(None)
        self._sdr.tx_destroy_buffer()
        self._transceiver.power_transmitter(True)
        self._sdr.tx(16 * np.round(2048 * frame))  # The DAC takes the top 12 bits of 16.
        self._transceiver.set_tx_gain(self._tx_gain)

    def silence(self) -> None:
        attempt_all(
            lambda: self._transceiver.set_tx_gain(None),
            self._transceiver.attenuate_second_transmitter,
            self._sdr.tx_destroy_buffer,
            self._transceiver.zero_tones,
            lambda: self._transceiver.power_transmitter(False),
        )

    def read(self) -> Chunk:
        if self._capture is None:
            raise OSError("not tuned")
        return self._capture.read()

    def interrupt(self) -> None:
        if capture := self._capture:
            capture.interrupt()

    def close(self) -> None:
        # libiio crashes if the garbage collector frees a context before its buffers.
        self._close_capture()
        self._sdr.tx_destroy_buffer()
        try:
            # Back to the state at boot, not the state found: a link that was lost left its own.
            attempt_all(
                lambda: self._transceiver.run_tracking_loops(True),
                lambda: reset_queue(self._sdr.ctx.find_device(RECEIVE_CORE)),
            )
        finally:
            self._sdr.close()

    def _close_capture(self) -> None:
        capture, self._capture = self._capture, None
        if capture:
            capture.close()
