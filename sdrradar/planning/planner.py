"""Settling every default, and refusing what cannot work."""

import math

from sdrradar.dd.grid import Grid, Window
from sdrradar.errors import InputError
from sdrradar.planning.channels import layout_of
from sdrradar.planning.grids import CARRIER, DELAY_PERIOD, DURATION, MAX_FRAME_SAMPLES, grid_of
from sdrradar.planning.plan import Custom, Plan, Transmission
from sdrradar.planning.real_samples import Band, band_of
from sdrradar.probes.periodic_reference import PeriodicReference, SinglePeriod
from sdrradar.probes.plain_carrier import PlainCarrier, is_tone
from sdrradar.probes.probe import Probe
from sdrradar.probes.recorded_reference import RecordedReference
from sdrradar.processing.sync.acquisition import MAX_OFFSET_CELLS
from sdrradar.settings import Settings
from sdrradar.units import SPEED_OF_LIGHT, delay_of, doppler_of, format_quantity, parse_ppm
from sdrradar.waveforms import load_waveform

MAX_MAP_SAMPLES = 2**24
"""With the bound on its sidelobes, which is twice the size, such a map takes about a gigabyte."""

_LEAST_BINS = 32
"""Margins give even the narrowest map this many bins."""

_DELAY_SHARE, _DOPPLER_SHARE = 0.9, 0.4
"""The default window, in periods. On the paper's grid it is the example of Section IV-B."""

_REAL_PERIOD = 800
"""The samples in the paper's period. Sound is sampled so slowly that 100 µs hold only a few."""

_OFFSET_CELLS, _OFFSET_HZ = 2, 20.0
"""By default sync looks this far. Two synthesisers on one crystal differ by their steps, a few Hz,
and anything within two cells overlaps the main lobe at zero."""

_MAX_OFFSET_SHARE = 1 / 5
"""Of B. At fs = 2B, a probe that is further off leaves ±0.35·fs, in which it can be resampled."""


def make_plan(
    settings: Settings,
    transmission: Transmission | None = None,
    custom: Custom | None = None,
    *,
    over_the_air: bool = False,
    is_busy: bool = False,
    longest: int | None = None,
    channels: int | None = None,
    is_real: bool = False,
) -> Plan:
    """The plan for some settings.

    Args:
        transmission: The reference that the settings name, or that `custom` holds.
        over_the_air: The samples have unknown latency and leakage, so sync and clutter default on.
        is_busy: Others may be transmitting, so interference is removed by default.
        longest: The most samples that a file has in a row, which bounds a reference's frame.
        channels: How many a file or an array has. None for a radio.
        is_real: Its samples have no Q.
    """
    band = band_of(settings, transmission) if is_real else Band(transmission)
    custom, carrier = custom or Custom(), settings.carrier or band.middle or CARRIER
    transmission = band.transmission
    layout = layout_of(settings, custom, channels)
    grid = grid_of(settings, transmission, longest or MAX_FRAME_SAMPLES)
    probe, window = _probe_and_window(settings, transmission, grid, carrier, is_real)
    sync = _sync(settings, probe, over_the_air or layout.cabled)
    is_one_period = longest and longest < 2 * grid.period_samples
    if isinstance(probe, PeriodicReference) and is_one_period and sync == "none":
        probe = SinglePeriod(grid, probe.pulse)
    probe.check(window)
    _check_map_size(window, grid)
    max_offset = _max_offset(settings, probe, carrier)
    settled = probe.settings | {
        "bandwidth": grid.bandwidth,
        "duration": grid.duration,
        "delay_period": grid.delay_period,
        "sample_rate": grid.sample_rate,
        "carrier": carrier,
        "max_delay": window.max_delay,
        "max_doppler": window.max_doppler,
        "max_range": None,
        "max_velocity": None,
        "sync": sync,
        "clutter": settings.clutter or ("static" if over_the_air else "none"),
        "interference": settings.interference or ("remove" if is_busy else "none"),
        "estimator": _estimator(settings, probe),
        "max_offset": max_offset,
    }
    if isinstance(probe, PlainCarrier):
        # Every echo of it looks like another's carrier, or like the leakage's phase noise.
        settled |= {"interference": settings.interference or "none", "phase_noise": "none"}
    if transmission and transmission.is_stand_in:
        settled["bandwidth"] = settings.bandwidth
    return Plan(
        settings=settings.model_copy(update=settled),
        probe=probe,
        window=window,
        carrier=carrier,
        max_offset=max_offset,
        transmission=transmission,
        custom=custom,
        channels=layout,
        is_real=is_real,
        mixing=band.mixing,
    )


