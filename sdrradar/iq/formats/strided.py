"""Reading the rows and columns of a stored array, without loading the array."""

import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdrradar.arrays import Samples
from sdrradar.iq.storage import Storage, read_bytes

CACHED_SAMPLES = 2**22
"""The size of `ColumnMajorRows`' cache, 32 MiB. A larger one trades memory for fewer passes."""

_BLOCK_SAMPLES = 2**16
"""Transposed at once. At 512 KiB, a block stays in the processor's cache."""

_BLOCK_BYTES = 2**20
"""Read at once by `gather`. It bounds the temporary memory of a long read."""

_WORTH_SKIPPING_BYTES = 2**14
"""Elements further apart than this are read one by one, as a system call then costs less than
copying the bytes between them."""


def gather(
    storage: Storage, dtype: np.dtype[Any], first: int, step: int, count: int
) -> Iterator[tuple[slice, NDArray[Any]]]:
    """Yield `count` elements, `step` apart from index `first`, as (slice of the result, block)."""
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


class ColumnMajorRows:
    """The rows, as channels, of a matrix stored by columns, as MATLAB stores one pulse a row.

    Each row is spread over the whole array, so reading one takes a pass over all of it. A band of
    neighbouring rows is therefore read in the same pass, and cached.

    Args:
        read_stored: Takes an element's index in stored order, and fills an array from there.
    """

    def __init__(self, read_stored: Callable[[int, Samples], None], rows: int, columns: int):
        self.channels, self.length = rows, columns
        self._read_stored = read_stored
        self._band = np.empty((min(rows, CACHED_SAMPLES // columns), columns), np.complex64)
        self._top: int | None = None
        self._lock = threading.Lock()

    def read(self, channel: int, start: int, out: Samples) -> None:
        within = channel % len(self._band)
        with self._lock:
            if self._top != channel - within:
                self._load(channel - within)
            out[:] = self._band[within, start : start + len(out)]

    def _load(self, top: int) -> None:
        self._top = None
        rows, band = self.channels, self._band[: self.channels - top]
        block = np.empty((max(1, _BLOCK_SAMPLES // rows), rows), np.complex64)
        for left in range(0, self.length, len(block)):
            width = min(len(block), self.length - left)
            self._read_stored(left * rows + top, block.ravel()[: (width - 1) * rows + len(band)])
            band[:, left : left + width] = block[:width, : len(band)].T
        self._top = top
