"""A place in a source, which never reads across a gap and counts what it is too late for."""

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.stream.source import Source, Stretch


class OverrunError(Exception):
    """The samples were overwritten before they were read."""


class Cursor:
    """Offsets are counted from `position`, the first sample not yet used.

    Attributes:
        stretch: The one that `position` lay in at the last `wait`.
    """

    def __init__(self, source: Source, position: int = 0) -> None:
        self.position = position
        self.stretch = Stretch(-1, -1, -1)
        self.source = source
        self._overwritten = 0

    @property
    def dropped(self) -> int:
        """The samples before this place that were lost or overwritten."""
        return self.stretch.lost + self._overwritten

    @property
    def time_index(self) -> int:
        """This place on the receiver's timeline."""
        return self.stretch.time_at(self.position)

    @property
    def available(self) -> range:
        """The offsets that can be read."""
        return range(self.stretch.start - self.position, self.stretch.stop - self.position)

    def wait(self, count: int) -> bool:
        """Wait for `count` samples, or for the stretch to end. False at the end of the source."""
        stretch = self.source.stretch(self.position, count)
        if stretch is None:
            return False
        self._overwritten += max(stretch.start - self.position, 0)
        self.position, self.stretch = max(self.position, stretch.start), stretch
        return True

    def read(self, first: int, out: Samples) -> range:
        """Fill `out` from an offset, with zeros outside the stretch. Returns what is not zeros.

        Args:
            out: ``[channel, sample]``, or a vector for a source of one channel.
        """
        out = np.atleast_2d(out)
        begin = min(max(self.available.start - first, 0), out.shape[1])
        end = min(max(self.available.stop - first, begin), out.shape[1])
        out[:, :begin] = out[:, end:] = 0
        if begin < end and not self.source.read(self.position + first + begin, out[:, begin:end]):
            raise OverrunError
        return range(begin, end)

    def advance(self, count: int, *, overwritten: bool = False) -> int:
        """Move on, but not past the stretch's end. Returns the distance moved."""
        count = min(count, self.available.stop)
        self.position += count
        self._overwritten += count * overwritten
        return count
