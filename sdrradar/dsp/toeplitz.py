"""Forming a Hermitian Toeplitz system, and solving it for many right-hand sides."""

import numpy as np
from scipy.fft import fft
from scipy.linalg import solve_toeplitz

from sdrradar.arrays import Complex, Samples
from sdrradar.dsp.fft import Fft, fast_length

_GROUP_SAMPLES, _LEAST_BLOCK = 2**13, 256
"""So many samples are transformed at once, which stay in the cache. With shorter blocks, the cost
of each transform's set-up outweighs its arithmetic."""


def autocorrelation(samples: Samples, lags: int) -> Complex:
    """r[k] = Σ x[i + k]·x*[i] for k from 0 to `lags` − 1, with zeros beyond the samples x.

    It is summed over short blocks, in double precision: in single, the matrix of an oversampled
    signal would not stay positive definite. Padded to twice its length, a block has the spectrum
    X_b. With the next block in place of the padding, that is X_b + (−1)ᶠ·X_{b+1} at frequency f.
    """
    block = fast_length(max(lags, _LEAST_BLOCK))
    rows = max(_GROUP_SAMPLES // block, 1)
    own, across, latest = np.zeros((3, 2 * block), complex)
    for first in range(0, len(samples), rows * block):
        piece = samples[first : first + rows * block].astype(complex)
        spectra = fft(np.pad(piece, (0, -len(piece) % block)).reshape(-1, block), 2 * block)
        conjugates = spectra.conj()
        own += np.einsum("bf,bf->f", spectra, conjugates)
        across += np.einsum("bf,bf->f", spectra[1:], conjugates[:-1]) + spectra[0] * latest
        latest = conjugates[-1]
    across[1::2] *= -1
    return np.fft.ifft(own + across)[:lags]


class ToeplitzInverse:
    """Applies T⁻¹ in O(n log n), by the Gohberg-Semencul formula.

        T⁻¹ = (AAᴴ − BBᴴ)/a₀

    A and B are lower triangular Toeplitz matrices, both made from a, the first column of T⁻¹.

    It keeps scratch buffers, so one thread uses it at a time.

    Args:
        column: The first column of T.
    """

    def __init__(self, column: Complex) -> None:
        self._length, size = len(column), fast_length(2 * len(column))
        first = solve_toeplitz(column.astype(complex), np.eye(1, len(column), dtype=complex)[0])
        factors = np.stack([first, np.append(0, first[:0:-1].conj())]) / np.sqrt(first[0].real)
        self._spectra = np.fft.fft(factors, size) / size
        self._adjoints = self._spectra.conj()
        self._forward = Fft(2, size, dtype=complex)
        self._inverse = Fft(2, size, inverse=True, dtype=complex)

    def __call__(self, vector: Complex) -> Complex:
        for spectra in (self._adjoints, self._spectra):
            self._forward.source[:, : self._length] = vector
            np.multiply(self._forward(), spectra, out=self._inverse.source)
            vector = self._inverse()[:, : self._length]
        return np.asarray(vector[0] - vector[1])
