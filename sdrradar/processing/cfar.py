"""The noise level of a map, and the threshold that holds a false-alarm rate over it."""

import math

import numpy as np

from sdrradar.arrays import Indices, Real, Samples

_NOISE_SAMPLES = 2**14
_LEAST_NOISE = 1e-36
_LINE_QUANTILE = 0.25
_LINE_QUANTILE_IN_NOISE = 0.35
"""That quantile of the mean power of two neighbouring samples, over the noise's mean."""


def noise_power(cells: Samples) -> float:
    """The mean power of the noise, from the median, which targets hardly move."""
    amplitudes = _sampled_amplitudes(cells)
    amplitudes.partition(middle := len(amplitudes) // 2)
    return max(float(amplitudes[middle]) ** 2 / math.log(2), _LEAST_NOISE)


def band_powers(cells: Samples) -> Real:
    """The noise in equal bands of a ``[lag, bin]`` map's lags, each from 1024 samples or more."""
    sampled = _sampled_amplitudes(cells)
    bands = min(max(len(sampled) // 1024, 1), 32)
    amplitudes = sampled[: len(sampled) // bands * bands].reshape(bands, -1)
    amplitudes.partition(middle := amplitudes.shape[1] // 2, axis=1)
    powers: Real = amplitudes[:, middle].astype(float) ** 2 / math.log(2)
    return powers


def _sampled_amplitudes(cells: Samples) -> Real:
    step = max(round(math.sqrt(cells.size / _NOISE_SAMPLES)), 1)
    amplitudes: Real = np.abs(cells[::step, ::step]).ravel()
    return amplitudes


def threshold_factor(rate: float, correlations: tuple[float, ...], samples: int) -> float:
    """u, such that noise peaks above u times `noise_power` at `rate` a map sample.

    A sample passes u with probability e⁻ᵘ, and then also beats its two neighbours along an axis
    with probability erf √(u(1−ρ)/(1+ρ)). An estimate of the noise worth k independent samples
    turns e⁻ᵘ into (1 + u/k)⁻ᵏ.

    Args:
        correlations: ρ of neighbouring samples, for each axis that has neighbours.
        samples: The size of the map.
    """
    spreads = [(1 - rho) / (1 + rho) for rho in np.minimum(correlations, 0.999)]
    independent = samples * math.prod(min(1.5 * math.sqrt(spread), 1) for spread in spreads)
    worth = max(min(independent, _NOISE_SAMPLES) * math.log(2) ** 2, 4)
    factor = 10.0
    for _ in range(20):
        peaking = math.prod(math.erf(math.sqrt(factor * spread)) for spread in spreads)
        factor = max(worth * math.expm1(math.log(peaking / rate) / worth), 1.0)
    return factor


def line_power(cells: Samples, lines: Indices, places: Indices, reach: int) -> Real:
    """The background along each ``cells[line]`` round a place, from a low quantile.

    It finds ridges of interference, and targets may fill most of the line without raising it.
    """
    length = min(2 * reach + 1, cells.shape[1])
    firsts = np.clip(places - reach, 0, cells.shape[1] - length)
    power = np.abs(cells[lines[:, None], firsts[:, None] + np.arange(length)]) ** 2
    # Sidelobes have a null at every other sample, so neighbours are averaged.
    pairs = power[:, 1:] + power[:, :-1]
    pairs.partition(rank := int(_LINE_QUANTILE * (length - 1)), axis=1)
    level: Real = pairs[:, rank] / (2 * _LINE_QUANTILE_IN_NOISE)
    return level


def skirt_power(powers: Real, offsets: Real, noise: float, median: float) -> Real:
    """c of a phase-noise skirt c/offset² in each row of `powers`, or 0 if it is under the noise.

    Args:
        noise: The mean of `powers` without a skirt.
        median: The median of their distribution over its mean.
    """
    squares, middle = offsets**2, len(offsets) // 2
    scaled = powers * squares
    scaled.partition(middle, axis=1)
    squares.partition(middle)
    skirt: Real = np.maximum(scaled[:, middle] / median - 2 * noise * squares[middle], 0)
    return skirt
