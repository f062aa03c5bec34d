"""Constant false-alarm rate (CFAR): the threshold over the noise, and local noise estimates."""

import math

import numpy as np
from scipy.special import betaincinv

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dsp.jit import brief_kernel
from sdrradar.processing.noise import MEDIAN_OVER_MEAN, NOISE_SAMPLES

SKIRT_SNR = 3e3
"""A skirt of phase noise is looked for round anything stronger, 35 dB. A weaker one's could cross
the threshold only with an oscillator that is too poor to integrate over a frame."""

SKIRT_FOOT = 5
"""The bins from a peak at which its main lobe is 43 dB down, and its skirt can be measured."""

_LINE_QUANTILE = 0.25
"""Low enough that targets may fill most of a line."""

_LINE_QUANTILE_IN_NOISE = 0.35
"""That quantile of the mean power of two neighbouring samples, over the noise's mean."""

_MAX_CORRELATION = 0.999
"""Keeps the spread finite along an axis that the probe does not resolve."""

_SAMPLES_PER_SPREAD = 1.5
"""Map samples that are correlated by ρ are worth about this times √((1−ρ)/(1+ρ)) independent ones
along that axis: the inverse of Σ ρ(n)², for a Gaussian lobe, is 1.13 and the median gains a
little."""

_LEAST_WORTH = 4
"""In a map with fewer independent samples, the threshold would grow without bound."""


def threshold_factor(
    rate: float, correlations: tuple[float, ...], samples: int, channels: int = 1
) -> float:
    """u, such that noise peaks above u times the estimated noise power at `rate` a map sample.

    A sample passes u with probability e⁻ᵘ, and then also beats its two neighbours along an axis
    with probability erf √(u(1−ρ)/(1+ρ)). An estimate of the noise worth k independent samples
    turns e⁻ᵘ into (1 + u/k)⁻ᵏ. For the mean power of several channels, that tail is an F
    distribution's.

    Args:
        correlations: ρ of neighbouring samples, for each axis that has neighbours.
        samples: The size of the map.
    """
    spreads = [(1 - rho) / (1 + rho) for rho in np.minimum(correlations, _MAX_CORRELATION)]
    independent = samples * math.prod(
        min(_SAMPLES_PER_SPREAD * math.sqrt(spread), 1) for spread in spreads
    )
    # The median of n exponential samples has the variance of the mean of n·(ln 2)².
    worth = max(min(independent, NOISE_SAMPLES) * MEDIAN_OVER_MEAN**2, _LEAST_WORTH)
    factor = 10.0  # The iteration contracts quickly from any start.
    for _ in range(20):
        peaking = math.prod(math.erf(math.sqrt(factor * spread)) for spread in spreads)
        share = float(betaincinv(worth, channels, min(rate / peaking, 1)))
        factor = max(worth * (1 / share - 1), channels)
    return factor / channels


def line_power(cells: Samples, lines: Indices, places: Indices, reach: int) -> Real:
    """Ordered-statistic CFAR along one axis, which finds ridges of interference.

    Args:
        cells: A map, with the axis to look along last.
        lines: ``[n]``: each peak's index on the other axis.
        places: ``[n]``: its index along the line.
        reach: The samples looked at on each side.

    Returns:
        ``[n]``: the mean noise power round each peak.
    """
    pairs = np.empty((len(lines), min(2 * reach, cells.shape[1] - 1)), np.float32)
    _pair_powers(cells, lines, places, reach, pairs)
    pairs.partition(rank := int(_LINE_QUANTILE * pairs.shape[1]), axis=1)
    level: Real = pairs[:, rank] / (2 * _LINE_QUANTILE_IN_NOISE)
    return level


@brief_kernel
def _pair_powers(cells: Samples, lines: Indices, places: Indices, reach: int, out: Real) -> None:
    """Sidelobes have a null at every other sample, so each power is added to the next."""
    for n in range(len(lines)):
        line = cells[lines[n], min(max(places[n] - reach, 0), cells.shape[1] - out.shape[1] - 1) :]
        for i in range(out.shape[1]):
            one, other = line[i], line[i + 1]
            out[n, i] = one.real**2 + one.imag**2 + other.real**2 + other.imag**2


def quietest_power(cells: Samples, lines: Indices, stretch: int) -> Real:
    """Smallest-of CFAR: the mean power in the quietest `stretch` samples of each whole line.

    A ridge of interference fills its line from end to end, and a spread target does not.
    """
    distinct, index = np.unique(lines, return_inverse=True)
    stretch = min(stretch, cells.shape[1])
    sums = np.cumsum(np.pad(np.abs(cells[distinct]) ** 2, ((0, 0), (1, 0))), axis=1, dtype=float)
    quietest: Real = (sums[:, stretch:] - sums[:, :-stretch]).min(axis=1) / stretch
    return quietest[index]


def skirt_power(powers: Real, offsets: Real, noise: float, median: float) -> Real:
    """c of the skirt c/offset² that a random walk of phase gives a peak, from a median.

    Args:
        powers: ``[peak, offset]``: the map's power beside each peak.
        offsets: The distance of each column from its peak, in bins.
        noise: The mean of `powers` without a skirt. Twice its share is taken off, so that noise
            alone gives 0.
        median: The median of their distribution over its mean.
    """
    squares, middle = offsets**2, len(offsets) // 2
    scaled = powers * squares
    scaled.partition(middle, axis=1)
    squares.partition(middle)
    skirt: Real = np.maximum(scaled[:, middle] / median - 2 * noise * squares[middle], 0)
    return skirt
