"""The recent soundings, from which a spectrogram can be drawn again."""

from collections import deque
from dataclasses import replace

import numpy as np

from sdrradar.arrays import Indices
from sdrradar.sounding.sounder import Sounding

MOST_BYTES = 2**26
"""It holds all of a bench's ranges for minutes, and the paper's strongest 26 for 20 s."""

# Fewer would not hold the lobes of two targets.
_LEAST_DELAYS = 16


class _Kept:
    """A sounding with only some of its delays, in about so many bytes."""

    def __init__(self, sounding: Sounding, most_bytes: float) -> None:
        moving, weights = sounding.moving, sounding.weights
        self._shape, self._delays = moving.shape, _strongest(sounding, most_bytes)
        self.sounding = replace(
            sounding,
            moving=moving[:, self._delays],
            static_ends=sounding.static_ends.astype(np.complex64),
            # The weights differ little from one delay to the next, and only level the noise.
            weights=np.broadcast_to(weights[:, [weights.shape[1] // 2]], weights.shape),
        )
        self.bytes = self.sounding.moving.nbytes + self.sounding.static_ends.nbytes

    def restored(self) -> Sounding:
        moving = np.zeros(self._shape, np.complex64, order="F")
        moving[:, self._delays] = self.sounding.moving
        return replace(self.sounding, moving=moving)


def _strongest(sounding: Sounding, most_bytes: float) -> Indices:
    """As many delays as fit, of those at which most moves."""
    moving = sounding.moving
    room = most_bytes - sounding.static_ends.nbytes / 2
    count = max(int(room / moving[:, 0].nbytes), _LEAST_DELAYS)
    if count >= moving.shape[1]:
        return np.arange(moving.shape[1])
    energy = np.einsum("td,td->d", np.square(np.abs(moving)), sounding.weights)
    return np.argpartition(-energy, count)[:count]


class SoundingStore:
    """A queue of soundings, numbered as they come. A map too large to keep whole is thinned.

    Attributes:
        numbers: Of those that are held.
    """

    def __init__(self) -> None:
        self._kept: deque[_Kept] = deque()
        self._bytes, self.numbers = 0, range(0)

    def __getitem__(self, number: int) -> Sounding:
        """A sounding, with zeros at the delays that were not kept."""
        return self._kept[number - self.numbers.start].restored()

    def add(self, sounding: Sounding, duration: float, seconds: float) -> bool:
        """Keep a sounding of this duration for so many seconds.

        Returns:
            Whether time has gone back, so that some were erased.
        """
        kept, now, count = self._kept, sounding.time_s[0], len(self._kept)
        while kept and kept[-1].sounding.time_s[0] > now - duration / 2:
            self._bytes -= kept.pop().bytes
        has_gone_back = len(kept) < count
        kept.append(_Kept(sounding, MOST_BYTES * duration / seconds))
        self._bytes += kept[-1].bytes
        first = self.numbers.start
        while len(kept) > 1 and (
            self._bytes > MOST_BYTES or kept[0].sounding.time_s[-1] < now - seconds
        ):
            self._bytes, first = self._bytes - kept.popleft().bytes, first + 1
        self.numbers = range(first, first + len(kept))
        return has_gone_back
