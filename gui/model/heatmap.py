"""A 2-D array of powers with its axes, which can be cropped and pooled to fit the screen."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sdrradar.arrays import Real
from sdrradar.export.pooling import max_pool
from sdrradar.planning.plan import Plan
from sdrradar.processing.map import Map

Point = tuple[float, float]
"""A range in m and a velocity in m/s."""

# −60 dB keeps the logarithm of zero finite, and is below the lowest floor that can be chosen.
LEAST_POWER = 1e-6


class Span(NamedTuple):
    """An interval of an axis."""

    low: float
    high: float

    @property
    def length(self) -> float:
        return self.high - self.low

    @classmethod
    def around(cls, centres: Real, cell: float = 1.0) -> "Span":
        """The interval that evenly spaced samples cover. A single one covers a `cell`."""
        half = (float(centres[1] - centres[0]) if len(centres) > 1 else cell) / 2
        return cls(float(centres[0]) - half, float(centres[-1]) + half)

    def centres(self, count: int) -> Real:
        """The middles of `count` equal parts."""
        return self.low + (np.arange(count) + 0.5) * (self.length / count)

    def nearest(self, value: float, count: int) -> int:
        """Which of `count` equal parts is nearest to a value."""
        return min(max(math.floor((value - self.low) / self.length * count), 0), count - 1)

    def crop(self, view: "Span", count: int) -> tuple[slice, "Span"]:
        """Of `count` equal parts, the slice that overlaps a view (at least one), and its span."""
        first, stop = self.nearest(view.low, count), self.nearest(view.high, count) + 1
        step = self.length / count
        return slice(first, stop), Span(self.low + first * step, self.low + stop * step)


@dataclass(frozen=True, eq=False)
class Heatmap:
    """Linear power over noise, indexed ``[x, y]``, on even samples that fill the two spans."""

    power: Real
    x: Span
    y: Span

    @classmethod
    def of(cls, source: Map, plan: Plan) -> "Heatmap":
        """The map with range as x and velocity as y."""
        power = np.abs(source.ambiguity.T)
        power *= 1 / math.sqrt(source.noise)
        power *= power
        ranges = Span.around(source.range_m, plan.range_cell)
        return cls(power, ranges, Span.around(source.velocity_mps, plan.velocity_cell))

    @property
    def peak_db(self) -> float:
        """Clamped, so that a map of zeros or of infinities still gives a finite colour scale."""
        return 10 * math.log10(min(max(float(self.power.max()), 1), 1e30))

    def has_axes_of(self, other: "Heatmap") -> bool:
        return (self.power.shape, self.x, self.y) == (other.power.shape, other.x, other.y)

    def cell(self, x: float, y: float) -> tuple[int, int]:
        """The index of the sample nearest to a point."""
        return self.x.nearest(x, self.power.shape[0]), self.y.nearest(y, self.power.shape[1])

    def within(self, x: Span, y: Span) -> "Heatmap":
        """The part that overlaps a view, or the nearest sample if none does. It is not a copy."""
        columns, x = self.x.crop(x, self.power.shape[0])
        rows, y = self.y.crop(y, self.power.shape[1])
        return Heatmap(self.power[columns, rows], x, y)

    def pooled(self, width: int, height: int) -> "Heatmap":
        """Max-pooled to at most this many samples, so that no peak is lost."""
        return Heatmap(max_pool(self.power, (width, height)), self.x, self.y)


def decibels(power: Real, least: float = LEAST_POWER) -> Real:
    """A new array in dB, of no less than the `least` power."""
    level: Real = np.maximum(power, least)
    np.log10(level, out=level)
    level *= 10
    return level
