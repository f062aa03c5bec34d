"""Finding the band in which real samples carry the transmission, as those of sound do."""

from dataclasses import dataclass, replace

import numpy as np

from sdrradar.dsp.analytic import analytic_period
from sdrradar.planning.grids import MAX_FRAME_SAMPLES, reference_rate
from sdrradar.planning.plan import Transmission
from sdrradar.probes.periodic_reference import occupied_band
from sdrradar.settings import Settings


@dataclass(frozen=True)
class Band:
    """How real samples are brought to baseband.

    Attributes:
        transmission: The user's own, as it appears there.
        mixing: In cycles a sample, what is brought to zero. None leaves the samples as they are.
        middle: In Hz, that of the reference's band, if the reference shows where it lies.
    """

    transmission: Transmission | None
    mixing: float | None = None
    middle: float | None = None


def band_of(settings: Settings, transmission: Transmission | None) -> Band:
    """A real or analytic reference lies in the samples' own band. Any other probe is at baseband,
    and lies at the carrier if the samples can hold that."""
    rate = reference_rate(settings)
    at_carrier = Band(transmission)
    if settings.carrier and settings.carrier < rate / 2:
        at_carrier = Band(transmission, settings.carrier / rate)
    if transmission is None:
        return at_carrier
    samples = transmission.samples
    period = round((settings.delay_period or 0) * rate) if transmission.repeats else 0
    if not (samples.any() and np.isfinite(samples).all()) or period > MAX_FRAME_SAMPLES:
        return at_carrier  # The planner refuses these.
    samples = np.pad(samples, (0, max(period - len(samples), 0)))
    is_real = not (samples.real.any() and samples.imag.any())
    signal = analytic_period(samples) if is_real else samples
    # Centred first, as a real signal's band may reach fs/2, where the spectrum wraps.
    centre = 0.25 if is_real else 0
    low, high = occupied_band(signal * np.exp(-2j * np.pi * centre * np.arange(len(signal))))
    if low < 0 and not is_real:
        return at_carrier
    middle = centre + (low + high) / 2
    # With whole cycles in a period, the transmission still repeats when it has been mixed down.
    mixing = round(middle * len(signal)) / len(signal)
    mixed = signal * np.exp(-2j * np.pi * mixing * np.arange(len(signal)))
    baseband = replace(transmission, samples=mixed.astype(np.complex64))
    return Band(baseband, mixing, middle * rate if mixing > 0 else None)
