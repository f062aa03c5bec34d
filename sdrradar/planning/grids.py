"""The grid that the settings ask for, or advice on the nearest that works."""

from sdrradar.dd.grid import Grid, NotWholeError, whole
from sdrradar.errors import InputError
from sdrradar.planning.plan import Transmission
from sdrradar.probes.periodic_reference import occupied_bandwidth
from sdrradar.settings import Settings
from sdrradar.settings.option import flag
from sdrradar.units import as_typed, format_quantity

BANDWIDTH, DURATION, DELAY_PERIOD, CARRIER = 4e6, 20e-3, 100e-6, 1e9
"""The paper's values (Section V)."""

MAX_FRAME_SAMPLES = 2**23
"""The chain's working memory is about 150 bytes a sample, so this takes over a gigabyte."""

_MAX_OVERSAMPLING = 64
"""A reference that is nearly a tone is given a bandwidth of at least fs over this, so that a cell
stays within the margins of the map."""


def grid_of(settings: Settings, transmission: Transmission | None, longest: int) -> Grid:
    """The grid for a built-in waveform or a reference.

    Args:
        longest: The most samples that a reference's frame may take by default.
    """
    try:
        if transmission is None:
            return _waveform_grid(settings)
        return _reference_grid(settings, transmission, longest)
    except NotWholeError as error:
        unit = "Hz" if error.parameter == "sample_rate" else "s"
        nearest = " or ".join(as_typed(value, unit) for value in error.nearest)
        raise InputError(f"{error} The nearest are {flag(error.parameter)} {nearest}.") from None


def reference_rate(settings: Settings) -> float:
    """fs for a reference, whose bandwidth is measured and so cannot set the rate."""
    return settings.sample_rate or 2 * (settings.bandwidth or BANDWIDTH)


def _waveform_grid(settings: Settings) -> Grid:
    rate, duration = settings.sample_rate, settings.duration or DURATION
    bandwidth = settings.bandwidth or (rate / 2 if rate and rate <= BANDWIDTH else BANDWIDTH)
    rate = rate or 2 * bandwidth
    _check_size(rate * duration)
    if rate < bandwidth:
        raise InputError(
            f"The sample rate, {format_quantity(rate, 'Hz')}, is below the bandwidth, "
            f"{format_quantity(bandwidth, 'Hz')}. Twice the bandwidth is best: "
            f"use --bandwidth {as_typed(rate / 2, 'Hz')} or raise --sample-rate."
        )
    return Grid.of(bandwidth, duration, settings.delay_period or DELAY_PERIOD, rate)


def _reference_grid(settings: Settings, transmission: Transmission, longest: int) -> Grid:
    rate, samples = reference_rate(settings), transmission.samples
    measured = occupied_bandwidth(samples, rate) if samples.any() else rate
    bandwidth = min(settings.bandwidth or max(measured, rate / _MAX_OVERSAMPLING), rate)
    period, periods = len(samples), 1
    if transmission.repeats:
        if given := settings.delay_period:
            period = whole(rate * given, "fs·τp", "delay_period", given)
        elif (samples == samples[0]).all():
            period = 1  # A constant repeats at any period, so it suits any frame.
        fitting = min(longest, MAX_FRAME_SAMPLES) // period
        periods = max(min(round(max(DURATION * rate, len(samples)) / period), fitting), 1)
        if given := settings.duration:
            periods = whole(given * rate / period, "N = T/τp", "duration", given)
    _check_size(period * periods)
    return Grid(bandwidth, rate, period, periods)


def _check_size(samples: float) -> None:
    if not samples < MAX_FRAME_SAMPLES + 0.5:
        raise InputError(
            f"A frame of {samples:,.0f} samples is past the limit of {MAX_FRAME_SAMPLES:,}. "
            "Lower --duration, --bandwidth or --sample-rate."
        )
