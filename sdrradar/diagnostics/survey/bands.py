"""Which frequencies to survey."""

from dataclasses import dataclass

from sdrradar.errors import InputError
from sdrradar.units import format_quantity

OCCUPANCY = 1.03
"""A lattice probe has 99% of its power within this many times B."""

_BANDWIDTHS_EACH_SIDE = 5
"""Outside the known bands, a survey leaves room for ten probes side by side."""


@dataclass(frozen=True)
class Band:
    """From `low` to `high` in Hz. Only a band that is set aside for low power has a `name`."""

    low: float
    high: float
    name: str | None = None

    def __str__(self) -> str:
        return f"{format_quantity(self.low, 'Hz', 8)} to {format_quantity(self.high, 'Hz', 8)}"

    def holds(self, carrier: float, width: float = 0.0) -> bool:
        return self.low <= carrier - width / 2 and carrier + width / 2 <= self.high


OPEN_BANDS = (
    Band(433.05e6, 434.79e6, "433 MHz ISM band"),
    Band(863e6, 870e6, "868 MHz short-range band"),
    Band(902e6, 928e6, "915 MHz ISM band"),
    Band(2400e6, 2483.5e6, "2.4 GHz ISM band"),
    Band(5725e6, 5875e6, "5.8 GHz ISM band"),
    Band(24e9, 24.25e9, "24 GHz ISM band"),
)
"""Not every country opens each. The 2.4 GHz band ends where most stop licence-free use."""


def band_to_survey(
    low: float | None, high: float | None, carrier: float | None, bandwidth: float
) -> Band:
    """The band between the ends given, or else one round the carrier. A probe must fit in it."""
    if low is not None and high is not None:
        if not 0 < low < high:
            raise InputError("--from must be above zero, and --to above --from.")
        band = Band(low, high)
    elif low is not None or high is not None:
        raise InputError("Give both --from and --to, or neither.")
    elif carrier is None:
        raise InputError(
            "Say where to listen: --carrier 2.45GHz for the band that holds it, or --from and --to."
        )
    else:
        reach = _BANDWIDTHS_EACH_SIDE * bandwidth
        nearby = Band(max(carrier - reach, carrier / 2), carrier + reach)
        band = next((each for each in OPEN_BANDS if each.holds(carrier)), nearby)
    if band.high - band.low < OCCUPANCY * bandwidth:
        raise InputError(
            f"The probe occupies {format_quantity(OCCUPANCY * bandwidth, 'Hz', 4)}, which does not "
            f"fit from {band}. Lower --bandwidth, or widen the band with --from and --to."
        )
    return band
