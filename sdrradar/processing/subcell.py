"""Placing a peak between the samples of the map."""

import math

import numpy as np

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dd.jit import brief_kernel
from sdrradar.processing.echoes import ECHO, Echoes


def interpolate_peaks(
    cells: Samples, places: Indices, noise: float, correlations: tuple[float, float]
) -> Echoes:
    """Fit a quadratic to log|A| round each ``[lag, bin]``, which is exact for a Gaussian lobe.

    The standard errors are the Cramér-Rao bound of a Gaussian lobe whose neighbouring samples
    have these `correlations`.
    """
    vertices = np.empty((len(places), 3))
    _vertices(cells, places, vertices)
    echoes = np.zeros(len(places), ECHO)
    echoes["lag"], echoes["bin"] = (places + vertices[:, :2]).T
    echoes["gain"] = cells[places[:, 0], places[:, 1]] * vertices[:, 2]
    echoes["gain_error"] = math.sqrt(noise)
    relative = math.sqrt(noise) / np.abs(echoes["gain"])
    for name, rho in zip(("lag_error", "bin_error"), correlations, strict=True):
        curvature = -2 * math.log(min(max(rho, 0.2), 1 - 1e-6))
        echoes[name] = relative / math.sqrt(2 * curvature)
    return echoes


@brief_kernel
def _vertices(cells: Samples, places: Indices, out: Real) -> None:
    """For each place: the vertex's offset in lags and in bins, and its height over the sample."""
    rows, columns = cells.shape
    level = np.empty((3, 3))
    for n in range(len(places)):
        row, column = places[n, 0], places[n, 1]
        for r in range(3):
            for c in range(3):
                # Past an edge the map is mirrored, which keeps the vertex on the edge.
                near_row = max(rows - 1 - abs(rows - 1 - abs(row + r - 1)), 0)
                near_column = max(columns - 1 - abs(columns - 1 - abs(column + c - 1)), 0)
                ratio = abs(cells[near_row, near_column]) / abs(cells[row, column])
                level[r, c] = math.log(max(ratio, 0.05))
        slope_r, slope_c = (level[2, 1] - level[0, 1]) / 2, (level[1, 2] - level[1, 0]) / 2
        bend_r, bend_c = 1e-9 - level[2, 1] - level[0, 1], 1e-9 - level[1, 2] - level[1, 0]
        skew = (level[2, 0] + level[0, 2] - level[2, 2] - level[0, 0]) / 4
        if skew**2 > 0.9 * bend_r * bend_c:
            skew = 0.0
        determinant = bend_r * bend_c - skew**2
        down = min(max((slope_r * bend_c - slope_c * skew) / determinant, -1.0), 1.0)
        across = min(max((slope_c * bend_r - slope_r * skew) / determinant, -1.0), 1.0)
        out[n, 0], out[n, 1] = down, across
        out[n, 2] = math.exp(max(slope_r * down + slope_c * across, 0.0) / 2)
