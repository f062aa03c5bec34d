"""Focusing a cluster of echoes that accelerate together, by dechirping the map along Doppler.

An echo whose Doppler rises by q bins over a frame has the extra phase π·q·t²/2, for t from −1/2 to
1/2 of the frame. Taking that phase out of a patch of the map is unitary, so the plain fit works on
the result, and its likelihood can be compared with that of the plain patch.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
import scipy.fft

from sdrradar.arrays import Real, Samples
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING

MAX_SWEEP_CELLS = 24
"""A car that brakes at 1 g sweeps this many cells in a frame of 0.25 s at 5.8 GHz."""

_SWEEPS = np.arange(-2 * MAX_SWEEP_CELLS, 2 * MAX_SWEEP_CELLS + 1) * (DOPPLER_OVERSAMPLING / 2)
"""Those that are tried, in bins. Half a cell apart, a parabola places the best within 0.02 cell."""

_BINS = 256
"""A patch's width: the longest sweep, and on each side the sidelobes down to −60 dB."""

_REACH_CELLS = 7
"""A patch reaches so far in delay: to where an echo may be added, and its lobe beyond."""


@dataclass(frozen=True, eq=False)
class Patch:
    """A part of ``[channel, delay, doppler]`` maps, against time.

    Attributes:
        corner: Its first lag and bin, counted from the maps' corner. The bin may lie outside them.
        view: The maps' own samples within it.
        inside: Where those lie along the patch's Doppler axis.
        history: ``[channel, delay, time]``: its inverse FFT along Doppler.
    """

    corner: Real
    view: Samples
    inside: slice
    history: Samples

    @classmethod
    def round(cls, lines: Samples, places: Real, lags_a_cell: float) -> Self:
        """The patch round some ``[echo, lag or bin]``."""
        (low, slowest), (high, fastest) = places.min(axis=0), places.max(axis=0)
        reach = math.ceil(_REACH_CELLS * lags_a_cell)
        lag, shift = max(int(low) - reach, 0), round((slowest + fastest - _BINS) / 2)
        view = lines[:, lag : int(high) + reach + 1, max(shift, 0) : shift + _BINS]
        inside = slice(max(-shift, 0), max(-shift, 0) + view.shape[2])
        padded = np.zeros((*view.shape[:2], _BINS), np.complex64)
        padded[..., inside] = view
        return cls(np.array([lag, shift], float), view, inside, scipy.fft.ifft(padded))

    def best_sweep(self, lag: float) -> tuple[float, float, float]:
        """The sweep that gives the highest peak at a lag, that peak's bin, and the power gained."""
        line = self.history[:, round(lag - self.corner[0]), None]
        powers = np.mean(np.abs(scipy.fft.fft(line * _dechirps())) ** 2, axis=0)
        rows, bins = np.arange(len(powers)), powers.argmax(axis=1)
        logs = np.log(np.maximum(powers[rows, np.add.outer((-1, 0, 1), bins) % _BINS], 1e-37))
        heights = _vertex(logs.astype(float))[1]
        best = int(heights[1:-1].argmax()) + 1
        step, height = _vertex(heights[best - 1 : best + 2])
        sweep = _SWEEPS[best] + step * (_SWEEPS[1] - _SWEEPS[0])
        gained = math.exp(height) - math.exp(heights[len(heights) // 2])
        return float(sweep), bins[best] + self.corner[1], gained

    def focused(self, sweep: float) -> Samples:
        """Its maps, in which an echo with this sweep has the plain lobe."""
        return np.asarray(scipy.fft.fft(self.history * _dechirp(np.array(sweep))))

    def write_back(self, focused: Samples, sweep: float) -> None:
        """Undo the focusing of what is left, and put it in the maps."""
        history = scipy.fft.ifft(focused) * _dechirp(np.array(-sweep))
        self.view[:] = scipy.fft.fft(history)[..., self.inside]


def _dechirp(sweeps: Real) -> Samples:
    time = np.fft.fftfreq(_BINS) * DOPPLER_OVERSAMPLING
    phases = np.pi * np.multiply.outer(sweeps / DOPPLER_OVERSAMPLING, time**2)
    return np.asarray(np.exp(-1j * phases), np.complex64)


@cache
def _dechirps() -> Samples:
    return _dechirp(_SWEEPS)


def _vertex(values: Real) -> tuple[Real, Real]:
    """The offset and the height of the parabola through three rows, within half a step."""
    before, middle, after = values
    slope, bend = (after - before) / 2, np.maximum(2 * middle - before - after, 1e-9)
    offset = np.clip(slope / bend, -0.5, 0.5)
    return offset, middle + slope * offset / 2
