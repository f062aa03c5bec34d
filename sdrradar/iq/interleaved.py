"""Decoding samples that are stored in time order, with the channels interleaved."""

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.iq.datatype import CF32, Datatype, normalise
from sdrradar.iq.interface import OpenRequest
from sdrradar.iq.storage import Storage

INTERLEAVING_ADVICE = "If several are interleaved in it, give their number with --channels."

_BLOCK_BYTES = 2**20
"""Decoded at once. It bounds the temporary memory of a long read."""

CHANNEL_LIMIT = 2**16
"""WAV's field for the count has 16 bits, and no receiver has more. A larger count is a damaged
header, which would otherwise set the size of a buffer."""


class Interleaved:
    """The `SampleReader` of any file but an array's."""

    def __init__(
        self, request: OpenRequest, storage: Storage, datatype: Datatype, channels: int = 1
    ) -> None:
        if not 1 <= channels <= CHANNEL_LIMIT:
            raise request.error(f"it claims to have {channels} channels. Correct its header.")
        self._storage = storage
        self._datatype = datatype
        self._stride = datatype.size * channels
        self.channels = channels
        self.length, spare = divmod(storage.size, self._stride)
        if spare:
            request.warn(f"it ends in mid-sample, so its last {spare} bytes are left out.")

    def read(self, channel: int, start: int, out: Samples) -> None:
        if self._datatype == CF32 and self.channels == 1 and np.little_endian:
            self._storage.read_into(start * self._stride, out.view(np.uint8).data)
            return
        step = max(1, _BLOCK_BYTES // self._stride)
        for done in range(0, len(out), step):
            self._decode(channel, start + done, out[done : done + step])

    def _decode(self, channel: int, start: int, out: Samples) -> None:
        content = np.empty(len(out) * self._stride, np.uint8)
        self._storage.read_into(start * self._stride, content.data)
        # Whole samples are picked out first, as NumPy is slow along an axis of only I and Q.
        own = np.ascontiguousarray(
            content.view(f"V{self._datatype.size}")[channel :: self.channels]
        )
        numbers = self._datatype.numbers(own.view(np.uint8)).reshape(len(out), -1)
        if self._datatype.is_complex:
            normalise(numbers, out.view(np.float32).reshape(-1, 2))
        else:
            normalise(numbers[:, 0], out.real)
            out.imag = 0
        if self._datatype.headroom:
            out *= 2**self._datatype.headroom
