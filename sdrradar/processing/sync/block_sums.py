"""The path meter's passes over a frame's samples."""

import cmath
import math

import numpy as np

from sdrradar.arrays import Complex, Indices, Real, Samples
from sdrradar.dsp.jit import inlined, kernel

_TILE = 1024
"""Samples worked on at once, which fit the first-level cache."""


@kernel
def mean_and_power(samples: Samples, count: int) -> tuple[complex, float]:
    """Σy and Σ|y|², each over `count`."""
    total, energy = 0j, 0.0
    for first in range(0, len(samples), _TILE):
        tile = samples[first : first + _TILE]
        real = imag = power = np.float32(0)
        for i in range(len(tile)):
            real, imag = real + tile[i].real, imag + tile[i].imag
            power += tile[i].real * tile[i].real + tile[i].imag * tile[i].imag
        total, energy = total + complex(real, imag), energy + float(power)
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
    ramp = np.empty(_TILE, np.complex64)
    turn, phasor = cmath.exp(1j * step), 1 + 0j
    for i in range(_TILE):
        ramp[i], phasor = phasor, phasor * turn
    # With I and Q apart, products need no shuffling.
    x, y = np.empty((2, _TILE), np.float32), np.empty((2, _TILE + lags), np.float32)
    for block in range(len(out)):
        out[block], sums[block] = 0, 0
        for first in range(edges[block], edges[block + 1], _TILE):
            count = min(_TILE, edges[block + 1] - first)
            probe, received = sent[first:], samples[first + firsts[block] :]
            real = imag = np.float32(0)
            for i in range(count):
                value = probe[i] * ramp[i]
                x[0, i], x[1, i] = value.real, value.imag
                real, imag = real + value.real, imag + value.imag
            for i in range(count + lags - 1):
                y[0, i], y[1, i] = received[i].real, received[i].imag
            phasor = cmath.exp(1j * step * (first - len(sent) / 2))
            sums[block] += phasor * complex(real, imag)
            # The last three lags may overlap those before.
            for wanted in range(0, lags, 3):
                lag = min(wanted, lags - 3)
                three = _three_lags(y[0, lag:], y[1, lag:], x[0, :count], x[1, :count])
                for k in range(wanted - lag, 3):
                    out[block, lag + k] += phasor.conjugate() * three[k]


@inlined
def _three_lags(y_i: Real, y_q: Real, x_i: Real, x_q: Real) -> tuple[complex, complex, complex]:
    """Σ y[i + k]·x*[i] for k of 0, 1 and 2, which share each load of x."""
    i0 = q0 = i1 = q1 = i2 = q2 = np.float32(0)
    for n in range(len(x_i)):
        i, q = x_i[n], x_q[n]
        i0, q0 = i0 + y_i[n] * i + y_q[n] * q, q0 + y_q[n] * i - y_i[n] * q
        i1, q1 = i1 + y_i[n + 1] * i + y_q[n + 1] * q, q1 + y_q[n + 1] * i - y_i[n + 1] * q
        i2, q2 = i2 + y_i[n + 2] * i + y_q[n + 2] * q, q2 + y_q[n + 2] * i - y_i[n + 2] * q
    return complex(i0, q0), complex(i1, q1), complex(i2, q2)
