"""Any SoapySDR device. As a radar it must transmit and receive at once."""

import logging
import math
from dataclasses import replace

from sdrradar.arrays import Samples
from sdrradar.errors import InputError
from sdrradar.stream.radio import Tuning, lacks_channels
from sdrradar.units import format_quantity

from ..link import Chunk, attempt_all, check_shared_rate
from ..supervisor import Supervisor
from . import libsoapy
from .capture import Capture
from .channel import Channel, channels_of
from .drivers import DRIVERS, Coherence, Driver
from .libsoapy import RX, TX
from .stream import Stream
from .transmitter import CyclicTransmitter

_log = logging.getLogger("sdrradar")

# Fractions of the radio's range of gains, as drivers share no scale. Transmit is low, so that a
# first run is unlikely to overload the receiver.
_DEFAULT_TX_GAIN, _DEFAULT_RX_GAIN = 0.25, 0.5


class Soapy(Supervisor):
    """A SoapySDR device as a `Radio`. Opening it mutes it.

    Args:
        arguments: SoapySDR's ``key=value`` list, such as ``driver=lime,serial=1D3A``. The
            keys ``rx_antenna`` and ``tx_antenna`` choose the ports.
    """

    def __init__(self, arguments: str) -> None:
        pairs = (pair.partition("=") for pair in arguments.split(","))
        options = {key.strip(): value.strip() for key, _, value in pairs}
        # Without a driver's name every module searches, and some of them search the network.
        if not options.get("driver"):
            raise InputError("name the SoapySDR driver, as in --radio soapy:driver=lime.")
        names = (options["driver"], options.get("remote:driver"))
        driver = next((DRIVERS[name] for name in names if name in DRIVERS), Driver())
        if driver.refusal:
            raise InputError(driver.refusal)
        added = (f"{key}={value}" for key, value in driver.arguments.items() if key not in options)
        complete = ",".join([arguments, *added])
        libsoapy.load()
        super().__init__(
            f"soapy:{arguments}",
            lambda: _SoapyLink(complete, options, driver),
            set_up_time=60,  # Opening a USRP loads its FPGA.
        )


