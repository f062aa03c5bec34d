"""Where the processor's samples come from: a ring buffer or a recording."""

from dataclasses import dataclass
from typing import Protocol

from sdrradar.arrays import Samples


class NotYetError(Exception):
    """The time for waiting is up. Nothing is lost, and the same call can be made again."""


@dataclass(frozen=True)
class Stretch:
    """Samples with no gap among them. A *position* counts stored samples only.

    Attributes:
        start: The position of its first sample.
        stop: The position after its last sample so far.
        time_index: Its first sample on the receiver's timeline, with lost samples counted.
        lost: How many samples had been lost before it, in all.
        frame_origin: A place on the timeline at which the transmitter began a frame.
    """

    start: int
    stop: int
    time_index: int
    lost: int = 0
    frame_origin: int = 0

    def time_at(self, position: int) -> int:
        """A position's place on the receiver's timeline."""
        return self.time_index + position - self.start


class Source(Protocol):
    """Stored samples, read in order."""

    def stretch(self, position: int, count: int) -> Stretch | None:
        """The stretch that holds `position`, or None after the last.

        Waits until it holds `count` samples from there, or has ended. A source that is given
        a deadline raises `NotYetError` after it.
        """

    def read(self, position: int, out: Samples) -> bool:
        """Copy ``[channel, sample]`` of one stretch. False if newer ones have overwritten them."""
