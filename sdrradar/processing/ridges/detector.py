"""Detection with chirp pairs: find each chirp's ridges, and intersect them (Section III-D)."""

import math

import numpy as np

from sdrradar.arrays import Indices, Real
from sdrradar.processing.detection.peaks import Conditions, PeakFinder
from sdrradar.processing.detection.residue import Residue
from sdrradar.processing.detection.sidelobes import Sidelobes
from sdrradar.processing.echoes import Echoes, clear_of, new_echoes
from sdrradar.processing.estimation.joint_fit import JointFit
from sdrradar.processing.estimation.lobe import Lobe
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.noise import NoiseFloor
from sdrradar.processing.ridges.profiles import RangeProfiles
from sdrradar.processing.search import Search

MAX_RIDGES = 100
"""For each chirp. Their 10,000 crossings bound the time that one frame can take."""

_TOLERANCE = 0.6
"""How far a ridge may pass from a crossing, in the widest chirp's delay cells. It is three standard
errors for ridges at the threshold."""

_RESIDUE_CELLS = 2
"""A cancelled path's residue reaches as far as its main lobe, in the widest chirp's delay cells."""

_LIKE_POWER = 4.0
"""One target's ridges near the threshold differ by less than this, 6 dB, through noise."""

_MISFIT = 3.0
"""A chirp's lobe varies with Doppler, so the fit allows this many times the model error."""


class DetectRidges:
    """Sets a frame's `echoes` and `noise` from its first channel's samples. It needs no map.

    One pair reports every crossing. Two pairs report those that all four chirps share. The joint
    fit, if it is asked for, separates the ridges of each chirp.

    Noise makes a false target only where several false ridges meet, so each may be common. But
    one false ridge across a real one is enough for a ghost. So a ridge that noise could well have
    made is crossed only with ridges about as weak.
    """

    def __init__(self, search: Search, profiles: RangeProfiles) -> None:
        grid, region = search.grid, profiles.region
        self._search, self._profiles, self.span = search, profiles, profiles.span
        # A target at lag k and bin l peaks in profile n at k + skews[n]·l.
        self._skews = -grid.bin_width * grid.sample_rate / np.array(profiles.slopes)
        self._solver = np.linalg.pinv(np.stack([np.ones_like(self._skews), self._skews], 1))
        chirps = list(zip(profiles.segments, profiles.matched, strict=True))
        lobes = [Lobe.of_chirp(search.sent[segment], matched) for segment, matched in chirps]
        self._tolerance = _TOLERANCE * lobes[0].cell[0]
        self._residue_lags = _RESIDUE_CELLS * lobes[0].cell[0]
        # The sets of one lag from each profile that meet in the window, each a chance of a false
        # one.
        false_targets = search.pfa * math.prod(search.window.cells(grid))
        crossings = search.window.region(grid).size * 2 * abs(self._skews[0])
        meetings = crossings * (2 * self._tolerance) ** (len(lobes) - 2)
        rate = (false_targets / meetings) ** (1 / len(lobes))
        self._finders = [
            PeakFinder(
                Sidelobes(search.sent, matched, segment.start, region, lobe.cell[0]),
                region,
                profiles.window,
                rate,
                lobe.cell[0],
            )
            for (segment, matched), lobe in zip(chirps, lobes, strict=True)
        ]
        # Above this threshold, a false ridge alone is as rare as a false target may be.
        sure_rate = min(false_targets / (len(lobes) * len(profiles.window.lags)), rate)
        self._sure = [finder.factor_for(sure_rate) for finder in self._finders]
        misfit = _MISFIT * search.receiver.model_error
        self._fits = [JointFit(lobe, region, misfit, 0) for lobe in lobes]

    def __call__(self, frame: Frame) -> Frame:
        search, ridges, noises, fitted = self._search, [], [], self._search.fit
        for n, profile in enumerate(self._profiles(frame.samples[0], -frame.span.start)[:, None]):
            noise = NoiseFloor.of(profile)
            found = self._finders[n](profile[None], noise, Conditions())[:MAX_RIDGES]
            if frame.static is not None:
                drift, lags = search.receiver.static_drift, search.grid.oversampling
                residue = Residue(np.abs(frame.static), frame.first_static_lag, drift, lags)
                found = clear_of(found, residue.drifting(found, self._residue_lags))
            # Holes scatter each ridge along the profile, the more for a chirp's shorter time.
            distortion = len(self._finders) * frame.distortion
            if distortion and len(found):
                scatter = distortion * np.abs(found["gain"]).max()
                found = clear_of(
                    found, scatter * (np.abs(found["gain"]) < np.abs(found["gain"]).max())
                )
            found["background"] = np.maximum(found["background"], self._sure[n] * noise.power)
            if fitted and len(found):
                refined = self._fits[n](
                    profile[None], found, noise, frame.is_late, None, distortion
                )
                found, fitted = (found, False) if refined is None else (refined[0], True)
            ridges.append(found)
            noises.append(noise.power)
        # The whole frame's map has the energy of every chirp.
        noise = NoiseFloor(float(np.mean(noises)) / len(noises))
        return replace(frame, echoes=self._intersect(ridges), noise=noise, fitted=fitted)

    def _intersect(self, ridges: list[Echoes]) -> Echoes:
        """The targets that each chirp's ridges, as echoes in its profile, give together."""
        if not all(map(len, ridges)):
            return new_echoes()
        members, misses = self._meetings([each["lag"] for each in ridges])
        chosen = np.stack([each[index] for each, index in zip(ridges, members.T, strict=True)], 1)
        powers = np.abs(chosen["gain"]) ** 2
        is_doubtful = powers < chosen["background"]
        outshone = _LIKE_POWER * powers < powers.max(axis=1, keepdims=True)
        credible = ~(is_doubtful & outshone).any(axis=1)
        echoes = self._crossings(chosen[credible])
        inside = self._search.is_reportable(echoes)
        echoes = echoes[inside]
        if len(ridges) == 2:
            echoes["ambiguous"] = len(echoes) > 1
        else:
            numbers = np.flatnonzero(credible)[inside]
            echoes = echoes[_needed(members[numbers], misses[numbers])]
        return echoes

    def _meetings(self, lags: list[Real]) -> tuple[Indices, Real]:
        """The first pair's crossings that a ridge of every other chirp passes.

        Returns:
            ``[meeting, chirp]``, the index of each ridge; and ``[meeting]``, the worst miss in
            lags.
        """
        up, down = np.divmod(np.arange(len(lags[0]) * len(lags[1])), len(lags[1]))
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
        echoes, solver = new_echoes(len(ridges)), self._solver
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
