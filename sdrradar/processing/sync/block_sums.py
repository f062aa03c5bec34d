"""The path meter's passes over a frame's samples."""

import cmath
import math

import numpy as np

from sdrradar.arrays import Complex, Indices, Real, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.resample import ramp_of
from sdrradar.dsp.simd import LANES, dot, lane_sum, load, spread, store

_TILE = 1024
"""Samples worked on at once, which fit the first-level cache."""


@kernel
def mean_and_power(samples: Samples, count: int) -> tuple[complex, float]:
    """Σy and Σ|y|², each over `count`."""
    total, energy = 0j, 0.0
    for first in range(0, len(samples), _TILE):
        sums, powers = spread(0j), spread(0.0)
        for i in range(first, first + _TILE, LANES):
            values = load(samples, i)
            sums, powers = sums + values, powers + dot(values, values)
        total, energy = total + lane_sum(sums), energy + lane_sum(powers)
    return total / count, energy / count


@kernel
def correlate_blocks(
    samples: Samples,
    firsts: Indices,
    sent: Samples,
    offset: float,
    edges: Indices,
    out: Complex,
    sums: Complex,
) -> None:
    """out[b, k] = Σ y[firsts[b] + k + i]·x*[i] and sums[b] = Σ x[i], for i between `edges`.

    Here x is `sent`, shifted by `offset` cells about its middle. There are at least three lags k.
    """
    lags, step = out.shape[1], 2 * math.pi * offset / len(sent)
    ramp = ramp_of(step, _TILE)
    x, jx = np.empty(_TILE, np.complex64), np.empty(_TILE, np.complex64)
    numbers = samples.view(np.float32), x.view(np.float32), jx.view(np.float32)
    for block in range(len(out)):
        out[block], sums[block] = 0, 0
        for first in range(edges[block], edges[block + 1], _TILE):
            probe, total = sent[first : min(first + _TILE, edges[block + 1])], spread(0j)
            for i in range(0, len(probe), LANES):
                values = load(probe, i) * load(ramp, i)
                store(x, i, values)
                store(jx, i, 1j * values)
                total += values
            phasor = cmath.exp(1j * step * (first - len(sent) / 2))
            sums[block] += phasor * lane_sum(total)
            # The last three lags may overlap those before.
            for wanted in range(0, lags, 3):
                lag = min(wanted, lags - 3)
                y = numbers[0][2 * (first + firsts[block] + lag) :]
                three = _three_lags(y, numbers[1][: 2 * len(probe)], numbers[2])
                for k in range(wanted - lag, 3):
                    out[block, lag + k] += phasor.conjugate() * three[k]


@kernel
def _three_lags(y: Real, x: Real, jx: Real) -> tuple[complex, complex, complex]:
    """Σ y[i + k]·x*[i] for k of 0, 1 and 2, from interleaved I and Q.

    Its real part is the plain dot product with x, and its imaginary part that with jx.
    """
    i0 = q0 = i1 = q1 = i2 = q2 = np.float32(0)
    for n in range(len(x)):
        i0, q0 = i0 + y[n] * x[n], q0 + y[n] * jx[n]
        i1, q1 = i1 + y[n + 2] * x[n], q1 + y[n + 2] * jx[n]
        i2, q2 = i2 + y[n + 4] * x[n], q2 + y[n + 4] * jx[n]
    return complex(i0, q0), complex(i1, q1), complex(i2, q2)
