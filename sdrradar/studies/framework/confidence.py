"""Estimates with their 95% confidence intervals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from sdrradar.arrays import Real
from sdrradar.studies.framework.experiment import Row

_TAIL = 0.025
"""The probability on each side of a 95% interval."""

_RESAMPLES = 1000
"""The usual count for a percentile interval. It leaves 25 resamples beyond each end."""

_SETS_AT_ONCE = 50
"""Resamples drawn in one array. It bounds the memory when there are many trials."""


class Interval(NamedTuple):
    """A value, and the ends of its interval."""

    value: float
    low: float
    high: float

    def named(self, name: str) -> Row:
        """As the columns NAME, NAME_low and NAME_high."""
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


def mean(sets: Real) -> Real:
    """The mean of each of ``[set, ...]``."""
    values: Real = sets.reshape(len(sets), -1).mean(axis=1)
    return values


def rms(sets: Real) -> Real:
    """The root of the mean square of each of ``[set, ...]``."""
    return np.sqrt(mean(np.square(sets)))


def median_absolute(sets: Real) -> Real:
    """The median of the absolute values of each of ``[set, ...]``."""
    values: Real = np.median(np.abs(sets).reshape(len(sets), -1), axis=1)
    return values


def bootstrap(statistic: Callable[[Real], Real], trials: Real) -> Interval:
    """The percentile interval of a statistic, which takes ``[set, trial, ...]`` to ``[set]``.

    Whole trials are resampled, because the errors within one are not independent.
    """
    random, count = np.random.default_rng(0), len(trials)
    resampled = [
        statistic(trials[random.integers(count, size=(_SETS_AT_ONCE, count))])
        for _ in range(_RESAMPLES // _SETS_AT_ONCE)
    ]
    low, high = np.quantile(resampled, (_TAIL, 1 - _TAIL)).tolist()
    return Interval(float(statistic(trials[None])[0]), low, high)


def proportion(successes: int, count: int) -> Interval:
    """Clopper and Pearson's exact interval for a binomial probability."""
    failures = count - successes
    low = special.betaincinv(successes, failures + 1, _TAIL) if successes else 0
    high = special.betaincinv(successes + 1, failures, 1 - _TAIL) if failures else 1
    return Interval(successes / count, float(low), float(high))


def rate(events: int, exposure: float) -> Interval:
    """Garwood's exact interval for the rate of a Poisson process."""
    low = special.gammaincinv(events, _TAIL) if events else 0
    high = special.gammaincinv(events + 1, 1 - _TAIL)
    return Interval(events / exposure, float(low) / exposure, float(high) / exposure)
