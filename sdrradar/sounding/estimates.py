"""What one frame says of the direct path and the static paths, with all of it weighed alike.

Sync and clutter cancellation weigh a frame by its envelope. A mover at a multiple of 1/T then looks
the same to them in every frame, and would get into any average of their estimates.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import correlate1d

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dd.gaussian import time_envelope
from sdrradar.planning.plan import Plan
from sdrradar.sounding.layout import Layout

NODES = np.array([-1, 1]) / math.sqrt(12)
"""In frames from the middle: the Gauss-Legendre nodes. A straight line's values at these two stand
for the whole frame in a regression."""

_SLOPE = np.array([1 / 280, -4 / 105, 1 / 5, -4 / 5, 0, 4 / 5, -1 / 5, 4 / 105, -1 / 280])
"""The central difference of eighth order."""


@dataclass(frozen=True)
class Removed:
    """What the chain took out of a frame.

    Attributes:
        phase: In rad and unwrapped: its value at the frame's middle, and its growth in a frame.
        lag: The same for the delay in samples, from a grid of frames that begins with the first.
        static: ``[lag]``: the response of the static paths.
    """

    phase: tuple[float, float]
    lag: tuple[float, float]
    static: Complex


@dataclass(frozen=True)
class Estimates:
    """One frame's own.

    Attributes:
        direct: ``[log amplitude, phase or lag, node]``: the direct path's, at the `NODES`.
        mean: ``[lag]``: the mean response, with the direct path's mean phase and lag taken out.
        compression: ``[+1/T or −1/T]``: the direct path's c, if its gain goes as
            1 + c·`sent_power`, as measured by each sideband.
        compression_by_turn: What each radian of phase that grows through the frame adds to that.
        turn: The radians that sync has taken out so.
    """

    direct: Real
    mean: Complex
    compression: Complex
    compression_by_turn: Complex
    turn: float


def slope_of(profile: Complex) -> Complex:
    """The derivative along lags."""
    return np.asarray(correlate1d(profile, _SLOPE, mode="nearest"))


def sent_power(count: int) -> Real:
    """A lattice probe's power at so many instants of a frame, less its mean."""
    power = time_envelope(np.arange(count) / count - 0.5) ** 2
    return np.asarray(power - power.mean())


class Estimator:
    """Makes `Estimates` from what the chain took out of a frame, and from what it left.

    Args:
        correlation: The probe's autocorrelation.
    """

    def __init__(self, plan: Plan, layout: Layout, correlation: Complex) -> None:
        self._syncs, self._used = plan.sync, layout.region.index_of(layout.used)
        reach, zero = len(_SLOPE) // 2, -layout.region.lags.start
        self._nearby = self._used[0], slice(zero - reach, zero + reach + 1)
        lobe = correlation.take(range(-2 * reach, 2 * reach + 1), mode="wrap")
        self._bend = max(-float(slope_of(slope_of(lobe))[2 * reach].real), 1e-9)
        times = np.arange(layout.rows) / layout.rows - 0.5
        self._lines = layout.functionals((1 + 12 * np.outer(NODES, times)) / layout.rows)
        self._mean = self._lines.mean(axis=0).astype(np.complex64)
        waves = np.exp(2j * np.pi * np.outer([-1, 1], times))
        waves /= (waves @ sent_power(layout.rows))[:, None]
        self._harmonics, self._by_turn = layout.functionals(waves), 1j * waves @ times

    def __call__(self, removed: Removed, cells: Samples, amplitude: float) -> Estimates:
        """From a map of the whole region without `removed`, and the direct path's amplitude."""
        mean = removed.static + self._mean @ cells[self._used]
        if not self._syncs:
            return Estimates(np.zeros((3, len(NODES))), mean, 0 * self._by_turn, self._by_turn, 0.0)
        nearby, middle = cells[self._nearby] / amplitude, len(_SLOPE) // 2
        lines = self._lines @ nearby
        late = (lines @ _SLOPE).real / self._bend
        departures = np.array([lines[:, middle].real, lines[:, middle].imag, late])
        fitted = np.array([(math.log(amplitude), 0), removed.phase, removed.lag])
        _, turn, delay = departures.mean(axis=1)
        return Estimates(
            direct=fitted @ [np.ones(len(NODES)), NODES] + departures,
            mean=(mean + delay * slope_of(mean)) * np.exp(-1j * turn),
            compression=self._harmonics @ nearby[:, middle],
            compression_by_turn=self._by_turn,
            turn=removed.phase[1],
        )
