"""Buffers a link's chunks for reads of any size, and works out the length of each gap."""

from sdrradar.arrays import Samples
from sdrradar.stream.radio import Block

from .link import Chunk


class ChunkBuffer:
    """The unread part of the latest chunk, and the number of samples lost before it.

    If the radio has no timestamps, that number is estimated from the chunks' arrival times.
    """

    def __init__(self, sample_rate: float) -> None:
        self._sample_rate = sample_rate
        self._samples = Chunk().samples
        self._lost = 0
        self._counted = True
        self._end_time: float | None = None

    def __len__(self) -> int:
        return int(self._samples.shape[1])

    def refill(self, chunk: Chunk) -> None:
        """Take the next chunk in place of what is left."""
        self._samples = chunk.samples
        if chunk.lost:
            self._lost += chunk.lost
            self._counted &= chunk.counted
        if not len(self):
            return
        duration = len(self) / self._sample_rate
        if self._end_time is None:
            self._lost, self._end_time = 0, chunk.arrival
        elif self._counted:
            # Queueing delays the arrival, so the sample count is the better clock.
            self._end_time += self._lost / self._sample_rate + duration
        else:
            gap = chunk.arrival - duration - self._end_time
            self._lost = max(self._lost, round(gap * self._sample_rate))
            self._end_time = chunk.arrival
        self._counted = True

    def take(self, out: Samples) -> Block:
        """Move as many samples as fit to the start of each row of ``out[channel, sample]``."""
        count = min(out.shape[1], len(self))
        if not count:
            return Block(0)
        out[:, :count] = self._samples[: len(out), :count]
        self._samples = self._samples[:, count:]
        lost, self._lost = self._lost, 0
        return Block(count, lost)
