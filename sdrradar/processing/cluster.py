"""Choosing how many echoes one cluster holds."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.jit import brief_kernel
from sdrradar.processing.likelihood import Solution, maximise
from sdrradar.processing.lobe import Lobe

MAX_ECHOES = 16
_SEARCH_CELLS = 2.5
_DISTORTION_CELLS = 1.5
_SPLIT_CELLS = 0.3
_WORTH_TRYING = 0.25
"""Two echoes taken for one leave a residual whose peak has this share of its power."""


@dataclass(frozen=True)
class ClusterFit:
    """Adds and removes echoes by likelihood ratio, in a ``[lag, bin]`` map.

    An echo must explain more than noise could, and more than distortion of its neighbours could.

    Attributes:
        cells: The map, less every echo fitted so far.
        first_bin: The bin of its first column.
        model_error: The share of an echo's power that may be distortion.
        migration: More of that share for each bin squared, as a fast target moves within a frame.
    """

    cells: Samples
    first_bin: int
    lobe: Lobe
    noise: float
    model_error: float
    migration: float

    def __call__(self, places: Real, background: float) -> Solution:
        """Fit a cluster that is in `cells`, from these places, and take it out."""
        best = self._maximise(places)
        for _ in range(MAX_ECHOES - len(places)):
            place, ratio, threshold = self._leftover(best, background)
            if ratio < _WORTH_TRYING:
                break
            grown = max(map(self._maximise, self._starts(best, place)), key=lambda s: s.score)
            if grown.score - best.score < threshold:
                break
            best = grown
        while len(best.places) > 1 and (fewer := self._without_one(best, background)):
            best = fewer
        self.add(best.places, -best.gains)
        return best

    def add(self, places: Real, gains: Complex) -> None:
        """Put echoes into `cells`."""
        self.lobe.add(self.cells, self.first_bin, places, gains, self.noise)

    def _maximise(self, places: Real) -> Solution:
        return maximise(self.cells, self.first_bin, self.lobe, places, self.noise)

    def _distortions(self, solution: Solution) -> Real:
        shifts = solution.places[:, 1] + self.first_bin
        return solution.powers * (self.model_error + self.migration * shifts**2)

    def _leftover(self, solution: Solution, background: float) -> tuple[Real, float, float]:
        """Where the residual is highest over its threshold, by what ratio, and that threshold."""
        self.add(solution.places, -solution.gains)
        lag, shift, ratio, threshold = _highest_leftover(
            self.cells, self.lobe.cell, solution.places, self._distortions(solution), background
        )
        self.add(solution.places, solution.gains)
        return np.array([lag, shift], float), ratio, threshold

    def _starts(self, solution: Solution, place: Real) -> list[Real]:
        """One more echo at the place, or either of the nearest two split towards it."""
        starts = [np.vstack([solution.places, place])]
        distances = np.hypot(*((solution.places - place) / self.lobe.cell).T)
        for n in np.argsort(distances)[:2]:
            if 0 < distances[n] <= _SEARCH_CELLS * 1.5:
                step = (place - solution.places[n]) * _SPLIT_CELLS / distances[n]
                split = np.vstack([solution.places, solution.places[n] + step])
                split[n] -= step
                starts.append(np.clip(split, 0, np.subtract(self.cells.shape, 1)))
        return starts

    def _without_one(self, solution: Solution, background: float) -> Solution | None:
        """The fit without its least useful echo, if that echo does not earn its place."""
        places, distortions = solution.places, self._distortions(solution)
        weakest, least = None, 1.0
        for n in range(len(places)):
            others = np.arange(len(places)) != n
            limit = background + _distortion(
                self.lobe.cell, places[others], distortions[others], *places[n]
            )
            fewer = self._maximise(places[others])
            if (solution.score - fewer.score) / limit < least:
                weakest, least = fewer, (solution.score - fewer.score) / limit
        return weakest


@brief_kernel
def _distortion(
    cell: tuple[float, float], places: Real, powers: Real, lag: float, shift: float
) -> float:
    """The most power that the distortion of any one echo could put at a place."""
    most = 0.0
    for n in range(len(places)):
        distance = math.hypot((lag - places[n, 0]) / cell[0], (shift - places[n, 1]) / cell[1])
        most = max(most, powers[n] * math.exp(-ALPHA * max(distance - _DISTORTION_CELLS, 0.0) ** 2))
    return most


@brief_kernel
def _highest_leftover(
    cells: Samples, cell: tuple[float, float], places: Real, distortions: Real, background: float
) -> tuple[int, int, float, float]:
    lags, bins = _SEARCH_CELLS * cell[0], _SEARCH_CELLS * cell[1]
    best = (0, 0, 0.0, background)
    for n in range(len(places)):
        lag, shift = places[n, 0], places[n, 1]
        for row in range(max(int(lag - lags + 1), 0), min(int(lag + lags + 1), len(cells))):
            for i in range(
                max(int(shift - bins + 1), 0), min(int(shift + bins + 1), cells.shape[1])
            ):
                power = cells[row, i].real ** 2 + cells[row, i].imag ** 2
                if power > best[2] * background:
                    limit = background + _distortion(
                        cell, places, distortions, float(row), float(i)
                    )
                    if power > best[2] * limit:
                        best = (row, i, power / limit, limit)
    return best
