"""The sampling grid of a frame, and the part of the DD plane that is searched."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Real
from sdrradar.errors import InputError

DOPPLER_OVERSAMPLING = 2
"""Q, the bins in one Doppler cell."""

_SLACK = 1e-6
"""The relative error allowed in a whole number that was worked out from typed decimals."""


class NotWholeError(InputError):
    """A count of cells or samples is not a whole number.

    Attributes:
        parameter: The argument of `Grid.of` to which the count is proportional.
        nearest: The one or two nearest values of that argument that make it whole.
    """

    def __init__(self, message: str, parameter: str = "", nearest: tuple[float, ...] = ()) -> None:
        super().__init__(message)
        self.parameter, self.nearest = parameter, nearest


@dataclass(frozen=True)
class Grid:
    """How a frame is sampled: Eqs. (44) and (45).

    Attributes:
        bandwidth: B in Hz.
        sample_rate: fs in samples a second.
        period_samples: fs·τp, the samples in one delay period.
        periods: N = T/τp, which is also the number of Doppler cells in one Doppler period.
    """

    bandwidth: float
    sample_rate: float
    period_samples: int
    periods: int

    @classmethod
    def of(
        cls,
        bandwidth: float,
        duration: float,
        delay_period: float,
        sample_rate: float | None = None,
    ) -> "Grid":
        """The grid for B, T, τp and fs (default 2B), in which M, N and fs·τp must be whole."""
        rate = 2 * bandwidth if sample_rate is None else sample_rate
        if rate < bandwidth:
            raise InputError(f"fs = {rate:g} is below B = {bandwidth:g}, so the probe would alias.")
        whole(bandwidth * delay_period, "M = B·τp", "delay_period", delay_period)
        periods = whole(duration / delay_period, "N = T/τp", "duration", duration)
        samples = whole(rate * delay_period, "fs·τp", "sample_rate", rate)
        return cls(bandwidth, rate, samples, periods)

    @property
    def frame_samples(self) -> int:
        """L = fs·T."""
        return self.period_samples * self.periods

    @property
    def duration(self) -> float:
        """T in s."""
        return self.frame_samples / self.sample_rate

    @property
    def delay_period(self) -> float:
        """τp in s."""
        return self.period_samples / self.sample_rate

    @property
    def doppler_period(self) -> float:
        """νp = 1/τp in Hz."""
        return self.sample_rate / self.period_samples

    @property
    def oversampling(self) -> float:
        """P = fs/B, the lags in one delay cell."""
        return self.sample_rate / self.bandwidth

    @property
    def delay_cells(self) -> int:
        """M = B·τp."""
        return round(self.period_samples / self.oversampling)

    @property
    def cells(self) -> int:
        """MN = BT."""
        return self.delay_cells * self.periods

    @property
    def bin_width(self) -> float:
        """1/(QT) in Hz."""
        return 1 / (DOPPLER_OVERSAMPLING * self.duration)


@dataclass(frozen=True)
class Region:
    """A rectangle of map samples: delays in units of 1/fs, and Dopplers in units of 1/(2T)."""

    lags: range
    bins: range

    @property
    def shape(self) -> tuple[int, int]:
        """That of its ``[doppler, delay]`` map."""
        return len(self.bins), len(self.lags)

    @property
    def size(self) -> int:
        return len(self.lags) * len(self.bins)

    def widened(self, lags: int, bins: int) -> "Region":
        """The region with this many more lags and bins on each side."""
        return Region(
            range(self.lags.start - lags, self.lags.stop + lags),
            range(self.bins.start - bins, self.bins.stop + bins),
        )

    def room(self, lags: Real, bins: Real) -> Real:
        """The samples from each place to the nearest edge. An axis of one sample has no edge."""
        rooms = [
            np.minimum(places - axis[0], axis[-1] - places)
            for places, axis in ((lags, self.lags), (bins, self.bins))
            if len(axis) > 1
        ]
        return np.asarray(np.minimum(rooms[0], rooms[-1]))

    def index_of(self, inner: "Region") -> tuple[slice, slice]:
        """Where `inner` lies in a ``[doppler, delay]`` map of this region."""
        return (
            slice(inner.bins.start - self.bins.start, inner.bins.stop - self.bins.start),
            slice(inner.lags.start - self.lags.start, inner.lags.stop - self.lags.start),
        )


@dataclass(frozen=True)
class Window:
    """Where targets are sought: delays from 0 to `max_delay` s, Dopplers to ±`max_doppler` Hz."""

    max_delay: float
    max_doppler: float

    def cells(self, grid: Grid) -> tuple[float, float]:
        """The window's whole extent in delay cells and in Doppler cells."""
        return self.max_delay * grid.bandwidth, 2 * self.max_doppler * grid.duration

    def scaled(self, factor: float) -> "Window":
        return Window(factor * self.max_delay, factor * self.max_doppler)

    def region(self, grid: Grid) -> Region:
        """The map samples in the window. One of exactly a period leaves out its far edge."""
        lags = math.floor(self.max_delay * grid.sample_rate + _SLACK)
        bins = math.floor(self.max_doppler / grid.bin_width + _SLACK)
        return Region(
            range(lags + (lags != grid.period_samples)),
            range(-bins, bins + (2 * bins != DOPPLER_OVERSAMPLING * grid.periods)),
        )


def whole(count: float, name: str, parameter: str, value: float) -> int:
    """Round a `count` that is proportional to a parameter's `value`, or raise `NotWholeError`."""
    if not count < 2**53:  # Past this, a float cannot tell whole numbers apart.
        raise InputError(f"{name} is {count:.3g}, which is far too large.")
    nearest = round(count)
    # However large the count, a hundredth of a sample is not rounding error.
    if nearest >= 1 and abs(count - nearest) <= min(_SLACK * nearest, 1e-2):
        return nearest
    choices = sorted({max(math.floor(count), 1), max(math.ceil(count), 1)})
    raise NotWholeError(
        f"{name} is {count:.8g}, but must be a whole number.",
        parameter,
        tuple(value * n / max(count, 1e-300) for n in choices),
    )


def union(*spans: range) -> range:
    """The shortest span of samples that holds all of these."""
    return range(min(each.start for each in spans), max(each.stop for each in spans))
