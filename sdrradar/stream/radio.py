"""The one interface behind which the emulator and every real radio stand."""

from dataclasses import dataclass
from typing import Protocol, cast, runtime_checkable

from sdrradar.arrays import Samples
from sdrradar.errors import InputError
from sdrradar.units import SPEED_OF_LIGHT


@dataclass(frozen=True)
class Tuning:
    """A radio's settings, as asked for or as read back.

    Attributes:
        sample_rate: fs in samples a second, the same in both directions.
        carrier: fc in Hz.
        tx_gain: dB on the radio's own scale. None asks for a low, safe gain.
        rx_gain: dB on the radio's own scale. None asks for a moderate gain.
        burst_samples: Capture contiguous bursts of this many samples, with gaps between them.
            None streams without gaps.
        receive_only: The transmitter is never used, so the radio need not have one.
        channels: Receive channels, from the first on. Only a `MultiChannelRadio` is asked for
            more than one. They share the carrier and `rx_gain`.
        propagation_speed: c in m/s, which matters only to a radio that emulates its scene.
    """

    sample_rate: float
    carrier: float
    tx_gain: float | None = None
    rx_gain: float | None = None
    burst_samples: int | None = None
    receive_only: bool = False
    propagation_speed: float = SPEED_OF_LIGHT
    channels: int = 1


@dataclass(frozen=True)
class Block:
    """What one call of `Radio.receive` delivered.

    Attributes:
        count: Samples written. They are contiguous with each other.
        lost: Samples missing between the last block and this one. A radio without timestamps
            estimates it from the clock, and gives at least 1 for any break.
    """

    count: int
    lost: int = 0


class Radio(Protocol):
    """A full-duplex radio that repeats one frame while it receives.

    Samples are complex64, and the converters' full scale is 1 in I and in Q.

    One thread calls `receive`. Another may call `transmit` and `mute` meanwhile, but calls
    `configure` and `close` only while no `receive` is under way. A setting that the radio cannot
    take raises `InputError` and changes nothing; any other failure raises `RadioError`. Advice
    for the user goes to the ``sdrradar`` logger as a warning.
    """

    @property
    def real_time(self) -> bool:
        """Whether samples arrive by the clock, so that a late reader loses them."""

    def configure(self, wanted: Tuning) -> Tuning:
        """Mute, apply the settings, discard stale samples, and return the settings read back."""

    def transmit(self, frame: Samples) -> None:
        """Send `frame` over and over without a gap, in place of any earlier frame."""

    def mute(self) -> None:
        """Stop radiating. It is safe to call at any time, and more than once."""

    def receive(self, out: Samples) -> Block:
        """Write the next samples to the start of `out`.

        Returns within about half a second, with a count of 0 if nothing has come yet.
        """

    def close(self) -> None:
        """Mute and release the radio. It is safe to call more than once."""


@runtime_checkable
class MultiChannelRadio(Radio, Protocol):
    """A radio that can receive on several channels, from one clock and one oscillator.

    Its `configure` refuses more `Tuning.channels` than it has, and reads back the number opened.
    """

    def receive_channels(self, out: Samples) -> Block:
        """As `receive`, in whose place it is called while more than one channel is open.

        `out` is ``[channel, sample]``. Each row is contiguous, though the whole need not be.
        The samples of a column were taken at one instant, and a loss in any channel is one in all.
        """


def tune(radio: Radio, wanted: Tuning) -> Tuning:
    """Configure any radio, and refuse one that lacks the channels."""
    if wanted.channels > 1 and not isinstance(radio, MultiChannelRadio):
        raise lacks_channels(1, wanted.channels, "Its back end has no receive_channels method.")
    actual = radio.configure(wanted)
    if actual.channels != wanted.channels:
        raise lacks_channels(actual.channels, wanted.channels)
    return actual


def receive(radio: Radio, out: Samples) -> Block:
    """Receive ``[channel, sample]`` from a radio that `tune` has given so many channels."""
    if len(out) == 1:
        return radio.receive(out[0])
    return cast(MultiChannelRadio, radio).receive_channels(out)


def lacks_channels(available: int, wanted: int, advice: str = "") -> InputError:
    """The refusal of a radio with too few receive channels, with any advice of its own."""
    fewer = "leave out --channels, --spacing and --reference-channel"
    return InputError(
        f"This radio gives {available} receive channel{'s' * (available > 1)}, and {wanted} are "
        f"needed. {advice}{' ' * bool(advice)}Use a radio with more, or "
        f"{fewer if available == 1 else f'stay within --channels {available}'}."
    )
