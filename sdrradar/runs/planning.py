"""From the user's settings to the processor's setup."""

from dataclasses import dataclass
from typing import Any

from sdrradar.arrays import Samples
from sdrradar.dd.grid import MAX_FRAME_SAMPLES, Grid, Window, whole
from sdrradar.dd.lattice import best_root, headroom
from sdrradar.errors import InputError
from sdrradar.probes import make_probe
from sdrradar.probes.chirp_pairs import ChirpPairs
from sdrradar.probes.probe import LatticeProbe, Probe
from sdrradar.probes.recorded import Recorded
from sdrradar.probes.reference import Reference, occupied_bandwidth
from sdrradar.processing.acquisition import MAX_OFFSET_CELLS
from sdrradar.processing.lobe import Lobe
from sdrradar.processing.setup import Setup
from sdrradar.settings import Settings
from sdrradar.units import delay_of, doppler_of, format_quantity

BANDWIDTH, DURATION, DELAY_PERIOD, CARRIER = 4e6, 20e-3, 100e-6, 1e9
"""The paper's values."""

MAX_MAP_SAMPLES = 2**24


@dataclass(frozen=True)
class Transmission:
    """The user's own waveform.

    Attributes:
        samples: One pulse or period of it, or else a typical frame of a recorded reference.
        repeats: False for a recorded reference.
    """

    samples: Samples
    repeats: bool = True


@dataclass(frozen=True)
class Plan:
    """A setup, and settings with no default left open, which give the same setup again."""

    settings: Settings
    setup: Setup


def plan(
    settings: Settings,
    transmission: Transmission | None = None,
    *,
    over_the_air: bool = False,
    longest: int = MAX_FRAME_SAMPLES,
) -> Plan:
    """Settle every default, and refuse what cannot work.

    Args:
        over_the_air: The samples have unknown latency and leakage, so sync and clutter default on.
        longest: The most samples that a reference's frame may take by default.
    """
    grid = (
        _own_grid(settings)
        if transmission is None
        else _reference_grid(settings, transmission, longest)
    )
    carrier = settings.carrier or CARRIER
    period = grid.delay_period
    if transmission and not transmission.repeats:
        is_one_short_frame = period < DURATION and not settings.duration
        period = settings.delay_period or (period if is_one_short_frame else DELAY_PERIOD)
    window = _window(settings, period, carrier)
    if settings.waveform == "spread-pulsone" and not transmission:
        window = _shrunk_to_fit(settings, grid, window)
    probe = _probe(settings, transmission, grid, window)
    if isinstance(probe, ChirpPairs):
        window = _defaults_within(settings, window, probe.widest(window))
    probe.check(window)
    _check_map_size(window, grid)
    setup = Setup(
        probe,
        window,
        carrier,
        sync=settings.sync == "direct-path" if settings.sync else over_the_air,
        clutter=settings.clutter == "static" if settings.clutter else over_the_air,
        fit=_fits(settings, probe),
        hann=settings.taper == "hann",
        pfa=settings.pfa,
        max_offset=_max_offset(settings, grid),
        range_offset=settings.range_offset,
        model_error=10 ** (settings.model_error / 10),
    )
    return Plan(settings.model_copy(update=_settled(setup, transmission)), setup)


def at_rate(settled: Settings, rate: float) -> Settings:
    """The same frame, played at the rate that a radio really took. Its times and Dopplers scale."""
    factor = rate / (settled.sample_rate or rate)
    powers = dict.fromkeys(("bandwidth", "max_doppler", "max_offset"), 1)
    powers |= dict.fromkeys(("duration", "delay_period", "max_delay"), -1)
    scaled = {name: getattr(settled, name) * factor**power for name, power in powers.items()}
    return settled.model_copy(update=scaled | {"sample_rate": rate})


def _own_grid(settings: Settings) -> Grid:
    rate = settings.sample_rate
    bandwidth = settings.bandwidth or (rate / 2 if rate and rate <= BANDWIDTH else BANDWIDTH)
    return Grid.of(
        bandwidth, settings.duration or DURATION, settings.delay_period or DELAY_PERIOD, rate
    )


def reference_rate(settings: Settings) -> float:
    """fs for a reference, whose bandwidth is its own affair."""
    return settings.sample_rate or 2 * (settings.bandwidth or BANDWIDTH)


