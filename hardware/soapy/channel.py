"""The settings of one channel of a SoapySDR device."""

import logging
import math
from contextlib import suppress
from ctypes import byref, c_size_t
from typing import Any

from sdrradar.errors import InputError
from sdrradar.units import format_quantity

from ..link import Limits
from . import libsoapy

_log = logging.getLogger("sdrradar")

# Relative. Far more than a synthesiser's step, so only a driver that clamps the carrier exceeds it.
_CARRIER_TOLERANCE = 1e-3


class Channel:
    """One channel in one direction. Settings are returned as they read back.

    A setter that a driver lacks does nothing, its getter gives 0, and its range is empty.
    """

    def __init__(self, device: int, direction: int, index: int) -> None:
        self._address = (device, direction, index)
        self.direction = direction
        self.name = "tx" if direction == libsoapy.TX else "rx"

    @property
    def full_duplex(self) -> bool:
        return bool(self._call("getFullDuplex"))

    @property
    def antenna(self) -> str:
        """The port in use; empty if the driver names none."""
        return libsoapy.call_for_text("getAntenna", *self._address)

    def set_antenna(self, name: str) -> None:
        self._call("setAntenna", name.encode())

    def set_sample_rate(self, rate: float) -> None:
        """Ask for a rate, which the driver may coerce, and open the analogue filter to match."""
        try:
            self._call("setSampleRate", rate)
        except OSError:
            self._check(rate, "getSampleRateRange", "--sample-rate")
            raise
        if bandwidths := [limits.clamp(rate) for limits in self._ranges("getBandwidthRange")]:
            wide_enough = [bandwidth for bandwidth in bandwidths if bandwidth >= rate]
            self._call("setBandwidth", min(wide_enough, default=max(bandwidths)))

    def sample_rate(self, asked: float) -> float:
        return self._read_back("getSampleRate", asked, "sample rate")

    def set_carrier(self, carrier: float) -> float:
        self._check(carrier, "getFrequencyRange", "--carrier")
        self._call("setFrequency", carrier, None)
        actual = self._read_back("getFrequency", carrier, "carrier")
        if not math.isclose(actual, carrier, rel_tol=_CARRIER_TOLERANCE):
            raise InputError(
                f"the radio tuned to {format_quantity(actual, 'Hz')} in place of "
                f"{format_quantity(carrier, 'Hz')}; choose a --carrier within its range."
            )
        return actual

    def set_gain(self, gain: float | None, otherwise: float = 0.0, most: float = math.inf) -> float:
        """Set a gain in dB. None means the fraction `otherwise` of the range, up to `most` dB."""
        if self._call("hasGainMode"):
            self._call("setGainMode", False)
        stated = self._call("getGainRange")
        if stated.maximum > stated.minimum:
            if gain is None:
                gain = min(stated.minimum + otherwise * (stated.maximum - stated.minimum), most)
            Limits(stated.minimum, stated.maximum).check(gain, f"--{self.name}-gain", "dB")
        elif gain is None and self.name == "tx":
            # On a scale of unknown span, 0 dB may be the top. This can only lower the gain.
            gain = min(0.0, self._call("getGain"))
        if gain is not None:
            self._call("setGain", gain)
        return float(self._call("getGain"))

    def _read_back(self, getter: str, asked: float, setting: str) -> float:
        if actual := float(self._call(getter)):
            return actual
        _log.warning("The driver does not report its %s %s; trusting it.", self.name, setting)
        return asked

    def _check(self, frequency: float, getter: str, option: str) -> None:
        if ranges := self._ranges(getter):
            span = Limits(min(part.low for part in ranges), max(part.high for part in ranges))
            span.check(frequency, option, "Hz")

    def _ranges(self, getter: str) -> list[Limits]:
        count, ranges = c_size_t(), []
        with suppress(OSError):
            array = self._call(getter, byref(count))
            ranges = [Limits(part.minimum, part.maximum) for part in array[: count.value]]
            libsoapy.load().SoapySDR_free(array)
        return ranges

    def _call(self, name: str, *arguments: object) -> Any:
        return libsoapy.call(name, *self._address, *arguments)


def channels_of(device: int, direction: int) -> list[Channel]:
    """All that a device has in one direction."""
    count = libsoapy.call("getNumChannels", device, direction)
    return [Channel(device, direction, index) for index in range(count)]
