"""The settings of a Pluto's AD936x transceiver, and of the FPGA cores on either side of it."""

import errno
import logging
import math
import time
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from sdrradar.errors import InputError
from sdrradar.stream.radio import Tuning, lacks_channels
from sdrradar.units import format_quantity

from ..link import AD9361_TWO_CHANNEL_RATE, Limits, check_shared_rate
from .libiio import Attributes, IfSupported

_log = logging.getLogger("sdrradar")

RECEIVE_CORE = "cf-ad9361-lpc"
DEVICES = ("ad9361-phy", RECEIVE_CORE, "cf-ad9361-dds-core-lpc")

# In dB. Transmit is low, so that a first run with a direct cable cannot overload the receiver.
# Receive is near the middle of its range.
_DEFAULT_TX_GAIN, _DEFAULT_RX_GAIN = -40.0, 30.0

# For a radio that does not state its own limits.
_RATES = Limits(521e3, 61.44e6)
_CARRIERS = Limits(70e6, 6e9)
_BANDWIDTHS = Limits(200e3, 20e6)
_RX_GAINS = Limits(-3, 71)
# The same on every AD936x. The stated range is not used: some firmware gives it as an attenuation
# in thousandths of a dB, though it takes a gain in dB.
_TX_GAINS = Limits(-89.75, 0)

# In samples/s. Every Pluto takes it, and pyadi-iio loads a filter for it that decimates by only 2.
_MIDDLE_RATE = 25_000_000
# The share of the sample rate that a probe occupies by default: 1.03 B at a rate of 2 B.
_USUAL_OCCUPANCY = 0.515
# Two generators each for I and Q, on up to two transmitters.
_TONES = 8

_SECOND_CHANNEL = (
    "A Pluto rev C or later has two after `fw_setenv compatible ad9361; fw_setenv mode 2r2t` "
    "and a reboot."
)

_TRACKING_LOOPS = ("bb_dc_offset_tracking_en", "rf_dc_offset_tracking_en", "quadrature_tracking_en")
# In s: the time given to the DC and quadrature tracking loops to converge before they are frozen.
_SETTLING_TIME = 0.02


