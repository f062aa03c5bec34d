"""Cutting a frame into blocks that each hold a steady share of an echo, whatever its delay."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from sdrradar.arrays import Indices, Mask, Real, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.simd import LANES, dot, lane_sum, load, spread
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

    def energies(self, samples: Samples, valid: Mask | None = None) -> Real:
        """``[block]``: Σ|x|² over each, or over its `valid` samples."""
        sums = np.empty(self.count)
        _energies(
            samples, np.ones(len(samples), bool) if valid is None else valid, self.edges, sums
        )
        return sums

    @cached_property
    def edges(self) -> Indices:
        """``[block + 1]``: where each begins in the span. The last may lie past its end."""
        return np.maximum(np.arange(self.count + 1) * self.size - self.lead, 0)


@kernel
def _energies(samples: Samples, valid: Mask, edges: Indices, out: Real) -> None:
    for block in range(len(out)):
        is_valid, total = valid[edges[block] : edges[block + 1]], spread(0.0)
        for i in range(0, len(is_valid), LANES):
            values = load(samples, edges[block] + i)
            total += load(is_valid, i) * dot(values, values)
        out[block] = lane_sum(total)
