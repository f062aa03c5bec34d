"""Telling wind-blown clutter from what passes by.

Leaves and branches move to and fro, so their spectrum is symmetric and falls away from zero Doppler
(Billingsley). Any peak in it has as much power at the slower Dopplers on both sides.
"""

import numpy as np

from sdrradar.arrays import Mask, Real, Samples
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dsp.jit import brief_kernel
from sdrradar.processing.echoes import Echoes

_SLOWER = np.linspace(0.2, 0.7, 7)
"""The shares of an echo's Doppler that are looked at. They end clear of a torso's own surge."""

_PROMINENCE = 2.0
"""A torso has this many times the amplitude of the limbs between it and zero Doppler."""


def is_swaying(echoes: Echoes, cells: Samples, window: Region) -> Mask:
    """Which echoes fail to stand above the quieter side of a ``[doppler, delay]`` map."""
    slower = np.empty((len(echoes), 2, len(_SLOWER)), np.float32)
    _look_slower(
        cells, echoes["lag"] - window.lags.start, echoes["bin"].copy(), window.bins.start, slower
    )
    slower.sort()
    quieter = np.minimum(*slower[..., len(_SLOWER) // 2].T)
    return np.asarray(np.abs(echoes["gain"]) < _PROMINENCE * quieter)


@brief_kernel
def _look_slower(cells: Samples, columns: Real, bins: Real, first_bin: int, out: Real) -> None:
    """``out[echo, side, share]``: the map's amplitude at each share of an echo's Doppler."""
    for n in range(len(out)):
        line = cells[:, min(max(round(columns[n]), 0), cells.shape[1] - 1)]
        for k in range(len(_SLOWER)):
            # Within a cell of zero Doppler, the notch has taken the clutter too.
            shift = max(round(abs(bins[n]) * _SLOWER[k]), DOPPLER_OVERSAMPLING)
            out[n, 0, k] = abs(line[min(max(shift - first_bin, 0), len(line) - 1)])
            out[n, 1, k] = abs(line[min(max(-shift - first_bin, 0), len(line) - 1)])
