"""Names for the array types that cross module boundaries, and room for large ones."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Samples: TypeAlias = NDArray[np.complex64]
"""IQ samples or map cells on the real-time path. A converter's full scale is 1."""

Complex: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Real: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool]

_CACHE_LINE = 64


def aligned(shape: tuple[int, ...], dtype: DTypeLike = np.complex64) -> NDArray[Any]:
    """`np.empty` that begins on a cache line. Vectors that straddle lines cost up to half more."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.empty(size + _CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, room, -room.__array_interface__["data"][0] % _CACHE_LINE)
