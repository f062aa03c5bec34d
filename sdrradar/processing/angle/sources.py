"""Maximum-likelihood directions of the waves in one snapshot of a uniform linear array.

A wave of gain g and spatial frequency ψ gives antenna k the gain g·mₖ·exp(j2πkψ), where mₖ is that
channel's own gain. With antennas D apart, ψ = D·sin θ/λ.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sdrradar.arrays import Complex, Real

_STEPS_A_BEAM = 8
"""The search that gives the starting points is this fine, so that it starts on the right lobe."""

_MAX_STEPS, _CONVERGED = 30, 1e-6
"""Gauss-Newton steps end when no ψ moves by more. One wave takes two or three."""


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
        self._gains, self._turns = gains, 2j * np.pi * np.arange(len(gains))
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
        longest = self._grid[1]
        for _ in range(_MAX_STEPS):
            vectors = self.steering(frequencies)
            inverse = np.linalg.pinv(vectors)
            gains = inverse @ snapshot
            residual = snapshot - vectors @ gains
            slopes = self._turns[:, None] * vectors * gains
            slopes -= vectors @ (inverse @ slopes)
            covariance = np.linalg.pinv(2 * (slopes.conj().T @ slopes).real)
            step = covariance @ (2 * (slopes.conj().T @ residual).real)
            if np.abs(step).max() < _CONVERGED:
                break
            frequencies = frequencies + step.clip(-longest, longest)
        left = float(np.vdot(residual, residual).real)
        return Waves((frequencies + 0.5) % 1 - 0.5, gains, left, covariance.diagonal())
