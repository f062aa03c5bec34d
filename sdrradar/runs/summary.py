"""A run's settings in one line of words."""

from sdrradar.runs.planning import Plan
from sdrradar.units import format_quantity, range_of, velocity_of


def describe(plan: Plan) -> str:
    setup, settings, grid = plan.setup, plan.settings, plan.setup.grid
    reach = range_of(setup.window.max_delay), velocity_of(setup.window.max_doppler, setup.carrier)
    cell = range_of(1 / grid.bandwidth), velocity_of(1 / setup.probe.coherent_time, setup.carrier)
    return (
        f"{setup.probe.name}, B = {format_quantity(grid.bandwidth, 'Hz', 4)}, "
        f"T = {format_quantity(grid.duration, 's', 4)}, "
        f"at {format_quantity(setup.carrier, 'Hz', 9)}: "
        f"cells of {cell[0]:.3g} m × {cell[1]:.3g} m/s, "
        f"out to {reach[0]:.0f} m and ±{reach[1]:.4g} m/s; "
        f"sync {settings.sync}, clutter {settings.clutter}, estimator {settings.estimator}."
    )
