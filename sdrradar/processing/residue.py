"""What a cancelled static path leaves behind in the map."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdrradar.arrays import Real, Samples
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.processing.cfar import skirt_power
from sdrradar.processing.echoes import Echoes

NOTCH_CELLS = 0.5
"""Nothing slower is reported once static clutter has been cancelled."""

_UNSTEADY = 0.018
"""The part of a static path that drifts or is distorted within a frame: −35 dB."""

_UNSTEADY_CELLS = 1.5
_SKIRT_SNR = 3e3
_SKIRT_BINS = np.array([*range(-40, -4), *range(5, 41)])


@dataclass(frozen=True)
class Residue:
    """A broad lobe at zero Doppler, and a skirt of phase noise, at each strong static path.

    Attributes:
        static: The amplitude that was cancelled at each lag of the region.
        oversampling: The lags in a delay cell.
    """

    static: Real
    region: Region
    oversampling: float

    def is_moving(self, echoes: Echoes) -> NDArray[np.bool]:
        moving: NDArray[np.bool] = np.abs(echoes["bin"]) > NOTCH_CELLS * DOPPLER_OVERSAMPLING
        return moving

    def limit(self, cells: Samples, noise: float, factor: float) -> Callable[[Echoes], Real]:
        """The amplitude that the residue could reach at echoes, in a ``[lag, bin]`` map."""
        loud = np.flatnonzero(self.static**2 > _SKIRT_SNR * noise)
        columns = np.clip(_SKIRT_BINS - self.region.bins.start, 0, cells.shape[1] - 1)
        skirts = np.zeros(len(cells))
        if len(loud):
            powers = np.abs(cells[loud[:, None], columns]) ** 2
            offsets = (columns + self.region.bins.start).astype(float)
            skirts[loud] = np.sqrt(factor * skirt_power(powers, offsets, noise, math.log(2)))
        reach = math.ceil(self.oversampling)
        nearby = np.arange(-reach, reach + 1)

        def at(echoes: Echoes) -> Real:
            rows = np.rint(echoes["lag"]).astype(int)[:, None] - self.region.lags.start + nearby
            bins = np.abs(echoes["bin"])
            beyond = np.maximum(bins / DOPPLER_OVERSAMPLING - _UNSTEADY_CELLS, 0)
            lobe = self.static.take(rows, mode="clip").max(axis=1) * np.exp(-ALPHA * beyond**2 / 2)
            skirt = skirts.take(rows[:, reach - 1 : reach + 2], mode="clip").max(axis=1)
            amplitude: Real = _UNSTEADY * lobe + skirt / np.maximum(bins, 1)
            return amplitude

        return at
