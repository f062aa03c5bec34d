"""Cutting a frame into blocks that each hold a steady share of an echo, whatever its delay."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.processing.search import Search

_IDLE, _PULSED = 0.01, 0.25
"""A probe is pulsed if it is 20 dB under its mean power for this share of each period."""


@dataclass(frozen=True)
class Blocks:
    """Equal blocks that cover a span of samples. The first and the last may be cut short.

    Attributes:
        size: The samples in each.
        lead: How many samples the first lacks.
        count: How many there are.
    """

    size: int
    lead: int
    count: int

    @classmethod
    def of(cls, search: Search, span: range, least: int) -> Self:
        """Blocks of `least` samples, or for a pulsed probe of whole periods, cut between pulses."""
        period, size, lead = search.grid.period_samples, least, 0
        folded = np.square(np.abs(search.sent)).reshape(-1, period).sum(axis=0)
        idle = np.flatnonzero(folded < _IDLE * folded.mean())
        if len(idle) > _PULSED * period:
            size, lead = period * -(-least // period), (span.start - int(np.median(idle))) % period
        return cls(size, lead, -(-(len(span) + lead) // size))

    def sums(self, values: Real | Samples) -> Real:
        """``[block]``: the sum over each of a real ``[sample]`` array."""
        sums: Real = np.add.reduceat(values.real, self.edges[:-1], dtype=float)
        return sums

    @property
    def edges(self) -> np.ndarray:
        """``[block + 1]``: where each begins in the span. The last may lie past its end."""
        return np.maximum(np.arange(self.count + 1) * self.size - self.lead, 0)
