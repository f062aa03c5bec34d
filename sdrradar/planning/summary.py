"""A run's settings in words and in figures."""

from typing import Any

from sdrradar.planning.plan import Plan
from sdrradar.probes.figures import energy_db, papr_db
from sdrradar.probes.periodic_reference import occupied_bandwidth
from sdrradar.probes.plain_carrier import PlainCarrier
from sdrradar.units import format_quantity, range_of, velocity_of


def describe(plan: Plan) -> str:
    """One line, for the start of a run."""
    settings, grid = plan.settings, plan.grid
    reach = plan.max_range, plan.max_velocity
    cell = [float(f"{each:.3g}") for each in (plan.range_cell, plan.velocity_cell)]
    root = f" with root {settings.spread_root}" * bool(settings.spread_root)
    bandwidth, cells = f"= {format_quantity(grid.bandwidth, 'Hz', 4)}", f"{cell[0]:g} m × "
    if settings.bandwidth is None:
        bandwidth, cells = "as the reference is heard to have", ""
    ranges = f"{reach[0]:.0f} m and "
    if isinstance(plan.probe, PlainCarrier):
        bandwidth, cells, ranges = "= 0", "", ""
    return (
        f"{plan.probe.name}{root}, B {bandwidth}, "
        f"T = {format_quantity(grid.duration, 's', 4)}, "
        f"at {format_quantity(plan.carrier, 'Hz', 9)}: "
        f"{'bistatic ' * plan.bistatic}cells of {cells}{cell[1]:g} m/s, "
        f"out to {ranges}±{reach[1]:.4g} m/s; "
        f"sync {settings.sync}, clutter {settings.clutter}, estimator {settings.estimator}."
    )


def figures_of(plan: Plan) -> dict[str, Any]:
    """What `sdrradar waveform` prints."""
    grid, probe = plan.grid, plan.probe
    widest = probe.widest(plan.window)
    return {
        "waveform": probe.name,
        "spread_root": plan.settings.spread_root,
        "bandwidth_hz": grid.bandwidth,
        "duration_s": grid.duration,
        "delay_period_s": grid.delay_period,
        "sample_rate_hz": grid.sample_rate,
        "carrier_hz": plan.carrier,
        "delay_cells": grid.delay_cells,
        "doppler_cells": grid.periods,
        "frame_samples": grid.frame_samples,
        "range_resolution_m": plan.range_cell,
        "velocity_resolution_mps": plan.velocity_cell,
        "max_range_m": plan.max_range,
        "max_velocity_mps": plan.max_velocity,
        "unambiguous_range_m": range_of(widest.max_delay, plan.speed),
        "unambiguous_velocity_mps": velocity_of(widest.max_doppler, plan.carrier, plan.speed),
        "papr_db": papr_db(probe),
        "energy_db": energy_db(probe),
        "occupied_bandwidth_hz": occupied_bandwidth(probe.frame, grid.sample_rate),
        "link_rate_bytes_per_s": 4 * grid.sample_rate,
    }
