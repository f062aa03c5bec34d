"""What changes slowly from frame to frame: the oscillators, the clocks and the static paths.

Sync and clutter cancellation estimate these from each frame alone. Their estimates therefore hold
part of any mover, and step at the frame rate. A sounding puts them back, and takes out a smooth
trend instead: a local regression over many frames, evaluated at each frame's edges.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import correlate1d

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.sounding.layout import Layout

NODES = np.array([-1, 1]) / math.sqrt(12)
"""In frames from the middle: the Gauss-Legendre nodes. A straight line's values at these two stand
for the whole frame in a regression."""

_WANDER = 3.0
"""A mover disturbs the direct path's amplitude as much as its phase, and oscillators disturb only
the phase. A phase that strays from its trend so many times further than the amplitude does is put
down to them, and is followed more closely."""

_LEAST_REACH = 1.0
"""In frames. A regression then has the frame on each side of an edge, and no more."""

_SLOPE = np.array([1 / 280, -4 / 105, 1 / 5, -4 / 5, 0, 4 / 5, -1 / 5, 4 / 105, -1 / 280])
"""The central difference of eighth order."""


@dataclass(frozen=True)
class Estimates:
    """One frame's own.

    Attributes:
        phase: What sync took out, in rad and unwrapped: its value at the frame's middle, and its
            growth in a frame.
        lag: The same for the delay in samples, from a grid of frames that begins with the first.
        direct: ``[log amplitude, phase or lag, node]``: the direct path's, at the `NODES`.
        static: ``[lag]``: the response of the static paths.
    """

    phase: tuple[float, float]
    lag: tuple[float, float]
    direct: Real
    static: Complex


@dataclass(frozen=True)
class Trend:
    """The smooth `Estimates` at one instant."""

    phase: float
    lag: float
    static: Complex


def slope_of(profile: Complex) -> Complex:
    """The derivative along lags."""
    return np.asarray(correlate1d(profile, _SLOPE, mode="nearest"))


class Departure:
    """How the direct path departs from what sync fitted, with all of a frame weighed alike.

    Sync weighs a frame by its envelope. A mover at a multiple of 1/T then looks the same in every
    frame, and would get into the trend.

    Args:
        correlation: The probe's autocorrelation.
    """

    def __init__(self, layout: Layout, correlation: Complex) -> None:
        reach, zero = len(_SLOPE) // 2, -layout.region.lags.start
        self._cells = layout.region.index_of(layout.used)[0], slice(zero - reach, zero + reach + 1)
        lobe = correlation.take(range(-2 * reach, 2 * reach + 1), mode="wrap")
        self._bend = max(-float(slope_of(slope_of(lobe))[2 * reach].real), 1e-9)
        times = np.arange(layout.rows) / layout.rows - 0.5
        lines = (1 + 12 * np.outer(NODES, times)) / layout.rows
        self._functionals = layout.functionals(lines)

    def __call__(self, cells: Samples, amplitude: float) -> Real:
        """What to add to `Estimates.direct`, from a map of the whole region."""
        nearby = self._functionals @ cells[self._cells] / amplitude
        change = nearby[:, len(_SLOPE) // 2]
        return np.array([change.real, change.imag, (nearby @ _SLOPE).real / self._bend])


def trend_at(edge: int, frames: list[Estimates], reach: float, static_reach: float) -> Trend:
    """The trend at the start of ``frames[edge]``, from those within so many frames of it.

    Args:
        reach: For the phase and the delay. They follow the stiffest curve that the phase allows.
    """
    middles = np.arange(len(frames)) + 0.5 - edge
    near = np.flatnonzero(np.abs(middles) < static_reach)
    static = _weights(middles[near], static_reach, 1) @ np.array([frames[n].static for n in near])
    levels, phases, lags = np.hstack([each.direct for each in frames])
    if not (phases.any() or lags.any()):
        return Trend(0.0, 0.0, static)
    times, degree = np.add.outer(middles, NODES).ravel(), 1
    allowed = _WANDER * _scatter(times, levels, reach, 2)
    while reach > _LEAST_REACH and _scatter(times, phases, reach, degree) > allowed:
        reach, degree = max(reach / degree, _LEAST_REACH), 2
    # The delay wanders fs/fc times as much as the phase, and need not be followed as closely.
    lag = float(_weights(times, max(reach, static_reach), degree) @ lags)
    return Trend(float(_weights(times, reach, degree) @ phases), lag, static)


def _regression(times: Real, reach: float, degree: int) -> tuple[Real, Real, Real]:
    """The Hann weights, the design matrix, and the matrix from values to its coefficients."""
    taper = np.cos(np.pi / 2 * np.minimum(np.abs(times) / reach, 1)) ** 2 * (np.abs(times) < reach)
    degree = min(degree, int(np.count_nonzero(taper)) - 1)
    design = np.vander(times / np.abs(times[taper > 0]).max(), degree + 1, increasing=True)
    weighted = design.T * taper
    return taper, design, np.linalg.solve(weighted @ design, weighted)


def _weights(times: Real, reach: float, degree: int) -> Real:
    """Those that give the fitted polynomial at time 0."""
    return np.asarray(_regression(times, reach, degree)[2][0])


def _scatter(times: Real, values: Real, reach: float, degree: int) -> float:
    """The rms of the values about a fitted polynomial."""
    taper, design, solver = _regression(times, reach, degree)
    return math.sqrt(taper @ (values - design @ (solver @ values)) ** 2 / taper.sum())
