"""From a survey's options to what the radio is asked, before any radio is touched."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sdrradar.diagnostics.dwell import least_samples
from sdrradar.diagnostics.listening import SETTLING_SECONDS
from sdrradar.diagnostics.survey.bands import Band, band_to_survey
from sdrradar.diagnostics.survey.occupancy import STEP
from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError
from sdrradar.planning.grids import BANDWIDTH, CARRIER
from sdrradar.runs.live.tuning import DEFAULT_SCENE, scene_settings
from sdrradar.settings import Settings, combine
from sdrradar.stream.radio import Tuning
from sdrradar.units import as_typed, format_quantity

_CHANNELS_A_PROBE = 8
"""At least, so that a probe's edges are placed to an eighth of its width."""

_LEAST_CHANNELS, _MOST_CHANNELS = 32, 512
"""In a tuning. A step is a whole number of the first. Beyond the second, a segment at 2 MS/s
outlasts a packet."""

_MOST_TUNINGS = 5000
"""They would take a quarter of an hour, so more is taken for a slip in a unit."""

_MOST_SAMPLES = 2**24
"""In a dwell. Measuring so many takes about half a gigabyte."""

_LONGEST_BURST = 2**22
"""A Pluto's buffer. A longer dwell takes several bursts."""


@dataclass(frozen=True)
class Request:
    """A survey that is known to make sense.

    Attributes:
        scene: None for a real radio.
        carrier: The one in use, to compare with, if there is one.
        bandwidth: The probe's B in Hz. It may exceed the survey's sample `rate`.
        dwell: The time in s to listen at each tuning.
    """

    settings: Settings
    scene: Scene | None
    band: Band
    carrier: float | None
    bandwidth: float
    rate: float
    dwell: float

    @property
    def channels(self) -> int:
        """In each tuning."""
        wanted = _CHANNELS_A_PROBE * self.rate / self.bandwidth
        return min(max(1 << (math.ceil(wanted) - 1).bit_length(), _LEAST_CHANNELS), _MOST_CHANNELS)

    def tunings(self, rate: float) -> int:
        """How many cover the band at a sample rate, from one end to the other."""
        return math.ceil((self.band.high - self.band.low) / (STEP * rate)) + 1

    def tuning(self, carrier: float) -> Tuning:
        burst = min(math.ceil((SETTLING_SECONDS + self.dwell) * self.rate) + 1, _LONGEST_BURST)
        return Tuning(
            self.rate,
            carrier,
            rx_gain=self.settings.rx_gain,
            burst_samples=burst if self.settings.burst else None,
            receive_only=True,
        )


def plan_survey(
    options: Mapping[str, Any], low: float | None, high: float | None, dwell: float
) -> Request:
    """Lay one layer of settings over the scene's own, as a live run does, and check the rest."""
    settings, scene = combine(options), None
    if settings.radio == "emulator":
        name = settings.scene or DEFAULT_SCENE
        scene = Scene.load(name)
        settings = combine(scene_settings(scene, name), options)
    rate = settings.sample_rate
    bandwidth = settings.bandwidth or (rate / 2 if rate and rate <= BANDWIDTH else BANDWIDTH)
    carrier = settings.carrier or (CARRIER if scene and low is None else None)
    band = band_to_survey(low, high, carrier, bandwidth)
    request = Request(settings, scene, band, carrier, bandwidth, rate or 2 * bandwidth, dwell)
    # Twice the least leaves room for a coerced rate, and for what gaps cut short.
    shortest = 2 * least_samples(request.channels) / request.rate
    longest = _MOST_SAMPLES / request.rate
    if not shortest <= dwell <= longest:
        raise InputError(
            f"At {format_quantity(request.rate, 'S/s')}, --dwell must be from "
            f"{as_typed(shortest, 's')} to {as_typed(longest, 's')}."
        )
    if (count := request.tunings(request.rate)) > _MOST_TUNINGS:
        raise InputError(
            f"{band} would take {count:,} tunings, and the limit is {_MOST_TUNINGS:,}. "
            "Narrow the band, or raise --sample-rate."
        )
    return request
