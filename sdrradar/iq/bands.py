"""The rows of a matrix that is stored by columns, as MATLAB stores one pulse a row.

Each row is spread over the whole array. Gathering a band of them in one pass saves a pass, and
perhaps a decompression, for every other row in the band.
"""

import threading
from collections.abc import Callable

import numpy as np

from sdrradar.arrays import Samples

BAND_SAMPLES = 2**22
_BLOCK_SAMPLES = 2**16


class Bands:
    """The rows as channels. `read_stored` fills its second argument from the element given."""

    def __init__(self, read_stored: Callable[[int, Samples], None], rows: int, columns: int):
        self.channels, self.length = rows, columns
        self._read_stored = read_stored
        self._band = np.empty((min(rows, BAND_SAMPLES // columns), columns), np.complex64)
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
