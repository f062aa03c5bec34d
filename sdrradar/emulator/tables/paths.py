"""The tables of paths that stand still, and what they share with targets."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from sdrradar.documents import Document, number
from sdrradar.units import range_of


class _Path(Document):
    """The level, phase and direction of any path from transmitter to receiver.

    Attributes:
        snr_db: |h|²E/N0 after integration over a frame, whatever the waveform, at 0 dB of
            transmit gain.
        gain_db: In its place, |h|² from the DAC's full scale to the ADC's.
        phase_deg: The phase of h at the first antenna. By default it is drawn from the seed.
        angle_deg: From broadside, and positive where the wave reaches higher channels first.
    """

    snr_db: Annotated[float, number(-200, 200)] | None = None
    gain_db: Annotated[float, number(-300, 60)] | None = None
    phase_deg: Annotated[float, number(-1e6, 1e6)] | None = None
    angle_deg: Annotated[float, number(-90, 90)] = 0.0

    @property
    def levels(self) -> int:
        """How many of `snr_db` and `gain_db` are given."""
        return (self.snr_db is not None) + (self.gain_db is not None)


class Leakage(_Path):
    """The direct path, at zero range. The link's isolation may give its level."""

    @model_validator(mode="after")
    def _has_one_level(self) -> Self:
        if self.levels > 1:
            raise ValueError("give exactly one of snr_db and gain_db")
        return self


class Echo(_Path):
    """A path that is reflected at `range_m`, or after `delay_s`.

    Attributes:
        rcs_m2: In place of a level, the radar cross-section. The scene's link then gives the level,
            which follows the range as 1/R⁴.
        rcs_dbsm: The same in dB(m²).
    """

    name: str = ""
    range_m: Annotated[float, number(0, 1e9)] | None = None
    delay_s: Annotated[float, number(0, 10)] | None = None
    rcs_m2: Annotated[float, number(1e-10, 1e8)] | None = None
    rcs_dbsm: Annotated[float, number(-100, 80)] | None = None

    @model_validator(mode="after")
    def _has_one_level_and_place(self) -> Self:
        if self.levels + (self.rcs_m2 is not None) + (self.rcs_dbsm is not None) != 1:
            raise ValueError(
                "give exactly one of snr_db and gain_db, or else one of rcs_m2 and rcs_dbsm"
            )
        if (self.range_m is None) == (self.delay_s is None):
            raise ValueError("give exactly one of range_m and delay_s")
        return self

    def distance_at(self, c: float) -> float:
        """The range in m for a wave of c m/s, however it was given."""
        return range_of(self.delay_s or 0, c) if self.range_m is None else self.range_m

    @property
    def cross_section_dbsm(self) -> float | None:
        """The cross-section in dB(m²), however it was given, if it was."""
        return self.rcs_dbsm if self.rcs_m2 is None else 10 * math.log10(self.rcs_m2)


class Reflector(Echo):
    """A fixed echo, which is clutter."""
