"""The tables that describe other people's transmitters."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from sdrradar.documents import Document, number
from sdrradar.errors import InputError
from sdrradar.units import as_typed, format_quantity

_NARROWEST, _WIDEST = 1e-3, 0.8
"""A broadcast's share of the sample rate. Below the first, its lowest tones outlast the pieces that
it is made in. A receiver's filters pass no more than the second."""


class _Interferer(Document):
    """Another transmitter. It is heard whether or not the radar transmits.

    Attributes:
        level_db: Its power while it is on, over the receiver's noise in a sample.
        offset_hz: Its centre, from wherever the radar is tuned.
        frequency_hz: In its place, its own frequency, so that the radar can tune away from it.
        angle_deg: Its direction from broadside.
    """

    name: str = ""
    level_db: Annotated[float, number(-100, 120)]
    offset_hz: Annotated[float, number(-1e12, 1e12)] | None = None
    frequency_hz: Annotated[float, number(0, 1e15)] | None = None
    angle_deg: Annotated[float, number(-90, 90)] = 0.0

    @model_validator(mode="after")
    def _has_one_frequency(self) -> Self:
        if self.offset_hz is not None and self.frequency_hz is not None:
            raise ValueError("give only one of offset_hz and frequency_hz")
        return self

    def offset(self, carrier: float) -> float:
        """Its centre in Hz from a radar's carrier."""
        return self.offset_hz or 0.0 if self.frequency_hz is None else self.frequency_hz - carrier


class Carrier(_Interferer):
    """A steady tone."""


class Packets(_Interferer):
    """Bursts of noise, as Wi-Fi's are. Where they fill the radar's band, they are at `level_db`.

    Attributes:
        duty: The share of the time that they fill.
        length_s: Their mean length. Each is between half and one and a half times this.
        bandwidth_hz: Their width. By default they fill the radar's band.
    """

    duty: Annotated[float, number(1e-6, 1)]
    length_s: Annotated[float, number(1e-5, 10)] = 0.5e-3
    bandwidth_hz: Annotated[float, number(1, 1e12)] | None = None


class Illuminator(Document):
    """A broadcast on the radar's carrier, which lights the scene for a passive radar.

    Attributes:
        kind: "fm" is stereo FM with noise for a programme. "ofdm" is random QPSK.
        bandwidth_hz: Its width. By default that of FM radio, 200 kHz, or of DAB, 1.536 MHz.
        symbol_s: For "ofdm", a symbol without its cyclic prefix.
        guard: For "ofdm", the cyclic prefix as a share of that.
    """

    kind: Literal["fm", "ofdm"] = "fm"
    bandwidth_hz: Annotated[float, number(1e3, 1e10)] | None = None
    symbol_s: Annotated[float, number(1e-6, 0.01)] = 1e-3
    guard: Annotated[float, number(0, 1)] = 0.25

    @property
    def bandwidth(self) -> float:
        """Its width in Hz."""
        return self.bandwidth_hz or {"fm": 200e3, "ofdm": 1.536e6}[self.kind]

    def share_of(self, sample_rate: float) -> float:
        """Its width in cycles a sample, within what can be emulated."""
        return min(max(self.bandwidth / sample_rate, _NARROWEST), _WIDEST)

    def check(self, sample_rate: float) -> None:
        """Refuse a sample rate at which it cannot have its width."""
        least, most = self.bandwidth / _WIDEST, self.bandwidth / _NARROWEST
        if not least <= sample_rate <= most:
            raise InputError(
                f"The scene's illuminator is {format_quantity(self.bandwidth, 'Hz')} wide. Give a "
                f"--sample-rate from {as_typed(least, 'Hz')} to {as_typed(most, 'Hz')}, or change "
                "its bandwidth_hz."
            )
