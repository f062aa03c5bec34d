"""Maximum-likelihood directions of the waves in one snapshot of a uniform linear array.

A wave of gain g and spatial frequency ψ gives antenna k the gain g·mₖ·exp(j2πkψ), where mₖ is that
channel's own gain. With antennas D apart, ψ = D·sin θ/λ.
"""

import cmath
import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sdrradar.arrays import Complex, Real
from sdrradar.dsp.jit import brief_kernel
from sdrradar.dsp.small_matrices import invert

_STEPS_A_BEAM = 8
"""The search that gives the starting points is this fine, so that it starts on the right lobe."""

_MAX_STEPS, _CONVERGED = 30, 1e-6
"""Gauss-Newton steps end when no ψ moves by more. One wave takes two or three."""

_LEAST_NORM = 1e-12
"""Above the rounding in a wave's squared norm, so that one which repeats another gets no gain."""


@dataclass(frozen=True)
class Waves:
    """The best fit of some waves to a snapshot.

    Attributes:
        frequencies: ψ of each, from −1/2 to 1/2.
        gains: g of each.
        left: The power that they leave unexplained, summed over the antennas.
        variances: Of each ψ, by the Cramér-Rao bound, for noise of unit power at each antenna.
    """

    frequencies: Real
    gains: Complex
    left: float
    variances: Real


class LinearArray:
    """Fits waves to snapshots.

    Args:
        gains: m, ``[antenna]``.
    """

    def __init__(self, gains: Complex) -> None:
        self._gains, self._turns = gains.astype(complex), 2j * np.pi * np.arange(len(gains))
        self._grid = np.fft.fftfreq(_STEPS_A_BEAM * len(gains))
        self._beams = self.steering(self._grid)

    def steering(self, frequencies: Real) -> Complex:
        """``[antenna, wave]``: what each wave of unit gain gives."""
        return np.asarray(self._gains[:, None] * np.exp(np.outer(self._turns, frequencies)))

    def resolve(self, snapshot: Complex, threshold: float) -> Waves:
        """As many waves as each explain more power than a threshold, up to half the antennas."""
        powers = np.abs(snapshot.conj() @ self._beams)
        best = self._refine(snapshot, self._grid[[powers.argmax()]])
        while best.left > threshold and len(best.gains) < len(snapshot) // 2:
            more = self._refine(snapshot, self._with_one_more(snapshot, best.frequencies))
            if best.left - more.left < threshold:
                break
            best = more
        return best

    def _with_one_more(self, snapshot: Complex, known: Real) -> Real:
        """The best start in which one known wave gives way to any two of the grid."""
        pairs = np.array(list(combinations(self._grid, 2)))
        kept = np.array(list(combinations(known, len(known) - 1)), float)
        starts = np.hstack([np.repeat(kept, len(pairs), axis=0), np.tile(pairs, (len(kept), 1))])
        vectors = self.steering(starts.ravel()).reshape(len(snapshot), *starts.shape)
        bases = np.linalg.qr(vectors.transpose(1, 0, 2))[0]
        return np.asarray(starts[np.linalg.norm(snapshot.conj() @ bases, axis=1).argmax()])

    def _refine(self, snapshot: Complex, frequencies: Real) -> Waves:
        """Variable projection: the gains follow from ψ by least squares."""
        frequencies = np.array(frequencies, float)
        gains, variances = np.empty(len(frequencies), complex), np.empty(len(frequencies))
        snapshot, longest = np.array(snapshot, complex), self._grid[1]
        left = _gauss_newton(snapshot, self._gains, longest, frequencies, gains, variances)
        return Waves((frequencies + 0.5) % 1 - 0.5, gains, left, variances)


@brief_kernel
def _gauss_newton(
    snapshot: Complex,
    antennas: Complex,
    longest: float,
    frequencies: Real,
    gains: Complex,
    variances: Real,
) -> float:
    """Move the frequencies, write their gains and variances, and return the power that is left."""
    count, size = len(frequencies), len(snapshot)
    # The waves, their slopes in ψ, and the snapshot. Gram-Schmidt takes the waves out of the rest.
    rows = np.empty((2 * count + 1, size), np.complex128)
    parts, covariance = np.empty((count, len(rows)), np.complex128), np.empty((count, count))
    for _ in range(_MAX_STEPS):
        for k in range(size):
            rows[-1, k] = snapshot[k]
            for n in range(count):
                rows[n, k] = antennas[k] * cmath.exp(2j * math.pi * k * frequencies[n])
                rows[count + n, k] = 2j * math.pi * k * rows[n, k]
        for n in range(count):
            norm = _inner(rows[n], rows[n]).real + _LEAST_NORM
            for later in range(n + 1, len(rows)):
                parts[n, later] = _inner(rows[n], rows[later]) / norm
                for k in range(size):
                    rows[later, k] -= parts[n, later] * rows[n, k]
        for n in range(count - 1, -1, -1):
            gains[n] = parts[n, -1]
            for later in range(n + 1, count):
                gains[n] -= parts[n, later] * gains[later]
            for k in range(size):
                rows[count + n, k] *= gains[n]
        for n in range(count):
            for m in range(count):
                covariance[n, m] = 2 * _inner(rows[count + n], rows[count + m]).real
        invert(covariance)
        is_settled = True
        for n in range(count):
            variances[n], step = covariance[n, n], 0.0
            for m in range(count):
                step += 2 * covariance[n, m] * _inner(rows[count + m], rows[-1]).real
            frequencies[n] += min(max(step, -longest), longest)
            is_settled &= abs(step) < _CONVERGED
        if is_settled:
            break
    return _inner(rows[-1], rows[-1]).real


@brief_kernel
def _inner(one: Complex, other: Complex) -> complex:
    """Σ one*·other."""
    total = 0j
    for k in range(len(one)):
        total += one[k].conjugate() * other[k]
    return total