def _reference_grid(settings: Settings, transmission: Transmission, longest: int) -> Grid:
    rate, samples = reference_rate(settings), transmission.samples
    measured = max(occupied_bandwidth(samples, rate), rate / 64) if samples.any() else rate
    bandwidth = min(settings.bandwidth or measured, rate)
    period, periods = len(samples), 1
    if transmission.repeats:
        if given := settings.delay_period:
            period = whole(rate * given, "fs·τp", "delay-period", given, "s")
        periods = max(
            min(round(DURATION * rate / period), min(longest, MAX_FRAME_SAMPLES) // period), 1
        )
        if given := settings.duration:
            periods = whole(given * rate / period, "N = T/τp", "duration", given, "s")
    return Grid(bandwidth, rate, period, periods)


def asked_window(settings: Settings, carrier: float) -> tuple[float, float]:
    """The largest delay and Doppler that the user gave, in either unit, or 0 for one not given."""
    delay = settings.max_delay or delay_of(settings.max_range or 0)
    doppler = settings.max_doppler or doppler_of(settings.max_velocity or 0, carrier)
    return delay, doppler


def _window(settings: Settings, period: float, carrier: float) -> Window:
    delay, doppler = asked_window(settings, carrier)
    return Window(delay or 0.9 * period, doppler or 0.4 / period)


def _defaults_within(settings: Settings, window: Window, widest: Window) -> Window:
    """Narrow the sides of the window that the user did not give."""
    delay, doppler = window.max_delay, window.max_doppler
    return Window(
        delay if settings.max_delay or settings.max_range else min(delay, widest.max_delay),
        doppler
        if settings.max_doppler or settings.max_velocity
        else min(doppler, widest.max_doppler),
    )


def _shrunk_to_fit(settings: Settings, grid: Grid, window: Window) -> Window:
    """Narrow a default window that the rotated lattice has no room for."""
    if _defaults_within(settings, window, Window(0, 0)) != Window(0, 0):
        return window
    room = headroom(grid, window, settings.spread_root or best_root(grid, window))
    return window if room >= 1 else window.scaled(0.98 * room)


def _probe(
    settings: Settings, transmission: Transmission | None, grid: Grid, window: Window
) -> Probe:
    if transmission is None:
        return make_probe(settings.waveform or "pulsone", grid, window, settings.spread_root)
    return (Reference if transmission.repeats else Recorded)(grid, transmission.samples)


def _check_map_size(window: Window, grid: Grid) -> None:
    region = window.region(grid)
    # Margins and noise measurement give even the narrowest map this many bins.
    if len(region.lags) * max(len(region.bins), 32) > MAX_MAP_SAMPLES:
        raise InputError(
            f"A map of {len(region.lags):,} delays by {len(region.bins):,} Dopplers is past the "
            f"limit of {MAX_MAP_SAMPLES:,} samples. Lower --max-delay or --max-doppler."
        )


def _fits(settings: Settings, probe: Probe) -> bool:
    can = isinstance(probe, ChirpPairs) or (isinstance(probe, LatticeProbe) and Lobe.suits(probe))
    if settings.estimator == "fit" and not can:
        raise InputError(
            "The fit needs a built-in waveform with M ≥ 8, N ≥ 12 and a sample rate of at least "
            "1.5B. Use --estimator peaks."
        )
    return can and settings.estimator != "peaks"


def _max_offset(settings: Settings, grid: Grid) -> float:
    limit = MAX_OFFSET_CELLS / grid.duration
    if (settings.max_offset or 0) > limit * (1 + 1e-9):
        raise InputError(
            f"--max-offset is past the limit of {MAX_OFFSET_CELLS}/T, which is "
            f"{format_quantity(limit, 'Hz')}. Lower it or --duration, or correct --carrier."
        )
    return settings.max_offset or min(max(2 / grid.duration, 20), limit)


def _settled(setup: Setup, transmission: Transmission | None) -> dict[str, Any]:
    grid, is_spread = setup.grid, setup.probe.name == "spread-pulsone"
    return {
        "waveform": None if transmission else setup.probe.name,
        "bandwidth": grid.bandwidth,
        "duration": grid.duration,
        "delay_period": grid.delay_period,
        "sample_rate": grid.sample_rate,
        "carrier": setup.carrier,
        "spread_root": getattr(setup.probe, "root", None) if is_spread else None,
        "max_delay": setup.window.max_delay,
        "max_doppler": setup.window.max_doppler,
        "max_range": None,
        "max_velocity": None,
        "sync": "direct-path" if setup.sync else "none",
        "clutter": "static" if setup.clutter else "none",
        "estimator": "fit" if setup.fit else "peaks",
        "max_offset": setup.max_offset,
    }
