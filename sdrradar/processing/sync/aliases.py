"""Choosing among the copies of the direct path on the probe's lattice.

Paths that differ by a point of the lattice have the same symbols. They differ only in where the
Gaussian envelope lies in time, which is measured finely, and in frequency, which filters disturb.
"""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Indices, Real
from sdrradar.dd.grid import Grid
from sdrradar.dd.lattice import Lattice
from sdrradar.processing.sync.direct_path import DirectPath

_SIGMAS = 4
"""An alias is ruled out at this many standard errors, so the true path is once in 16,000."""

_MOVER_CELLS = 16
"""A moving target is weighed against the direct path up to this far beyond the largest offset. That
takes in a runner on a frame long enough to resolve a walker."""

_CENTRE_ODDS, _EDGE_ODDS, _EDGE_CELLS = 100.0, 0.03, 5.0
"""The prior odds of a static path against a mover, for one alias of each. Oscillators are seldom at
the very limit allowed, while a walker is often just beyond it, so the odds fall over its last
cells."""

_DRIFT_CHANCE = 0.01
"""The likelihood that is given to an envelope which only a drifting gain explains."""

_STEADY_GAIN, _DRIFTING_GAIN = 3e-4, 2e-3
"""In frames. A gain that drifts by 0.03 dB in a frame looks like an envelope shifted by the first,
which is always allowed for. The second is 0.2 dB, as from an amplifier that is warming up."""

_SPECTRAL_ERROR = 0.02
"""Of B. An uneven filter, or a reflector 20 dB down, moves the spectrum by this much. So it can
choose between aliases that the envelope cannot, but it never rules one out."""

_NEAR_BANDWIDTH = 0.02
"""Of B. An alias within this offset of a path still holds 99% of its energy."""


@dataclass(frozen=True)
class Choice:
    """The likeliest alias with an offset that is allowed.

    Attributes:
        lags: Its delay from the path that was measured, in samples of the transmitter.
        cells: Its offset from that path, in cells of 1/T.
        is_static: The aliases that are allowed are likelier than a target that moves faster.
        fits: Its envelope lies where it should, without supposing a drift of gain.
        is_better: It fits, and the measured path does not.
        knows_delay: No alias with another delay fits too.
        knows_offset: No alias with another offset fits too.
    """

    lags: float
    cells: int
    is_static: bool
    fits: bool
    is_better: bool
    knows_delay: bool
    knows_offset: bool

    @property
    def is_measured_path(self) -> bool:
        return not (self.lags or self.cells)


@dataclass(frozen=True)
class Aliases:
    """The aliases of paths under one probe."""

    lattice: Lattice
    grid: Grid

    def near_zero(self, lag: int, offset: float) -> tuple[int, float]:
        """The lag and offset of a peak's alias that lies nearest lag 0, at nearly its offset."""
        cells, lags = self.grid.cells, self.grid.oversampling
        # The lattice has about one point in MN cells, so this box holds several.
        reach = max(math.ceil(4 / _NEAR_BANDWIDTH), self.lattice.delay_step)
        delays = range(-round(lag / lags) - reach, -round(lag / lags) + reach)
        points = np.vstack([(0, 0), self.lattice.points(delays, _NEAR_BANDWIDTH * cells)])
        distances = np.abs(lag / lags + points[:, 0]) + np.abs(points[:, 1]) / cells
        delay, doppler = points[np.argmin(distances)].tolist()
        return round(lag + delay * lags), offset + doppler

    def choose(
        self, path: DirectPath, shift: float, error: float, max_offset: float
    ) -> Choice | None:
        """The best alias, or None if every one that fits is beyond `max_offset` cells.

        Args:
            shift: How much later the envelope lies than that of the measured path, in frames.
            error: The standard error of that.
        """
        cells = self.grid.cells
        reach = min(_SIGMAS * error + _DRIFTING_GAIN, 0.5)
        delays = range(math.ceil((shift - reach) * cells), math.floor((shift + reach) * cells) + 1)
        points: Indices = self.lattice.points(delays, abs(path.offset) + max_offset + _MOVER_CELLS)
        misses, room = (
            np.abs(points[:, 0] / cells - shift),
            max_offset - np.abs(path.offset + points[:, 1]),
        )
        if not (room >= 0).any():
            return None
        is_static = _is_likelier_static(misses, error, room / min(max_offset, _EDGE_CELLS))
        points, misses = points[room >= 0], misses[room >= 0]
        spectral_misses = (points[:, 1] - path.spectral_shift) / (_SPECTRAL_ERROR * cells)
        best = np.argmin((misses / max(error, 1e-12)) ** 2 + spectral_misses**2)
        tolerance = max(_SIGMAS * error, _STEADY_GAIN)
        fitting = misses <= tolerance
        # If none fits, the gain is drifting, and any within reach may be the true one.
        same = points[fitting if fitting[best] else ...] == points[best]
        knows_delay, knows_offset = same.all(axis=0).tolist()
        delay, doppler = points[best].tolist()
        lags = delay * self.grid.oversampling
        fits = bool(fitting[best])
        is_better = fits and abs(shift) > tolerance
        return Choice(lags, doppler, is_static, fits, is_better, knows_delay, knows_offset)


def _is_likelier_static(misses: Real, error: float, room: Real) -> bool:
    """Weigh the aliases that are allowed against those that would be a moving target.

    Args:
        misses: ``[alias]``: how far its envelope is from where it should be, in frames.
        room: ``[alias]``: how far inside the largest offset it lies; 1 is well inside.
    """
    likelihoods = np.exp(-((misses / max(error, _STEADY_GAIN / _SIGMAS)) ** 2) / 2)
    likelihoods += _DRIFT_CHANCE * (misses < _DRIFTING_GAIN + error)
    odds = _CENTRE_ODDS * (_EDGE_ODDS / _CENTRE_ODDS) ** np.square(1 - room.clip(0, 1))
    return bool(np.sum(odds * likelihoods, where=room >= 0) > np.sum(likelihoods, where=room < 0))
