"""What a cancelled static path leaves behind, which must not be taken for a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.processing.detection.cfar import SKIRT_FOOT, SKIRT_SNR, skirt_power
from sdrradar.processing.echoes import Echoes
from sdrradar.processing.noise import MEDIAN_OVER_MEAN

_DRIFT_CELLS = 1.5
"""A gain that drifts along a line or a parabola within a frame peaks within this Doppler."""

_SKIRT_BINS = np.array([*range(-40, 1 - SKIRT_FOOT), *range(SKIRT_FOOT, 41)])
"""Where a skirt is measured: 36 cells in all, so that a few targets do not move its median."""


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
        self, cells: Samples, region: Region, noise: float, factor: float
    ) -> Callable[[Echoes], Real]:
        """A function that gives the amplitude that the residue could reach at echoes.

        Args:
            cells: The ``[doppler, delay]`` map of `region`, in which the skirts are measured.
            noise: Its mean noise power.
            factor: The threshold over a mean power that gives the false-alarm rate.
        """
        loud = np.flatnonzero(self.static**2 > SKIRT_SNR * noise)
        rows = np.clip(_SKIRT_BINS - region.bins.start, 0, len(cells) - 1)
        skirts = np.zeros(len(self.static))
        if len(loud):
            powers = np.abs(cells[rows, loud[:, None] + self.first_lag - region.lags.start]) ** 2
            offsets = (rows + region.bins.start).astype(float)
            skirts[loud] = np.sqrt(factor * skirt_power(powers, offsets, noise, MEDIAN_OVER_MEAN))

        def at(echoes: Echoes) -> Real:
            bins = np.abs(echoes["bin"])
            beyond = np.maximum(bins / DOPPLER_OVERSAMPLING - _DRIFT_CELLS, 0)
            lobe = self.drifting(echoes, self.oversampling) * np.exp(-ALPHA * beyond**2 / 2)
            amplitude: Real = lobe + self._highest(skirts, echoes, 1) / np.maximum(bins, 1)
            return amplitude

        return at

    def _highest(self, profile: Real, echoes: Echoes, reach: int) -> Real:
        """The most of a profile over the taps, within `reach` lags of each echo."""
        taps = np.rint(echoes["lag"]).astype(int) - self.first_lag
        nearby = profile.take(taps[:, None] + np.arange(-reach, reach + 1), mode="clip")
        return np.where(taps < len(profile), nearby.max(axis=1), 0)