class _SoapyLink:
    def __init__(self, arguments: str, options: dict[str, str], driver: Driver) -> None:
        self._options, self._driver = options, driver
        self._ports: list[str] = []
        self._streams: dict[int, Stream] = {}
        self._tuning: Tuning | None = None
        self._tx_gain: float | None = None
        self._capture: Capture | None = None
        self._transmitter: CyclicTransmitter | None = None
        self._underflow_reported = False
        self._device: int = libsoapy.call("makeStrArgs", arguments.encode())
        try:
            self._rx, self._tx = channels_of(self._device, RX), channels_of(self._device, TX)
            self.silence()
        except OSError:
            libsoapy.call("unmake", self._device)
            raise

    def tune(self, wanted: Tuning) -> Tuning:
        needs = self._driver.coherence if wanted.channels > 1 else Coherence()
        board = libsoapy.call_for_text("getHardwareKey", self._device)
        self._check_channels(wanted)
        check_shared_rate(wanted, needs.highest_rates.get(board, math.inf))
        self._close_streams()
        receivers = self._rx[: wanted.channels]
        transmitters = [] if wanted.receive_only else self._tx[: 1 + needs.pairs_transmitters]
        used = [*receivers, *transmitters]
        for channel in used:
            self._choose_port(channel, board, wanted.carrier)
            channel.set_sample_rate(wanted.sample_rate)
        # Read only now: where the directions share a clock, setting one moves the other.
        sample_rate = _common_rate(used, wanted.sample_rate)
        carriers = [each.set_carrier(wanted.carrier) for each in receivers]
        tuning = replace(
            wanted,
            sample_rate=sample_rate,
            carrier=carriers[0],
            rx_gain=self._set_rx_gain(receivers, wanted.rx_gain),
            tx_gain=None,
        )
        self._open_stream(RX, len(receivers), sample_rate, needs)
        if transmitters:
            for channel in transmitters:
                channel.set_gain(None)
                channel.set_carrier(wanted.carrier)
            tx_gain = self._tx[0].set_gain(wanted.tx_gain, _DEFAULT_TX_GAIN)
            tuning = replace(tuning, tx_gain=tx_gain)
            self._tx[0].set_gain(None)
            self._open_stream(TX, len(transmitters), sample_rate, Coherence())
        self._report_ports([receivers[0], *transmitters[:1]])
        self._tx_gain = wanted.tx_gain
        self._tuning, self._capture = tuning, Capture(self._streams[RX], tuning)
        return tuning

    def transmit(self, frame: Samples) -> None:
        if self._tuning is None:
            raise OSError("not tuned")
        self._stop_transmitter()
        self._tx[0].set_gain(self._tx_gain, _DEFAULT_TX_GAIN)
        self._transmitter = CyclicTransmitter(self._streams[TX], frame, self._tuning.sample_rate)

    def silence(self) -> None:
        if self._tx:
            attempt_all(lambda: self._tx[0].set_gain(None), self._stop_transmitter)

    def read(self) -> Chunk:
        if self._tuning is None or self._capture is None:
            raise OSError("not tuned")
        if not self._streams[RX].active:
            transmitter = self._transmitter
            self._streams[RX].activate(transmitter.next_frame_time() if transmitter else None)
        elif self._tuning.burst_samples:
            self._capture.skip_backlog()
        chunk = self._capture.read()
        if (transmitter := self._transmitter) and transmitter.slipped():
            if not self._underflow_reported:
                _log.warning("The transmitter ran out of samples. If it recurs, lower --bandwidth.")
                self._underflow_reported = True
            # The timing slipped in this chunk or in the driver's backlog, so both are discarded.
            self._capture.skip_backlog()
            return Chunk(lost=chunk.lost + chunk.samples.shape[1], counted=chunk.counted)
        return chunk

    def interrupt(self) -> None:
        if capture := self._capture:
            capture.interrupt()

    def close(self) -> None:
        attempt_all(self._close_streams, lambda: libsoapy.call("unmake", self._device))

    def _check_channels(self, wanted: Tuning) -> None:
        if not self._rx:
            raise InputError("this radio has no receiver; choose another with --radio.")
        if len(self._rx) < wanted.channels:
            raise lacks_channels(len(self._rx), wanted.channels)
        if wanted.receive_only or (
            self._tx and self._rx[0].full_duplex and self._tx[0].full_duplex
        ):
            return
        lack = "is half duplex" if self._tx else "only receives"
        raise InputError(
            f"this radio {lack}, and a radar must transmit and receive at once. "
            "Use a full-duplex radio, or --receive-only with another transmitter."
        )

    def _open_stream(self, direction: int, count: int, rate: float, needs: Coherence) -> None:
        queue = self._driver.queue(direction, rate * count)
        queue = replace(queue, arguments={**queue.arguments, **needs.arguments})
        self._streams[direction] = Stream(
            self._device, direction, queue, count, needs_timed_start=needs.needs_timed_start
        )

    def _choose_port(self, channel: Channel, board: str, carrier: float) -> None:
        named = self._options.get(f"{channel.name}_antenna")
        if port := named or self._driver.port(board, channel.direction, carrier):
            channel.set_antenna(port)

    def _report_ports(self, used: list[Channel]) -> None:
        """A change of port is a warning, as the antennas may have to move."""
        ports = [f"{each.name.upper()} {each.antenna}" for each in used if each.antenna]
        if ports and not self._ports:
            _log.info("The radio's ports are %s.", " and ".join(ports))
        elif ports != self._ports:
            _log.warning("The radio's ports are now %s.", " and ".join(ports))
        self._ports = ports

    def _set_rx_gain(self, receivers: list[Channel], wanted: float | None) -> float:
        most = self._driver.unamplified_gain
        gains = [each.set_gain(wanted, _DEFAULT_RX_GAIN, most) for each in receivers]
        if wanted is not None and wanted > most:
            _log.warning(
                "An --rx-gain above %g dB turns on this radio's RF amplifier, "
                "which a transmitter close by can damage.",
                most,
            )
        return gains[0]

    def _stop_transmitter(self) -> None:
        transmitter, self._transmitter = self._transmitter, None
        if transmitter:
            transmitter.stop()
        if TX in self._streams:
            self._streams[TX].deactivate()

    def _close_streams(self) -> None:
        self._tuning = self._capture = None
        try:
            attempt_all(
                self._stop_transmitter, *(stream.close for stream in self._streams.values())
            )
        finally:
            self._streams = {}


def _common_rate(channels: list[Channel], asked: float) -> float:
    rates = [each.sample_rate(asked) for each in channels]
    for channel, rate in zip(channels, rates, strict=True):
        # The tolerance admits only rounding. Any real difference would make the frame drift.
        if not math.isclose(rate, rates[0], rel_tol=1e-9):
            first, other = (format_quantity(each, "S/s", 9) for each in (rates[0], rate))
            doing = "transmit" if channel.direction == TX else "on another channel"
            raise InputError(
                f"the radio would receive at {first} but {doing} at {other}; "
                "choose a --sample-rate that all its channels have, in both directions."
            )
    return rates[0]
