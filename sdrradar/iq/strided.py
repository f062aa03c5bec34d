"""Evenly spaced elements of a stored array, read without holding the array."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdrradar.iq.storage import Storage, read_bytes

_BLOCK_BYTES = 2**20
_WORTH_SKIPPING_BYTES = 2**14


def gather(
    storage: Storage, dtype: np.dtype[Any], first: int, step: int, count: int
) -> Iterator[tuple[slice, NDArray[Any]]]:
    """Yield `count` elements in blocks, each with its place among them."""
    size, stride = dtype.itemsize, step * dtype.itemsize
    is_sparse = stride > _WORTH_SKIPPING_BYTES
    per_block = _BLOCK_BYTES // (size if is_sparse else stride)
    for done in range(0, count, per_block):
        length = min(per_block, count - done)
        offset = first * size + done * stride
        if is_sparse:
            offsets = range(offset, offset + length * stride, stride)
            block = np.frombuffer(b"".join(read_bytes(storage, at, size) for at in offsets), dtype)
        else:
            content = np.empty((length - 1) * stride + size, np.uint8)
            storage.read_into(offset, content.data)
            block = content.view(dtype)[::step]
        yield slice(done, done + length), block
