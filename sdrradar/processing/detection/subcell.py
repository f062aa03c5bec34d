"""Finding a map's local maxima, and placing them between its samples."""

import math

import numpy as np

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dsp.jit import brief_kernel, kernel
from sdrradar.processing.echoes import Echoes, new_echoes

_LEAST_CORRELATION = 0.2
"""A lobe that is sampled more coarsely cannot be placed as finely as its curvature promises."""

_LEAST_RATIO = 0.05
"""A neighbour in a null is taken as 26 dB down, so that its logarithm does not rule the fit."""

_MAX_SKEW = 0.9
"""Past this squared correlation between the axes, the peak is a ridge with no vertex to find."""


def combined(maps: Samples) -> Samples:
    """One ``[doppler, delay]`` map with the rms of the channels. A single one keeps its phase."""
    if len(maps) == 1:
        return np.asarray(maps[0])
    return np.asfortranarray(np.sqrt(np.mean(np.square(np.abs(maps)), axis=0)), np.complex64)


def local_maxima(cells: Samples, threshold: float) -> Indices:
    """``[n, lag or bin]`` of the samples above a power that beat their eight neighbours."""
    # Pages that are never written cost nothing, so there is room for every other sample.
    found = np.empty((cells.size // 2 + 1, 2), np.int64)
    return found[: _local_maxima(cells, threshold, found)].copy()


def interpolate_peaks(
    cells: Samples, places: Indices, noise: float, correlations: tuple[float, float]
) -> Echoes:
    """Fit a quadratic to log|A| round each peak, which is exact for a Gaussian lobe.

    The standard errors are the Cramér-Rao bound of such a lobe, 1/√(2·curvature·SNR).

    Args:
        cells: A ``[doppler, delay]`` map.
        places: ``[n, lag or bin]`` of its peaks, counted from its corner, as the result is.
        noise: The mean noise power in the map.
        correlations: The lobe one lag, and one bin, from its peak.
    """
    vertices = np.empty((len(places), 3))
    _vertices(cells, places, vertices)
    echoes = new_echoes(len(places))
    echoes["lag"], echoes["bin"] = (places + vertices[:, :2]).T
    echoes["gain"] = cells[places[:, 1], places[:, 0]] * vertices[:, 2]
    echoes["gain_error"] = math.sqrt(noise)
    relative = math.sqrt(noise) / np.abs(echoes["gain"])
    for name, rho in zip(("lag_error", "bin_error"), correlations, strict=True):
        curvature = -2 * math.log(min(max(rho, _LEAST_CORRELATION), 1 - 1e-6))
        echoes[name] = relative / math.sqrt(2 * curvature)
    return echoes


@brief_kernel
def _vertices(cells: Samples, places: Indices, out: Real) -> None:
    """For each place: the vertex's offset in lags and in bins, and its height over the sample."""
    bins, lags = cells.shape
    level = np.empty((3, 3))
    for n in range(len(places)):
        lag, shift = places[n, 0], places[n, 1]
        for i in range(3):
            for j in range(3):
                # Past an edge the map is mirrored, which keeps the vertex on the edge.
                near_lag = max(lags - 1 - abs(lags - 1 - abs(lag + i - 1)), 0)
                near_bin = max(bins - 1 - abs(bins - 1 - abs(shift + j - 1)), 0)
                ratio = abs(cells[near_bin, near_lag]) / abs(cells[shift, lag])
                level[i, j] = math.log(max(ratio, _LEAST_RATIO))
        slope_k, slope_l = (level[2, 1] - level[0, 1]) / 2, (level[1, 2] - level[1, 0]) / 2
        bend_k, bend_l = 1e-9 - level[2, 1] - level[0, 1], 1e-9 - level[1, 2] - level[1, 0]
        skew = (level[2, 0] + level[0, 2] - level[2, 2] - level[0, 0]) / 4
        if skew**2 > _MAX_SKEW * bend_k * bend_l:
            skew = 0.0
        determinant = bend_k * bend_l - skew**2
        later = min(max((slope_k * bend_l - slope_l * skew) / determinant, -1.0), 1.0)
        higher = min(max((slope_l * bend_k - slope_k * skew) / determinant, -1.0), 1.0)
        out[n, 0], out[n, 1] = later, higher
        out[n, 2] = math.exp(max(slope_k * later + slope_l * higher, 0.0) / 2)


@kernel
def _local_maxima(cells: Samples, threshold: float, found: Indices) -> int:
    """Fill `found`, and return the count. Most lags hold nothing, which one fast pass shows."""
    bins, lags = cells.shape
    limit, count = np.float32(threshold), 0
    for lag in range(lags):
        line, above = cells[:, lag], 0
        for shift in range(bins):
            above += line[shift].real ** 2 + line[shift].imag ** 2 > limit
        for shift in range(bins if above else 0):
            power = line[shift].real ** 2 + line[shift].imag ** 2
            is_peak = power > limit and count < len(found)
            for k in range(max(lag - 1, 0), min(lag + 2, lags) if is_peak else 0):
                for i in range(max(shift - 1, 0), min(shift + 2, bins)):
                    if k != lag or i != shift:
                        is_peak &= cells[i, k].real ** 2 + cells[i, k].imag ** 2 <= power
            if is_peak:
                found[count, 0], found[count, 1] = lag, shift
                count += 1
    return count
