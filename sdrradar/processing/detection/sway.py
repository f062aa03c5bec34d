"""Telling wind-blown clutter from what passes by.

Leaves and branches move to and fro, so their spectrum is symmetric and falls away from zero Doppler
(Billingsley). Any peak in it has as much power at the slower Dopplers on both sides.
"""

import numpy as np

from sdrradar.arrays import Mask, Samples
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.processing.echoes import Echoes

_SLOWER = np.linspace(0.2, 0.7, 7)
"""The shares of an echo's Doppler that are looked at. They end clear of a torso's own surge."""

_PROMINENCE = 2.0
"""A torso has this many times the amplitude of the limbs between it and zero Doppler."""


def is_swaying(echoes: Echoes, cells: Samples, window: Region) -> Mask:
    """Which echoes fail to stand above the quieter side of a ``[doppler, delay]`` map."""
    # Within a cell of zero Doppler, the notch has taken the clutter too.
    bins = np.maximum(np.rint(np.outer(np.abs(echoes["bin"]), _SLOWER)), DOPPLER_OVERSAMPLING)
    rows = (np.stack([bins, -bins]).astype(int) - window.bins.start).clip(0, len(cells) - 1)
    columns = (np.rint(echoes["lag"]).astype(int) - window.lags.start).clip(0, cells.shape[1] - 1)
    slower = np.sort(np.abs(cells[rows, columns[:, None]]))[..., len(_SLOWER) // 2].min(axis=0)
    return np.asarray(np.abs(echoes["gain"]) < _PROMINENCE * slower)
