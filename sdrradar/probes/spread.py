"""The spread pulsone: the pulsone's resolution, with its energy spread evenly over the frame."""

import math
from typing import Self

from sdrradar.dd.grid import Grid, Window
from sdrradar.dd.lattice import best_root, crystallizes, headroom
from sdrradar.errors import InputError
from sdrradar.probes.discrete_chirp import DiscreteChirp
from sdrradar.probes.probe import as_options

_ROOM = 0.98
"""A window that is shrunk to fit stays this far inside, so that it still fits once it is
rounded."""


class SpreadPulsone(DiscreteChirp):
    """A pulsone under a DD chirp filter, which rotates its lattice.

    The filter exp(j2πq(k² + l²)/MN) gives a constant modulus only on some grids. Where it does,
    the result is a discrete chirp with u coprime to MN, and that form serves on every grid.
    """

    name = "spread-pulsone"

    def __init__(self, grid: Grid, root: int) -> None:
        if math.gcd(root, grid.cells) != 1:
            coprime = next(
                u for u in range(root, 2 * root + grid.cells) if math.gcd(u, grid.cells) == 1
            )
            raise InputError(
                f"--spread-root {root} shares a factor with MN = {grid.cells}. "
                f"Try {coprime}, or leave it out to have the best one chosen."
            )
        super().__init__(grid, root % (2 * grid.cells), grid.cells % 2)

    @classmethod
    def for_window(
        cls, grid: Grid, window: Window, root: int | None, given: tuple[bool, bool]
    ) -> tuple[Self, Window]:
        """Without a root, the best is chosen. Only a wholly default window shrinks to fit it."""
        probe = cls(grid, root or best_root(grid, window))
        room = headroom(grid, window, probe.root)
        if room >= 1 or any(given):
            return probe, window
        return cls.for_window(grid, window.scaled(_ROOM * room), root, (True, True))

    @property
    def settings(self) -> dict[str, object]:
        return super().settings | {"spread_root": self.root}

    def widest(self, window: Window) -> Window:
        return window.scaled(headroom(self.grid, window, self.root))

    def _objection(self, window: Window) -> str:
        best = best_root(self.grid, window)
        other = f", or use --spread-root {best}" if crystallizes(self.grid, window, best) else ""
        return (
            f"breaks the crystallization condition of the lattice with root {self.root}. "
            f"One that fits is {as_options(self.widest(window).scaled(_ROOM))}{other}."
        )
