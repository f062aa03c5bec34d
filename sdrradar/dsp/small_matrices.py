"""Linear algebra inside kernels, for matrices so small that a call to LAPACK would cost more."""

from sdrradar.arrays import Real
from sdrradar.dsp.jit import brief_kernel


@brief_kernel
def invert(matrix: Real) -> None:
    """Gauss-Jordan elimination in place, for a small positive definite matrix."""
    size = len(matrix)
    for pivot in range(size):
        scale = 1 / max(abs(matrix[pivot, pivot]), 1e-100)
        matrix[pivot, pivot] = 1
        for j in range(size):
            matrix[pivot, j] *= scale
        for i in range(size):
            if i != pivot:
                factor, matrix[i, pivot] = matrix[i, pivot], 0
                for j in range(size):
                    matrix[i, j] -= factor * matrix[pivot, j]
