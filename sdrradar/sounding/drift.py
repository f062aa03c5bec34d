"""What changes slowly from frame to frame: the oscillators, the clocks, and the static paths.

Sync and clutter cancellation estimate these from each frame alone. Their estimates therefore hold
part of any mover, and step at the frame rate. A sounding puts them back, and takes out a smooth
trend instead: a local regression over many frames, evaluated at each frame's edges.
"""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Complex, Real
from sdrradar.sounding.estimates import NODES, Estimates

_WANDER = 3.0
"""A mover disturbs the direct path's amplitude as much as its phase, and oscillators disturb only
the phase. A phase that strays from its trend so many times further than the amplitude does is put
down to them, and is followed more closely."""

_LEAST_REACH = 1.0
"""In frames. A regression then has the frame on each side of an edge, and no more."""

_MOST_ASYMMETRY = 0.5
"""Compression has equal sidebands at ±1/T, and a mover has one. They are put down to a mover once
their difference is this share of their sum."""


@dataclass(frozen=True)
class Trend:
    """The smooth `Estimates` at one instant."""

    phase: float
    lag: float
    static: Complex
    compression: complex = 0


def trend_at(edge: int, frames: list[Estimates], reach: float, static_reach: float) -> Trend:
    """The trend at the start of ``frames[edge]``, from those within so many frames of it.

    Args:
        reach: For the phase and the delay. They follow the stiffest curve that the phase allows.
    """
    middles = np.arange(len(frames)) + 0.5 - edge
    near = np.flatnonzero(np.abs(middles) < static_reach)
    static = _weights(middles[near], static_reach, 1) @ np.array([frames[n].mean for n in near])
    levels, phases, lags = np.hstack([each.direct for each in frames])
    if not (phases.any() or lags.any()):
        return Trend(0.0, 0.0, static)
    compression = _compression(frames, phases, _weights(middles, reach, 0))
    times, degree = np.add.outer(middles, NODES).ravel(), 1
    allowed = _WANDER * _scatter(times, levels, reach, 2)
    while reach > _LEAST_REACH and _scatter(times, phases, reach, degree) > allowed:
        reach, degree = max(reach / degree, _LEAST_REACH), 2
    # The delay wanders fs/fc times as much as the phase, and need not be followed as closely.
    lag = float(_weights(times, max(reach, static_reach), degree) @ lags)
    phase = float(_weights(times, reach, degree) @ phases)
    return Trend(phase, lag, static, compression)


def _compression(frames: list[Estimates], phases: Real, weights: Real) -> complex:
    """The c on which the two sidebands agree, on average over the frames."""
    if len(frames) < 2:
        return 0
    # Sync takes the odd half of a mover at 1/T for a change of frequency, which must be put back.
    advances = np.gradient(phases.reshape(len(frames), -1).mean(axis=1))
    upper, lower = weights @ [
        each.compression + (each.turn - advance) * each.compression_by_turn
        for each, advance in zip(frames, advances, strict=True)
    ]
    asymmetry = abs(upper - lower) / max(abs(upper + lower), 1e-300) / _MOST_ASYMMETRY
    return complex((upper + lower) / 2 * (1 - min(asymmetry, 1) ** 2))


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
