"""Model-order selection: how many echoes one cluster of peaks holds, by likelihood-ratio tests."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dsp.jit import brief_kernel
from sdrradar.processing.estimation.likelihood import Solution, maximise
from sdrradar.processing.estimation.lobe import Lobe
from sdrradar.processing.receiver import Response

MAX_ECHOES = 16
"""In one cluster. A step costs their cube, and more than this are no longer told apart."""

_SEARCH_CELLS = 2.5
"""A further echo is sought this near to a fitted one. Beyond, it would have had a peak of its
own."""

_DISTORTION_CELLS = 1.5
"""Distortion looks like the lobe's first and second derivatives, which peak within this
distance."""

_SPLIT_CELLS = 0.3
"""Each half of a split echo starts this far from it, midway to where two lobes show two peaks."""

_SPLIT_REACH_CELLS = 1.5 * _SEARCH_CELLS
"""An echo is split towards a residual this near, which takes in the corners of the searched
square."""

_WORTH_TRYING = 0.25
"""Two echoes taken for one leave a residual whose peak has this share of its power."""

_TRIED_WITHOUT = 2
"""A needless echo is a weak one, or either of a merged pair."""

_Shape: TypeAlias = tuple[tuple[float, float], Real, int]
"""A cell in lags and bins; the share of an echo's power that the response may put at each lag; and
the first of those lags."""


@dataclass(frozen=True)
class OrderSelection:
    """Adds and removes echoes by the change that each makes to the likelihood.

    An echo must explain more than noise could, and more than distortion of its neighbours could.

    Attributes:
        lines: The ``[channel, delay, doppler]`` maps, less every echo fitted so far.
        first_bin: The bin of their first Doppler.
        noise: Their mean noise power.
        model_error: The share of an echo's power that may be distortion.
        migration: More of that share for each bin squared, as a fast target moves within a frame.
        response: The shape that the radio may give to each echo, along delay.
    """

    lines: Samples
    first_bin: int
    lobe: Lobe
    noise: float
    model_error: float
    migration: float
    response: Response | None = None

    def __call__(self, places: Real, background: float) -> tuple[Solution, bool]:
        """Fit a cluster that is in `lines`, and say whether it is one echo that leaves nothing.

        Args:
            places: ``[echo, lag or bin]`` to start from, counted from the map's corner.
            background: The power that an echo must explain, apart from distortion.
        """
        best, ratio = self._maximise(places), math.inf
        for _ in range(MAX_ECHOES - len(places)):
            place, ratio, threshold = self._residual_peak(best, background)
            if ratio < _WORTH_TRYING:
                break
            grown = max(map(self._maximise, self._starts(best, place)), key=lambda s: s.score)
            if grown.score - best.score < threshold:
                break
            best = grown
        while len(best.places) > 1 and (fewer := self._without_one(best, background)):
            best = fewer
        return best, len(best.places) == 1 and ratio < _WORTH_TRYING

    def cost(self, solution: Solution, background: float) -> float:
        """The power that one more parameter, beside the strongest echo, must explain."""
        return background + float(self._distortions(solution)[:, 0].max())

    def add(self, places: Real, gains: Complex) -> None:
        """Put echoes into `lines`."""
        self.lobe.add(self.lines, self.first_bin, places, gains, self.noise)

    def _maximise(self, places: Real) -> Solution:
        return maximise(self.lines, self.first_bin, self.lobe, places, self.noise, self.model_error)

    def _distortions(self, solution: Solution) -> Real:
        """``[echo, 2]``: the power that model error may misplace, and the echo's own power."""
        return _misplaced(
            solution.places, solution.powers, self.first_bin, self.model_error, self.migration
        )

    @cached_property
    def _shape(self) -> _Shape:
        if self.response is None:
            return self.lobe.cell, np.zeros(0), 0
        # An extra echo a cell from any lag can take that lag's misfit, and some of its neighbours'.
        reach = math.ceil(self.lobe.cell[0])
        shares = np.convolve(self.response.misfit**2, np.ones(2 * reach + 1) / reach)
        return self.lobe.cell, shares, self.response.first_lag - reach

    def _residual_peak(self, solution: Solution, background: float) -> tuple[Real, float, float]:
        """Where the residual is highest over its threshold, by what ratio, and that threshold."""
        self.add(solution.places, -solution.gains)
        lag, shift, ratio, threshold = _highest_residual(
            self.lines, self._shape, solution.places, self._distortions(solution), background
        )
        self.add(solution.places, solution.gains)
        return np.array([lag, shift], float), ratio, threshold

    def _starts(self, solution: Solution, place: Real) -> list[Real]:
        """One more echo at the place, or either of the nearest two split towards it."""
        starts = [np.concatenate([solution.places, place[None]])]
        distances = np.hypot(*((solution.places - place) / self.lobe.cell).T)
        last = self.lines.shape[1] - 1, self.lines.shape[2] - 1
        for n in distances.argsort()[:2].tolist():
            if 0 < distances[n] <= _SPLIT_REACH_CELLS:
                step = (place - solution.places[n]) * (_SPLIT_CELLS / distances[n])
                split = starts[0].copy()
                split[-1], split[n] = split[n] + step, split[n] - step
                starts.append(np.minimum(np.maximum(split, 0), last))
        return starts

    def _without_one(self, solution: Solution, background: float) -> Solution | None:
        """The fit without its least useful echo, if that echo does not earn its place."""
        places, distortions = solution.places, self._distortions(solution)
        others, limits = ~np.eye(len(places), dtype=bool), np.full(len(places), background)
        for n, rest in enumerate(others):
            limits[n] += _distortion(self._shape, places[rest], distortions[rest], *places[n])
        # Wald's statistic foretells each loss, so only the likeliest are fitted again.
        losses = (np.abs(solution.gains) ** 2).sum(axis=1) / np.abs(solution.variances[:, 2])
        weakest, least = None, 1.0
        for n in (losses / limits).argsort()[:_TRIED_WITHOUT].tolist():
            fewer = self._maximise(places[others[n]])
            if (solution.score - fewer.score) / limits[n] < least:
                weakest, least = fewer, (solution.score - fewer.score) / limits[n]
        return weakest


