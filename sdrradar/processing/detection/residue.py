"""What a cancelled static path leaves behind, which must not be taken for a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.processing.detection.cfar import SKIRT_FOOT, SKIRT_SNR, skirt_power
from sdrradar.processing.echoes import Echoes
from sdrradar.processing.frame import Frame
from sdrradar.processing.noise import MEDIAN_OVER_MEAN
from sdrradar.processing.search import Search

_DRIFT_CELLS = 1.5
"""A gain that drifts along a line or a parabola within a frame peaks within this Doppler."""

_SIDE_BINS, _LOPSIDED = np.arange(1, 4 * DOPPLER_OVERSAMPLING + 1), 2.0
"""A drift shows on both sides of zero Doppler, within these bins. Where its amplitude and its phase
both drift, one side may be up to this many times the other. What is more lopsided is moving."""

_SKIRT_BINS = np.arange(SKIRT_FOOT, 41)
"""Where a skirt is measured on each side: 18 cells, so that a few targets do not move its median.
A skirt is symmetric and a walker is not, so the quieter side counts."""

_MOST_ECHOES = 64
"""Phase noise is let through only beside strong echoes, so only so many are looked at."""


def phase_noise_at(echoes: Echoes, frame: Frame, search: Search) -> Real:
    """``[echo]``: the phase noise that the whitening has left there, over the map's noise."""
    left = np.zeros(len(echoes))
    if frame.whitening:
        strongest = np.argsort(-np.abs(echoes["gain"]))[:_MOST_ECHOES]
        lags, dopplers = echoes["lag"][strongest], search.cycles_a_sample(echoes[strongest])
        left[strongest] = frame.whitening[0].noise_let_through(lags, dopplers)
    return left


@dataclass(frozen=True)
class Residue:
    """A broad lobe at zero Doppler, and a skirt of phase noise, at each strong static path.

    Attributes:
        static: ``[lag]``: the amplitude that was cancelled at each lag from `first_lag` on.
        drift: The share of that amplitude that may change within a frame.
        oversampling: The lags in a delay cell.
    """

    static: Real
    first_lag: int
    drift: float
    oversampling: float

    def drifting(self, echoes: Echoes, lags: float) -> Real:
        """The amplitude left at zero Doppler by the static paths within some lags of each echo."""
        return self.drift * self._highest(self.static, echoes, math.ceil(lags))

    def limit(
        self, cells: Samples, region: Region, noise: float, factor: float, *, has_skirts: bool
    ) -> Callable[[Echoes], Real]:
        """A function that gives the amplitude that the residue could reach at echoes.

        Args:
            cells: The ``[doppler, delay]`` map of `region`, in which the skirts are measured.
            noise: Its mean noise power.
            factor: The threshold over a mean power that gives the false-alarm rate.
            has_skirts: False if the paths' phase noise has been removed.
        """
        loud = np.flatnonzero((self.static**2 > SKIRT_SNR * noise) & has_skirts)
        columns, sides = loud[:, None] + self.first_lag - region.lags.start, []
        for bins in (-_SKIRT_BINS, _SKIRT_BINS):
            rows = np.clip(bins - region.bins.start, 0, len(cells) - 1)
            powers, offsets = np.abs(cells[rows, columns]) ** 2, rows + float(region.bins.start)
            sides.append(skirt_power(powers, offsets, noise, MEDIAN_OVER_MEAN))
        skirts = np.zeros(len(self.static))
        skirts[loud] = np.sqrt(factor * np.minimum(*sides))
        below, above = (self._side(cells, region, sign * _SIDE_BINS) for sign in (-1, 1))

        def at(echoes: Echoes) -> Real:
            bins = np.abs(echoes["bin"])
            beyond = np.maximum(bins / DOPPLER_OVERSAMPLING - _DRIFT_CELLS, 0)
            lobe = self.drifting(echoes, self.oversampling) * np.exp(-ALPHA * beyond**2 / 2)
            sides = (self._highest(side, echoes, 1) for side in (below, above))
            lobe = np.minimum(lobe, _LOPSIDED * np.where(echoes["bin"] > 0, *sides))
            amplitude: Real = lobe + self._highest(skirts, echoes, 1) / np.maximum(bins, 1)
            return amplitude

        return at

    def _side(self, cells: Samples, region: Region, bins: Indices) -> Real:
        """``[tap]``: the map's highest amplitude in some bins."""
        rows = np.clip(bins - region.bins.start, 0, len(cells) - 1)
        first = self.first_lag - region.lags.start
        return np.asarray(np.abs(cells[rows, first : first + len(self.static)]).max(axis=0))

    def _highest(self, profile: Real, echoes: Echoes, reach: int) -> Real:
        """The most of a profile over the taps, within `reach` lags of each echo."""
        taps = np.rint(echoes["lag"]).astype(int) - self.first_lag
        nearby = profile.take(taps[:, None] + np.arange(-reach, reach + 1), mode="clip")
        return np.where(taps < len(profile), nearby.max(axis=1), 0)
