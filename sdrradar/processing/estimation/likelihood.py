"""The maximum-likelihood places and gains of a given number of neighbouring echoes.

With b the map at the places θ, and R the lobe at their differences, the best gains are h = R⁻¹b,
and they explain the power J(θ) = bᴴR⁻¹b. J is raised by Levenberg-Marquardt steps on θ alone, with
Kaufman's form of the variable-projection Hessian. Channels share the places and have their own
gains, and J is their mean.

The fit's `lines` are the maps as ``[channel, delay, doppler]``, which is how they lie in memory.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dsp.jit import brief_kernel
from sdrradar.dsp.small_matrices import invert
from sdrradar.dsp.tabulated import SINC, SINC_REACH, look_up
from sdrradar.processing.estimation.lobe import Lobe

_MAX_STEPS = 80
"""Bounds the time. Separate echoes converge in five steps, and nearly merged ones in a few tens."""

_CONVERGED = 1e-3
"""Of the noise power. A step that would raise J by less moves θ by under 5% of its standard error.
The same is added to the Hessian's diagonal, for a place that the map says nothing of."""

_FIRST_DAMPING, _LEAST_RETRY_DAMPING = 1e-4, 1e-3
"""Marquardt's λ starts low, as a peak is near its maximum. It falls by 5 after a good step, and
rises by 10, and at least to the second value, after a bad one."""

_LEAST_RIDGE = 2e-5
"""Above the errors of the interpolation and of the tables, so that R stays positive definite."""


@dataclass(frozen=True)
class Solution:
    """The best fit of n echoes.

    Attributes:
        score: J, the power that they explain.
        places: ``[n, lag or bin]``, counted from the map's corner.
        gains: ``[n, channel]``: h.
        powers: |b|², the maps' mean power at each place.
        variances: ``[n, lag or bin or gain]``, for noise of unit power.
    """

    score: float
    places: Real
    gains: Complex
    powers: Real
    variances: Real


def maximise(
    lines: Samples, first_bin: int, lobe: Lobe, start: Real, noise: float, error: float
) -> Solution:
    """Climb from the places in `start` to the nearest maximum of J.

    Args:
        lines: The maps, whose first Doppler is `first_bin`.
        start: ``[n, lag or bin]``, counted from the map's corner.
        noise: The map's mean noise power.
        error: The share of an echo's power that the lobe may fail to match.
    """
    count = len(start)
    places = np.array(start, float)
    gains = np.empty((count, len(lines)), complex)
    powers, variances = np.empty(count), np.empty((count, 3))
    tables = (SINC, lobe.delay, lobe.doppler)
    score = _climb(
        lines, tables, lobe.twist, first_bin, noise, error, places, gains, powers, variances
    )
    return Solution(score, places, gains, powers, variances)