@brief_kernel
def _misplaced(places: Real, powers: Real, first_bin: int, error: float, migration: float) -> Real:
    out = np.empty((len(powers), 2))
    for n in range(len(powers)):
        out[n, 0] = powers[n] * (error + migration * (places[n, 1] + first_bin) ** 2)
        out[n, 1] = powers[n]
    return out


@brief_kernel
def _distortion(shape: _Shape, places: Real, powers: Real, lag: float, shift: float) -> float:
    """The most power that the distortion of any one echo could put at a place."""
    (cell, shares, first_lag), most = shape, 0.0
    for n in range(len(places)):
        later, apart = lag - places[n, 0], (shift - places[n, 1]) / cell[1]
        distance = math.hypot(later / cell[0], apart)
        power = powers[n, 0] * math.exp(-ALPHA * max(distance - _DISTORTION_CELLS, 0.0) ** 2)
        index = round(later) - first_lag
        if 0 <= index < len(shares):
            power += powers[n, 1] * shares[index] * math.exp(-ALPHA * apart**2)
        most = max(most, power)
    return most


@brief_kernel
def _highest_residual(
    lines: Samples, shape: _Shape, places: Real, distortions: Real, background: float
) -> tuple[int, int, float, float]:
    lags, bins = _SEARCH_CELLS * shape[0][0], _SEARCH_CELLS * shape[0][1]
    best = (0, 0, 0.0, background)
    for n in range(len(places)):
        lag, shift = places[n, 0], places[n, 1]
        for k in range(max(int(lag - lags + 1), 0), min(int(lag + lags + 1), lines.shape[1])):
            for i in range(
                max(int(shift - bins + 1), 0), min(int(shift + bins + 1), lines.shape[2])
            ):
                power = 0.0
                for c in range(len(lines)):
                    power += (lines[c, k, i].real ** 2 + lines[c, k, i].imag ** 2) / len(lines)
                if power > best[2] * background:
                    limit = background + _distortion(shape, places, distortions, float(k), float(i))
                    if power > best[2] * limit:
                        best = (k, i, power / limit, limit)
    return best
