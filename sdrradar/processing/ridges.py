"""Detection with chirp pairs: find each chirp's ridges, and intersect them."""

import math
from collections.abc import Callable

import numpy as np

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.probes.chirp_pairs import ChirpPairs
from sdrradar.processing.cfar import noise_power
from sdrradar.processing.cuts import Cuts
from sdrradar.processing.detector import Found
from sdrradar.processing.echoes import ECHO, Echoes, is_reportable
from sdrradar.processing.fit import JointFit
from sdrradar.processing.lobe import Lobe
from sdrradar.processing.peaks import Conditions, PeakFinder
from sdrradar.processing.residue import Residue, clear_of
from sdrradar.processing.setup import Setup
from sdrradar.processing.sidelobes import Sidelobes

MAX_RIDGES = 100
_TOLERANCE = 0.6
"""How far a ridge may pass from a crossing, in the widest chirp's delay cells."""

_RESIDUE_LOBES = 2
_LIKE_POWER = 4.0
_MISFIT = 3.0
"""A chirp's lobe varies with Doppler, so the fit allows this much more distortion."""


class RidgeDetector:
    """One pair reports every crossing. Two pairs report those that all four chirps share.

    Noise makes a false target only where several false ridges meet, so each may be common. But
    one false ridge across a real one is enough for a ghost. So a ridge that noise could well have
    made is crossed only with ridges about as weak.
    """

    def __init__(self, probe: ChirpPairs, setup: Setup) -> None:
        grid = probe.grid
        self.cuts = cuts = Cuts(probe, setup)
        self._setup = setup
        # A target at lag k and bin l peaks in cut n at k + skews[n]·l.
        self._skews = np.array(
            [-grid.bin_width * grid.sample_rate / c.ridge_slope for c in probe.chirplets]
        )
        pieces = list(zip(cuts.segments, cuts.matched, strict=True))
        lobes = [Lobe.of_cut(probe.frame[segment], matched) for segment, matched in pieces]
        self._tolerance = _TOLERANCE * lobes[0].cell[0]
        self._residue_lags = _RESIDUE_LOBES * lobes[0].cell[0]
        false_targets = setup.pfa * math.prod(setup.window.cells(grid))
        window = setup.window.region(grid)
        meetings = window.size * 2 * abs(self._skews[0]) * (2 * self._tolerance) ** (len(lobes) - 2)
        rate = (false_targets / meetings) ** (1 / len(lobes))
        self._finders = [
            PeakFinder(
                Sidelobes(probe.frame, matched, segment.start, cuts.region, lobe.cell[0]),
                cuts.region,
                cuts.window,
                rate,
                lobe.cell[0],
            )
            for (segment, matched), lobe in zip(pieces, lobes, strict=True)
        ]
        sure_rate = min(false_targets / (len(lobes) * len(cuts.window.lags)), rate)
        self._sure = [finder.factor_for(sure_rate) for finder in self._finders]
        self._fits = [JointFit(lobe, cuts.region, _MISFIT * setup.model_error, 0) for lobe in lobes]

    def __call__(
        self, samples: Samples, start: int, residue: Residue | None, is_late: Callable[[], bool]
    ) -> Found:
        """Search the frame at `samples[start]`, which has not been tapered."""
        ridges, noises, fitted = [], [], self._setup.fit
        for n, cut in enumerate(self.cuts(samples, start)[:, :, None]):
            noise = noise_power(cut)
            found = self._finders[n](cut, noise, Conditions())[:MAX_RIDGES]
            if residue:
                found = clear_of(found, residue.unsteady(found, self._residue_lags))
            found["background"] = np.maximum(found["background"], self._sure[n] * noise)
            if fitted and len(found):
                refined = self._fits[n](cut, found, noise, is_late)
                found, fitted = (found, False) if refined is None else (refined[0], True)
            ridges.append(found)
            noises.append(noise)
        # The whole frame's map has the energy of every chirp.
        noise = float(np.mean(noises)) / len(noises)
        return Found(self._intersect(ridges), noise, fitted)

    def _intersect(self, ridges: list[Echoes]) -> Echoes:
        if not all(map(len, ridges)):
            return np.zeros(0, ECHO)
        members, misses = self._meetings([each["lag"] for each in ridges])
        chosen = np.stack([each[index] for each, index in zip(ridges, members.T, strict=True)], 1)
        powers = np.abs(chosen["gain"]) ** 2
        is_doubtful = powers < chosen["background"]
        outshone = _LIKE_POWER * powers < powers.max(axis=1, keepdims=True)
        credible = ~(is_doubtful & outshone).any(axis=1)
        echoes = self._crossings(chosen[credible])
        inside = is_reportable(echoes, self._setup)
        echoes = echoes[inside]
        if len(ridges) == 2:
            echoes["ambiguous"] = len(echoes) > 1
        else:
            numbers = np.flatnonzero(credible)[inside]
            echoes = echoes[_needed(members[numbers], misses[numbers])]
        return echoes

    def _meetings(self, lags: list[Real]) -> tuple[Indices, Real]:
        """The first pair's crossings that the other ridges pass: their ridges, and the miss."""
        up, down = (index.ravel() for index in np.indices((len(lags[0]), len(lags[1]))))
        lag = (lags[0][up] + lags[1][down]) / 2
        shift = (lags[0][up] - lags[1][down]) / (2 * self._skews[0])
        members, misses = [up, down], np.zeros(len(up))
        for others, skew in zip(lags[2:], self._skews[2:], strict=True):
            apart = np.abs(np.subtract.outer(lag + skew * shift, others))
            members.append(apart.argmin(axis=1))
            misses = np.maximum(misses, apart.min(axis=1))
        close = misses <= self._tolerance
        return np.stack(members, 1)[close], misses[close]

    def _crossings(self, ridges: Echoes) -> Echoes:
        """The least-squares meeting point of each row of ridges, as strong as its weakest."""
        solver = np.linalg.pinv(np.stack([np.ones_like(self._skews), self._skews], 1))
        echoes = np.zeros(len(ridges), ECHO)
        echoes["lag"], echoes["bin"] = solver @ ridges["lag"].T
        echoes["lag_error"], echoes["bin_error"] = np.sqrt(solver**2 @ ridges["lag_error"].T ** 2)
        # A ridge's phase turns with Doppler too fast to carry to the crossing, so none is given.
        echoes["gain"] = np.abs(ridges["gain"]).min(axis=1)
        echoes["gain_error"] = ridges["gain_error"].max(axis=1)
        return echoes


def _needed(members: Indices, misses: Real) -> list[int]:
    """Closest first, the meetings that explain a ridge which no closer one does."""
    explained: set[tuple[int, int]] = set()
    needed = []
    for n in np.argsort(misses, kind="stable").tolist():
        ridges = set(enumerate(members[n].tolist()))
        if not ridges <= explained:
            explained |= ridges
            needed.append(n)
    return needed