@brief_kernel
def _climb(
    lines: Samples,
    tables: tuple[Real, Real, Real],
    twist: float,
    first_bin: int,
    noise: float,
    error: float,
    places: Real,
    gains: Complex,
    powers: Real,
    variances: Real,
) -> float:
    count, channels = gains.shape
    size = 2 * count
    # Neighbours have nearly one Doppler, so one turn a lag makes the whole model real.
    turn, origin = twist * (places[0, 1] + first_bin), places[0, 0]
    samples, trial = np.empty((count, channels, 3), np.complex128), places.copy()
    gram, coupling = np.empty((count, count)), np.empty((size, count))
    gradient, hessian = np.empty(size), np.empty((size, size))
    kept_gradient, kept_hessian, inverse = gradient.copy(), hessian.copy(), hessian.copy()
    best, damping, ridge, is_last = -1.0, _FIRST_DAMPING, 0.0, False
    for attempt in range(_MAX_STEPS + 1):
        for n in range(count):
            _sample(lines, tables[0], trial[n, 0], trial[n, 1], turn, origin, samples[n])
            powers[n] = _mean_product(samples[n, :, 0], samples[n, :, 0])
            if attempt == 0 and count > 1:
                # A Gaussian prior of twice the peak's amplitude on each gain keeps two echoes from
                # merging with huge, opposite gains, to fit noise or model error.
                prior = noise / (4 * powers[n] + noise) + max(error / 4, _LEAST_RIDGE)
                ridge = prior if n == 0 else min(ridge, prior)
        score = _project(tables, trial, samples, ridge, gains, gram, coupling, gradient, hessian)
        if is_last:
            break
        if score > best:
            best, damping = score, damping / 5
            _copy(trial, places)
            _copy(hessian, kept_hessian)
            for p in range(size):
                kept_gradient[p] = gradient[p]
        else:
            damping = 10 * damping + _LEAST_RETRY_DAMPING
        _copy(kept_hessian, inverse)
        for p in range(size):
            inverse[p, p] = inverse[p, p] * (1 + damping) + _CONVERGED * noise
        invert(inverse)
        promise, longest = 0.0, 1.0
        for p in range(size):
            gradient[p] = 0
            for q in range(size):
                gradient[p] += inverse[p, q] * kept_gradient[q]
            promise += gradient[p] * kept_gradient[p]
            longest = max(longest, abs(gradient[p]))
        # For a very strong echo, rounding in J is larger than the noise.
        is_last = promise < _CONVERGED * noise + 1e-10 * best or attempt == _MAX_STEPS - 1
        for p in range(size):
            moved = places[p // 2, p % 2] + (0.0 if is_last else gradient[p] / longest)
            trial[p // 2, p % 2] = min(max(moved, 0.0), lines.shape[1 + p % 2] - 1.0)

    for p in range(size):
        hessian[p, p] += _CONVERGED * noise
    invert(hessian)
    for n in range(count):
        variances[n, 0] = hessian[2 * n, 2 * n] / (2 * channels)
        variances[n, 1] = hessian[2 * n + 1, 2 * n + 1] / (2 * channels)
        variances[n, 2] = gram[n, n]
        for p in range(size):
            for q in range(size):
                both = _mean_product(gains[p // 2], gains[q // 2]) / (2 * channels)
                variances[n, 2] += coupling[p, n] * coupling[q, n] * both * hessian[p, q]
    for n in range(count):
        for c in range(channels):
            gains[n, c] *= cmath.exp(1j * turn * (places[n, 0] - origin))
    return score


@brief_kernel
def _mean_product(one: Complex, other: Complex) -> float:
    """The mean over channels of Re(one*·other)."""
    total = 0.0
    for c in range(len(one)):
        total += one[c].real * other[c].real + one[c].imag * other[c].imag
    return total / len(one)


@brief_kernel
def _sample(
    lines: Samples, sinc: Real, lag: float, shift: float, turn: float, origin: float, out: Complex
) -> None:
    """Each map between its samples, turned back by `turn` a lag, and its slope in lag and bin."""
    channels, lags, bins = lines.shape
    first = max(int(shift) - SINC_REACH + 1, 0)
    count = min(int(shift) + SINC_REACH + 1, bins) - first
    weights = np.empty((count, 2))
    for i in range(count):
        weights[i, 0], weights[i, 1], _ = look_up(sinc, shift - first - i)
    for c in range(channels):
        out[c, 0] = out[c, 1] = out[c, 2] = 0
    for k in range(max(int(lag) - SINC_REACH + 1, 0), min(int(lag) + SINC_REACH + 1, lags)):
        weight, weight_slope, _ = look_up(sinc, lag - k)
        phasor = complex(math.cos(turn * (origin - k)), math.sin(turn * (origin - k)))
        for c in range(channels):
            line, value, slope = lines[c, k, first:], 0j, 0j
            for i in range(count):
                value += line[i] * weights[i, 0]
                slope += line[i] * weights[i, 1]
            out[c, 0] += phasor * weight * value
            out[c, 1] += phasor * weight_slope * value
            out[c, 2] += phasor * weight * slope


@brief_kernel
def _project(
    tables: tuple[Real, Real, Real],
    places: Real,
    samples: Complex,
    ridge: float,
    gains: Complex,
    gram: Real,
    coupling: Real,
    gradient: Real,
    hessian: Real,
) -> float:
    """Return J, and give h, R⁻¹, R′R⁻¹, half the gradient of J, and half the Hessian of −J."""
    count, channels = gains.shape
    slopes, misfits = np.empty((2 * count, count)), np.empty(channels, np.complex128)
    for i in range(count):
        for j in range(count):
            g, g1, g2 = look_up(tables[1], places[i, 0] - places[j, 0])
            d, d1, d2 = look_up(tables[2], places[i, 1] - places[j, 1])
            gram[i, j] = g * d + (ridge if i == j else 0.0)
            slopes[2 * i, j], slopes[2 * i + 1, j] = g1 * d, g * d1
            hessian[2 * i, 2 * j], hessian[2 * i + 1, 2 * j + 1] = -g2 * d, -g * d2
            hessian[2 * i, 2 * j + 1] = hessian[2 * i + 1, 2 * j] = -g1 * d1
    invert(gram)
    score = 0.0
    for i in range(count):
        for c in range(channels):
            gains[i, c] = 0
            for j in range(count):
                gains[i, c] += gram[i, j] * samples[j, c, 0]
        score += _mean_product(gains[i], samples[i, :, 0])
    for p in range(2 * count):
        for c in range(channels):
            misfits[c] = samples[p // 2, c, 1 + p % 2]
            for j in range(count):
                misfits[c] -= slopes[p, j] * gains[j, c]
        gradient[p] = _mean_product(gains[p // 2], misfits)
        for j in range(count):
            coupling[p, j] = 0
            for i in range(count):
                coupling[p, j] += slopes[p, i] * gram[i, j]
        for q in range(2 * count):
            for j in range(count):
                hessian[p, q] -= coupling[p, j] * slopes[q, j]
            hessian[p, q] *= _mean_product(gains[p // 2], gains[q // 2])
    return score


@brief_kernel
def _copy(source: Real, target: Real) -> None:
    """Slice assignment does the same, and takes seconds to compile."""
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]
