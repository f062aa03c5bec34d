"""What a cancelled static path leaves behind."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.processing.cfar import skirt_power
from sdrradar.processing.echoes import Echoes

_UNSTEADY = 0.018
"""The part of a static path that drifts or is distorted within a frame: −35 dB."""

_UNSTEADY_CELLS = 1.5
_SKIRT_SNR = 3e3
_SKIRT_BINS = np.array([*range(-40, -4), *range(5, 41)])


@dataclass(frozen=True)
class Residue:
    """A broad lobe at zero Doppler, and a skirt of phase noise, at each strong static path.

    Attributes:
        static: The amplitude that was cancelled at each lag from `first_lag` on.
        oversampling: The lags in a delay cell.
    """

    static: Real
    first_lag: int
    oversampling: float

    def unsteady(self, echoes: Echoes, lags: float) -> Real:
        """The amplitude left at zero Doppler by the static paths within some lags of each echo."""
        return _UNSTEADY * self._highest(self.static, echoes, math.ceil(lags))

    def limit(
        self, cells: Samples, region: Region, noise: float, factor: float
    ) -> Callable[[Echoes], Real]:
        """The amplitude that the residue could reach at echoes, in a ``[lag, bin]`` map."""
        loud = np.flatnonzero(self.static**2 > _SKIRT_SNR * noise)
        columns = np.clip(_SKIRT_BINS - region.bins.start, 0, cells.shape[1] - 1)
        skirts = np.zeros(len(self.static))
        if len(loud):
            powers = np.abs(cells[loud[:, None] + self.first_lag - region.lags.start, columns]) ** 2
            offsets = (columns + region.bins.start).astype(float)
            skirts[loud] = np.sqrt(factor * skirt_power(powers, offsets, noise, math.log(2)))

        def at(echoes: Echoes) -> Real:
            bins = np.abs(echoes["bin"])
            beyond = np.maximum(bins / DOPPLER_OVERSAMPLING - _UNSTEADY_CELLS, 0)
            lobe = self.unsteady(echoes, self.oversampling) * np.exp(-ALPHA * beyond**2 / 2)
            amplitude: Real = lobe + self._highest(skirts, echoes, 1) / np.maximum(bins, 1)
            return amplitude

        return at

    def _highest(self, profile: Real, echoes: Echoes, reach: int) -> Real:
        rows = np.rint(echoes["lag"]).astype(int) - self.first_lag
        nearby = profile.take(rows[:, None] + np.arange(-reach, reach + 1), mode="clip")
        return np.where(rows < len(profile), nearby.max(axis=1), 0)


def clear_of(echoes: Echoes, amplitudes: Real) -> Echoes:
    """The echoes that stand above their backgrounds once these amplitudes are added to them."""
    echoes["background"] = (np.sqrt(echoes["background"]) + amplitudes) ** 2
    clear: Echoes = echoes[np.abs(echoes["gain"]) ** 2 > echoes["background"]]
    return clear