class Transceiver:
    """Applies settings through an `adi.Pluto`, and reads them back."""

    def __init__(self, sdr: Any) -> None:
        self._sdr = sdr
        transceiver, receive_core, transmit_core = map(sdr.ctx.find_device, DEVICES)
        self._rx = Attributes(transceiver, "voltage0", output=False)
        # In two-channel mode, the receive core has I and Q of a second receiver.
        count = 2 if receive_core.find_channel("voltage3", False) else 1
        self._receivers = [
            Attributes(transceiver, f"voltage{i}", output=False) for i in range(count)
        ]
        self._tx = Attributes(transceiver, "voltage0", output=True)
        self._second_tx = Attributes(transceiver, "voltage1", output=True)
        self._rx_oscillator = Attributes(transceiver, "altvoltage0", output=True)
        self._tx_oscillator = Attributes(transceiver, "altvoltage1", output=True)
        self._fir = Attributes(transceiver, "out", output=False)
        self._tones = [
            Attributes(transmit_core, f"altvoltage{i}", output=True) for i in range(_TONES)
        ]
        self._resamplers = [
            Attributes(receive_core, "voltage0", output=False),
            Attributes(transmit_core, "voltage0", output=True),
        ]

    def tune(self, wanted: Tuning) -> Tuning:
        """Apply the settings to a muted radio, and return them as read back."""
        self._check(wanted)
        self.run_tracking_loops(True)
        # The chip calibrates its transmitter whenever the carrier or the bandwidth changes.
        self.power_transmitter(not wanted.receive_only)
        try:
            self._check_sample_rate(wanted.sample_rate)
            sample_rate = self._set_sample_rate(round(wanted.sample_rate))
            self._set_analogue_filters(sample_rate)
            self._set_rx_carrier(round(wanted.carrier))
            if not wanted.receive_only:
                self._tx_oscillator.write("frequency", round(wanted.carrier))
        finally:
            self.power_transmitter(False)
        rx_gain = self._set_rx_gain(wanted.rx_gain, wanted.channels)
        # Once settled, the corrections are frozen: they would mistake the probe for an error.
        time.sleep(_SETTLING_TIME)
        self.run_tracking_loops(False)
        return replace(
            wanted,
            sample_rate=sample_rate,
            carrier=self._rx_oscillator.read("frequency"),
            rx_gain=rx_gain,
            tx_gain=None if wanted.receive_only else self._try_tx_gain(wanted.tx_gain),
        )

    def set_tx_gain(self, gain: float | None) -> None:
        """Set the transmit gain in dB; None is the least there is."""
        self._tx.write("hardwaregain", _TX_GAINS.low if gain is None else gain)

    def attenuate_second_transmitter(self) -> None:
        """In two-channel mode it starts at −10 dB, and runs off the first one's oscillator."""
        self._second_tx.write_if_present("hardwaregain", _TX_GAINS.low)

    def run_tracking_loops(self, on: bool) -> None:
        """Run or freeze the receivers' DC and quadrature corrections."""
        for receiver, loop in product(self._receivers, _TRACKING_LOOPS):
            receiver.write_if_present(loop, int(on))

    def power_transmitter(self, on: bool) -> None:
        self._tx_oscillator.write_if_present("powerdown", int(not on))

    def zero_tones(self) -> None:
        """Silence the tone generator, which drives the DAC whenever no buffer does."""
        for tone in self._tones:
            tone.write_if_present("scale", 0)
            tone.write_if_present("raw", 0)

    def _check(self, wanted: Tuning) -> None:
        if wanted.channels > (available := len(self._receivers)):
            advice = _SECOND_CHANNEL if wanted.channels == 2 else ""
            raise lacks_channels(available, wanted.channels, advice)
        check_shared_rate(wanted, AD9361_TWO_CHANNEL_RATE)
        self._rx_oscillator.limits("frequency", _CARRIERS).check(wanted.carrier, "--carrier", "Hz")
        if wanted.tx_gain is not None:
            _TX_GAINS.check(wanted.tx_gain, "--tx-gain", "dB")

    def _check_sample_rate(self, rate: float) -> None:
        """The radio states its range for the FIR filter in use, so that may have to change first.

        The filter for low rates decimates by 4, which lowers both ends of the range.
        """
        if not _RATES.low <= rate <= self._highest_rate():
            self._set_sample_rate(_MIDDLE_RATE)
            Limits(_RATES.low, self._highest_rate()).check(rate, "--sample-rate", "Hz")

    def _highest_rate(self) -> float:
        return self._rx.limits("sampling_frequency", _RATES).high

    def _set_analogue_filters(self, sample_rate: float) -> None:
        """Open them to the sample rate. An AD9363 stops at 20 MHz, though it states more."""
        passed = sample_rate
        for path in (self._rx, self._tx):
            with IfSupported():
                bandwidth = path.limits("rf_bandwidth", _BANDWIDTHS).clamp(sample_rate)
                path.write("rf_bandwidth", round(bandwidth))
                passed = min(passed, path.read("rf_bandwidth"))
        if passed < sample_rate:
            # A radio is not told the probe's bandwidth, so only a likely cut is a warning.
            _log.log(
                logging.WARNING if passed < _USUAL_OCCUPANCY * sample_rate else logging.INFO,
                "This Pluto's filters pass only %s, and cut a probe with a wider --bandwidth.",
                format_quantity(passed, "Hz"),
            )

    def _set_sample_rate(self, rate: int) -> float:
        if not self._load_filter_and_rate(rate):
            self._fir.write_if_present("voltage_filter_fir_en", 1)
            self._rx.write("sampling_frequency", rate)
        actual = self._rx.read("sampling_frequency")
        # Another program may have left the FPGA resampling by 8.
        for core in self._resamplers:
            with IfSupported():
                if math.isclose(8 * core.read("sampling_frequency"), actual, rel_tol=0.01):
                    core.write("sampling_frequency", round(actual))
        return actual

    def _load_filter_and_rate(self, rate: int) -> bool:
        """Returns False if pyadi-iio misses `tx_path_rates`, which it consults at low rates."""
        with IfSupported(), suppress(LookupError):
            self._sdr.sample_rate = rate
            return True
        return False

    def _set_rx_carrier(self, carrier: int) -> None:
        try:
            self._rx_oscillator.write("frequency", carrier)
        except OSError as error:
            if error.errno != errno.EINVAL:
                raise
            raise InputError(
                f"this Pluto refuses --carrier {format_quantity(carrier, 'Hz')}; "
                "as sold, it tunes from 325 MHz to 3.8 GHz."
            ) from error

    def _set_rx_gain(self, gain: float | None, channels: int) -> float:
        """Call after tuning, because the limits depend on the band."""
        gain = _DEFAULT_RX_GAIN if gain is None else gain
        self._rx.limits("hardwaregain", _RX_GAINS).check(gain, "--rx-gain", "dB")
        for receiver in self._receivers[:channels]:
            receiver.write("gain_control_mode", "manual")
            receiver.write("hardwaregain", round(gain))
        return self._rx.read("hardwaregain")

    def _try_tx_gain(self, gain: float | None) -> float:
        """Set a gain, read back the value that the radio rounds it to, and mute again."""
        self.set_tx_gain(round(_DEFAULT_TX_GAIN if gain is None else gain, 2))
        actual = self._tx.read("hardwaregain")
        self.set_tx_gain(None)
        return actual
