"""Solving one Hermitian Toeplitz system for many right-hand sides."""

import numpy as np
from scipy.linalg import solve_toeplitz

from sdrradar.arrays import Complex
from sdrradar.dsp.fft import fast_length


class ToeplitzInverse:
    """Applies T⁻¹ in O(n log n), by the Gohberg-Semencul formula.

        T⁻¹ = (AAᴴ − BBᴴ)/a₀

    A and B are lower triangular Toeplitz matrices, both made from a, the first column of T⁻¹.

    Args:
        column: The first column of T.
    """

    def __init__(self, column: Complex) -> None:
        self._length, self._size = len(column), fast_length(2 * len(column))
        first = solve_toeplitz(column.astype(complex), np.eye(1, len(column), dtype=complex)[0])
        factors = np.stack([first, np.append(0, first[:0:-1].conj())]) / np.sqrt(first[0].real)
        self._spectra = np.fft.fft(factors, self._size)

    def __call__(self, vector: Complex) -> Complex:
        spectrum = np.fft.fft(vector.astype(complex), self._size)
        halves = np.fft.ifft(self._spectra.conj() * spectrum)[:, : self._length]
        wholes = self._spectra * np.fft.fft(halves, self._size)
        return np.fft.ifft(wholes[0] - wholes[1])[: self._length]