def probe_class(waveform: str | None) -> type[Probe]:
    """The class that ``--waveform`` names."""
    found = load_waveform(waveform or "pulsone")
    if not (isinstance(found, type) and issubclass(found, Probe)):
        raise InputError(f"The waveform {waveform} is {found!r:.60}, not a subclass of Probe.")
    return found


def make_probe(waveform: str, grid: Grid, window: Window) -> Probe:
    """The probe of that name, made to suit a window."""
    return probe_class(waveform).for_window(grid, window, None, (True, True))[0]


def asked_window(settings: Settings, carrier: float) -> tuple[float, float]:
    """The largest delay in s and Doppler in Hz that the user gave, or 0 for one not given."""
    speed = settings.propagation_speed or SPEED_OF_LIGHT
    delay = settings.max_delay or delay_of(settings.max_range or 0, speed)
    doppler = settings.max_doppler or doppler_of(settings.max_velocity or 0, carrier, speed)
    return delay, doppler


def _probe_and_window(
    settings: Settings,
    transmission: Transmission | None,
    grid: Grid,
    carrier: float,
    is_real: bool,
) -> tuple[Probe, Window]:
    period, (delay, doppler) = grid.delay_period, asked_window(settings, carrier)
    if transmission and is_tone(
        transmission.samples, grid.period_samples if transmission.repeats else None
    ):
        doppler = doppler or _DOPPLER_SHARE * min(1 / DELAY_PERIOD, grid.sample_rate)
        tone = PlainCarrier(grid, transmission.samples, repeats=transmission.repeats)
        return tone, Window(1 / grid.sample_rate, doppler)
    if transmission and not transmission.repeats:
        # A recorded reference has no period, so the paper's stands in to size the window.
        is_one_short_frame = period < DURATION and not settings.duration
        usual = max(DELAY_PERIOD, is_real * min(_REAL_PERIOD / grid.sample_rate, period / 4))
        period = settings.delay_period or (period if is_one_short_frame else usual)
    window = Window(delay or _DELAY_SHARE * period, doppler or _DOPPLER_SHARE / period)
    if transmission:
        kind = PeriodicReference if transmission.repeats else RecordedReference
        return kind(grid, transmission.samples), window
    probe, window = probe_class(settings.waveform).for_window(
        grid, window, settings.spread_root, (bool(delay), bool(doppler))
    )
    probe.name = settings.waveform or probe.name
    return probe, window


def _check_map_size(window: Window, grid: Grid) -> None:
    region = window.region(grid)
    if len(region.lags) * max(len(region.bins), _LEAST_BINS) > MAX_MAP_SAMPLES:
        raise InputError(
            f"A map of {len(region.lags):,} delays by {len(region.bins):,} Dopplers is past the "
            f"limit of {MAX_MAP_SAMPLES:,} samples. Lower --max-delay or --max-doppler."
        )


def _sync(settings: Settings, probe: Probe, is_wanted: bool) -> str:
    has_range = not isinstance(probe, PlainCarrier)
    if settings.sync == "direct-path" and not has_range:
        raise InputError("A carrier alone has no range for sync to find. Use --sync none.")
    return settings.sync or ("direct-path" if is_wanted and has_range else "none")


def _estimator(settings: Settings, probe: Probe) -> str:
    if settings.estimator == "fit" and not probe.can_fit:
        raise InputError(
            "The fit needs chirp pairs, or a waveform with the pulsone's main lobe, M ≥ 8, N ≥ 12 "
            "and a sample rate of at least 1.5B. Use --estimator peaks."
        )
    return settings.estimator or ("fit" if probe.can_fit else "peaks")


def _max_offset(settings: Settings, probe: Probe, carrier: float) -> float:
    grid, asked = probe.grid, settings.max_offset
    if isinstance(asked, str):
        asked = (parse_ppm(asked) or 0) * 1e-6 * carrier
    limit, rule = MAX_OFFSET_CELLS / grid.duration, f"{MAX_OFFSET_CELLS}/T"
    is_beyond = asked is not None and asked > limit and not math.isclose(asked, limit)
    if is_beyond and probe.lattice and probe.lattice.tile[1] < grid.cells:
        # Its search covers one tile of the lattice, however large the offset.
        limit, rule = max((limit, rule), (_MAX_OFFSET_SHARE * grid.bandwidth, "B/5"))
        is_beyond = (asked or 0) > limit
    if is_beyond:
        raise InputError(
            f"--max-offset is past the limit of {rule} for this waveform, which is "
            f"{format_quantity(limit, 'Hz')}. Lower it, or correct --carrier."
        )
    return asked or min(max(_OFFSET_CELLS / grid.duration, _OFFSET_HZ), limit)
