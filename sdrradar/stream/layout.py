"""What each receive channel is connected to."""

from dataclasses import dataclass

MAX_CHANNELS = 8
"""The most that are received, or processed together. Memory and time grow with each."""


@dataclass(frozen=True)
class ChannelLayout:
    """Channels are numbered from 0, as the radio or the file has them.

    Attributes:
        count: The channels that are received, and recorded.
        antennas: Those that are searched for echoes, in their order along the line.
        spacing: The distance in m from one of those to the next. None if there is only one.
        reference: The channel that hears the transmitter, if there is one.
        cabled: It hears a known waveform through a coupler. Otherwise its samples are the probe.
    """

    count: int = 1
    antennas: tuple[int, ...] = (0,)
    spacing: float | None = None
    reference: int | None = None
    cabled: bool = False

    @property
    def aligned(self) -> tuple[int, ...]:
        """The channels that sync aligns together. It measures on the first."""
        if self.cabled and self.reference is not None:
            return (self.reference, *self.antennas)
        return self.antennas
