"""From the resolutions and the window that are wanted to a grid that gives them."""

import math

from scipy.fft import next_fast_len

from sdrradar.dd.grid import Grid
from sdrradar.errors import InputError
from sdrradar.planning.grids import DELAY_PERIOD
from sdrradar.units import format_quantity

_LEAST_M, _LEAST_N = 8, 12
"""The fewest cells in a period for which the joint fit works: see `Lobe.suits`."""


def design_grid(
    bandwidth: float, duration: float, max_delay: float | None, max_doppler: float | None
) -> Grid:
    """A grid with at least this B and T, whose period holds the window with room on both sides.

    Raises:
        InputError: No period does, as the scene is overspread; or the frame would be too large.
    """
    shortest, longest = max_delay or 0.0, 1 / (2 * max_doppler) if max_doppler else math.inf
    if shortest > longest:
        raise InputError(
            f"The scene is overspread: its range needs τp ≥ {format_quantity(shortest, 's', 3)}, "
            f"but its velocity needs τp ≤ {format_quantity(longest, 's', 3)}. Lower the product "
            f"of --max-range, --max-velocity and --carrier by a factor of {shortest / longest:.3g}."
        )
    # Where the window allows it, the period leaves enough cells each way for the joint fit.
    low = min(max(shortest, _LEAST_M / bandwidth), longest)
    high = max(min(longest, duration / _LEAST_N), low)
    middle = (
        math.sqrt(low * high) if max_delay and max_doppler else min(max(DELAY_PERIOD, low), high)
    )
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 18))
    period = next((each for each in rounded if low <= each <= high), low)
    cells, periods = (_smooth(count) for count in (bandwidth * period, duration / period))
    return Grid.of(cells / period, periods * period, period)


def _smooth(count: float) -> int:
    """The next whole number, or one just above it whose FFT is fast."""
    least = max(math.ceil(count * (1 - 1e-9)), 1)
    return next_fast_len(least, real=True) if least < 2**30 else least
