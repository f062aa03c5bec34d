"""What a back end supplies: one open connection to a radio, whose calls may block or fail."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.errors import InputError
from sdrradar.stream.radio import Tuning
from sdrradar.units import format_quantity

# Every driver call gives up the interpreter lock, and winning it back from a busy thread takes
# 5 ms. Transfers must last much longer than that.
_TRANSFER_TIME = 0.04

AD9361_TWO_CHANNEL_RATE = 30.72e6
"""In samples/s. The transceiver of a Pluto or a B210 shares its data port between its channels."""


@dataclass(frozen=True)
class Chunk:
    """Contiguous samples from a link. With none, it only marks a break.

    Attributes:
        samples: ``[channel, sample]``. Every count is of one channel's samples.
        lost: Samples known to be missing before these; at least 1 after any break.
        counted: `lost` comes from timestamps. Otherwise it is only a lower bound.
        arrival: When the host had the last sample, by `time.monotonic`.
    """

    samples: Samples = field(default_factory=lambda: np.empty((1, 0), np.complex64))
    lost: int = 0
    counted: bool = False
    arrival: float = field(default_factory=time.monotonic)


class Link(Protocol):
    """A connection that starts muted. It raises `OSError` when the radio or its cable fails.

    One thread calls `read`, and another everything else but `interrupt`, which any may call.
    Neither `tune` nor `close` is called during a `read`.
    """

    def tune(self, wanted: Tuning) -> Tuning:
        """Apply the settings to a muted radio, leave it muted, and return them as read back."""

    def transmit(self, frame: Samples) -> None:
        """Repeat a frame that lies within full scale, in place of any earlier one."""

    def silence(self) -> None:
        """Stop radiating."""

    def read(self) -> Chunk:
        """Wait for the next samples, or for the next whole burst."""

    def interrupt(self) -> None:
        """Make `read` return or raise soon, from now until the next `tune`."""

    def close(self) -> None:
        """Release the radio."""


@dataclass(frozen=True)
class Limits:
    """The least and the greatest value that a setting takes."""

    low: float
    high: float

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def clamp(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def check(self, value: float, option: str, unit: str) -> float:
        """Return the value, or raise an `InputError` that names its command-line option."""
        if value not in self:
            given, low, high = (
                f"{number:g} dB" if unit == "dB" else format_quantity(number, unit)
                for number in (value, self.low, self.high)
            )
            raise InputError(f"this radio takes {option} from {low} to {high}, not {given}.")
        return value


def transfer_length(sample_rate: float) -> int:
    """Samples to move in one driver call while streaming: a multiple of 1024."""
    return 1024 * max(1, round(sample_rate * _TRANSFER_TIME / 1024))


def describe_rate(tuning: Tuning) -> str:
    """What the link has to carry, for a message."""
    several = f" on each of {tuning.channels} channels" * (tuning.channels > 1)
    return format_quantity(tuning.sample_rate, "S/s") + several


def check_shared_rate(wanted: Tuning, highest: float) -> None:
    """Refuse a sample rate above the `highest` that a radio has with several channels."""
    if wanted.channels > 1 and wanted.sample_rate > highest:
        raise InputError(
            f"with {wanted.channels} channels this radio samples at up to "
            f"{format_quantity(highest, 'Hz')}, not {format_quantity(wanted.sample_rate, 'Hz')}; "
            "lower --sample-rate and --bandwidth, or use one channel."
        )


def attempt_all(*steps: Callable[[], object]) -> None:
    """Run every step even if one raises `OSError`, and then raise the first such error.

    A `ConnectionError` or `TimeoutError` is raised at once, as the later steps would fail too.
    """
    for index, step in enumerate(steps):
        try:
            step()
        except (ConnectionError, TimeoutError):
            raise
        except OSError:
            with suppress(OSError):
                attempt_all(*steps[index + 1 :])
            raise
