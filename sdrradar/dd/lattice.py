"""Ambiguity lattices, and the crystallization condition: a window's translates must not overlap."""

import numpy as np

from sdrradar.arrays import Indices, Real
from sdrradar.dd.grid import Grid, Window

_TOLERANCE = 1e-6
_MAX_CANDIDATES = 100_000
_LOBE_CELLS = 4
"""The width of a main lobe, which should fit between a window and its translates."""


def crystallizes(grid: Grid, window: Window, root: int | None = None) -> bool:
    """Whether every point of the window can be told from every other.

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
