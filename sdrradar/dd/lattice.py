"""Ambiguity lattices, and the crystallization condition: a window's translates must not overlap."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from sdrradar.arrays import Complex, Indices, Real
from sdrradar.dd.grid import Grid, Window

_TOLERANCE = 1e-6
"""Relative rounding error, so that a window of exactly one period crystallizes."""

_MAX_CANDIDATES = 100_000
"""Roots that `best_root` compares. More take seconds, and widen the margin by under 1%."""

_LOBE_CELLS = 4
"""The width of a main lobe, which should fit between a window and its translates."""


@dataclass(frozen=True)
class Lattice:
    """The shifts (k, l), in delay and Doppler cells, that leave a probe's symbols unchanged.

    They are (j·`delay_step`, j·`shear` + m·`doppler_period`) for all whole j and m. The pulsone's
    is the period lattice of Eq. (36). Echoes that differ by such a shift are *aliases*: only the
    Gaussian filter's envelope in time and in frequency tells them apart.
    """

    delay_step: int
    shear: int
    doppler_period: int

    @classmethod
    def of_symbols(cls, symbols: Complex) -> Self:
        """The lattice of any MN symbols, from their periodic ambiguity at each divisor of MN."""
        count = len(symbols)

        def shifts(delay: int) -> Indices:
            """The Doppler shifts that undo this delay, to within 1% in amplitude."""
            ambiguity = np.abs(np.fft.fft(symbols * np.roll(symbols, delay).conj()))
            return np.flatnonzero(ambiguity > 0.99 * np.vdot(symbols, symbols).real)

        step = next(k for k in range(1, count + 1) if count % k == 0 and len(shifts(k)))
        return cls(step, int(shifts(step)[0]), int(np.gcd.reduce(shifts(0), initial=count)))

    @property
    def tile(self) -> tuple[int, int]:
        """The delay and Doppler cells of a rectangle that holds one alias of every echo."""
        dopplers = math.gcd(self.shear, self.doppler_period)
        return self.delay_step * self.doppler_period // dopplers, dopplers

    def points(self, delays: range, max_doppler: float) -> Indices:
        """``[point, k or l]`` for every point with k in `delays` and |l| up to `max_doppler`."""
        step, period = self.delay_step, self.doppler_period
        j = np.arange(-(-delays.start // step), -(-delays.stop // step))
        nearest = (j * self.shear + period // 2) % period - period // 2
        periods = math.floor(max_doppler / period + 0.5)
        dopplers = np.add.outer(nearest, period * np.arange(-periods, periods + 1))
        rows, columns = np.nonzero(np.abs(dopplers) <= max_doppler)
        return np.array([j[rows] * step, dopplers[rows, columns]]).T


def crystallizes(grid: Grid, window: Window, root: int | None = None) -> bool:
    """Whether every point of the window can be told from every other: Eqs. (41) and (42).

    Args:
        grid: The frame's grid.
        window: The delays and Dopplers at which targets may lie.
        root: u of a spread pulsone, whose lattice is l ≡ uk (mod MN) in cells. None is the
            plain pulsone's period lattice (nτp, mνp).
    """
    return headroom(grid, window, root) >= 1 - _TOLERANCE


def headroom(grid: Grid, window: Window, root: int | None = None) -> float:
    """The factor by which the window could grow in both directions and still crystallize."""
    delays, dopplers = window.cells(grid)
    if root is None:
        return min(grid.delay_cells / delays, grid.periods / dopplers)
    return float(_headrooms(np.array([root % grid.cells]), grid.cells, delays, dopplers)[0])


def best_root(grid: Grid, window: Window) -> int:
    """The u, coprime to MN, whose lattice leaves the widest margin round the window.

    The smallest wins a tie. Above MN = 200,000, an evenly spaced subset is searched.
    """
    roots = np.arange(1, grid.cells // 2 + 2)
    roots = roots[np.gcd(roots, grid.cells) == 1]
    roots = roots[:: len(roots) // _MAX_CANDIDATES + 1]
    delays, dopplers = window.cells(grid)
    room = _headrooms(roots, grid.cells, delays, dopplers)
    fitting = roots[room >= min(1 - _TOLERANCE, float(room.max()))]
    margins = _headrooms(fitting, grid.cells, delays + _LOBE_CELLS, dopplers + _LOBE_CELLS)
    return int(fitting[np.argmax(margins)])


def _headrooms(roots: Indices, modulus: int, delays: float, dopplers: float) -> Real:
    """For each root, the least max(|k|/delays, |l|/dopplers) over its lattice's other points.

    A point that no other beats in both |k| and |l| is a convergent of u/MN, so Euclid's
    algorithm visits every point that can be nearest.
    """
    nearest = np.full(len(roots), modulus / dopplers)
    active: Indices = np.arange(len(roots))
    k_before, k = np.zeros_like(roots), np.ones_like(roots)
    l_before, l_now = np.full_like(roots, modulus), roots
    while len(active):
        nearest[active] = np.minimum(nearest[active], np.maximum(k / delays, l_now / dopplers))
        going = l_now > 0
        active, k_before, k, l_before, l_now = (
            array[going] for array in (active, k_before, k, l_before, l_now)
        )
        quotient = l_before // l_now
        k_before, k = k, k_before + quotient * k
        l_before, l_now = l_now, l_before - quotient * l_now
    return nearest
