"""What changes slowly from frame to frame: the oscillators, the clocks and the static paths.

Sync and clutter cancellation estimate these from each frame alone. Their estimates therefore hold
part of any slow mover, and step at the frame rate. A sounding puts them back, and takes out a
smooth trend instead: a local regression over many frames, evaluated at each frame's edges.
"""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Complex, Real
from sdrradar.dd.gaussian import RMS_DURATION

_WANDER = 3.0
"""A mover disturbs the direct path's amplitude as much as its phase, and oscillators disturb only
the phase. A phase that strays from its trend so many times further than the amplitude does is put
down to them, and is followed more closely."""

_LEAST_REACH = 1.0
"""In frames. A regression then has the frame on each side of an edge, and no more."""


@dataclass(frozen=True)
class Estimates:
    """One frame's own. Each pair is a value at its middle, and that value's growth in a frame.

    Attributes:
        phase: The direct path's, in rad, unwrapped.
        lag: Its delay in samples, from a grid of frames that begins with the first.
        level: The logarithm of its amplitude.
        static: ``[lag]``: the response of the static paths.
    """

    phase: tuple[float, float]
    lag: tuple[float, float]
    level: float
    static: Complex


@dataclass(frozen=True)
class Trend:
    """The smooth `Estimates` at one instant."""

    phase: float
    lag: float
    static: Complex


def trend_at(edge: int, frames: list[Estimates], reach: float) -> Trend:
    """The trend at the start of ``frames[edge]``, from the frames within `reach` of it."""
    middles = np.arange(len(frames)) + 0.5 - edge
    # A value and a slope are worth two values, an rms duration before and after the middle.
    sides = np.array([-RMS_DURATION, RMS_DURATION])
    times = np.add.outer(middles, sides).ravel()
    phases, lags = (
        (np.array(pairs) @ [np.ones(2), sides]).ravel()
        for pairs in ([each.phase for each in frames], [each.lag for each in frames])
    )
    levels = np.array([each.level for each in frames])
    static = _weights(middles, reach, 1) @ np.array([each.static for each in frames])
    lag = float(_weights(times, reach, 2) @ lags)
    allowed = _WANDER * _scatter(middles, levels, reach)
    while reach > _LEAST_REACH and _scatter(times, phases, reach) > allowed:
        reach = max(reach / 2, _LEAST_REACH)
    return Trend(float(_weights(times, reach, 2) @ phases), lag, static)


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


def _scatter(times: Real, values: Real, reach: float) -> float:
    """The rms of the values about a fitted parabola."""
    taper, design, solver = _regression(times, reach, 2)
    return math.sqrt(taper @ (values - design @ (solver @ values)) ** 2 / taper.sum())
