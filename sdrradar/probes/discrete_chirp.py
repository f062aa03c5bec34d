"""Probes whose symbols are a discrete chirp."""

from functools import cached_property

import numpy as np

from sdrradar.arrays import Complex, Indices
from sdrradar.dd.grid import Grid, Region
from sdrradar.dd.lattice import Lattice
from sdrradar.probes.probe import LatticeProbe
from sdrradar.processing.correlation.correlator import Correlator
from sdrradar.processing.correlation.dechirp import (
    DechirpCorrelator,
    dechirp_is_accurate,
    dechirp_is_faster,
)


class DiscreteChirp(LatticeProbe):
    """s[n] = exp(jπ·u·n·(n + b)/MN), whose lattice is l ≡ uk (mod MN) in cells.

    Attributes:
        root: u.
        parity: b, 0 or 1, whichever makes the sequence repeat.
    """

    def __init__(self, grid: Grid, root: int, parity: int) -> None:
        super().__init__(grid)
        self.root, self.parity = root, parity

    def chirp(self, index: Indices) -> Complex:
        """s at any whole n. The phase is reduced in integers, so it is exact."""
        modulus = 2 * self.grid.cells
        steps = index * (index + self.parity) % modulus * self.root % modulus
        return np.asarray(np.exp(2j * np.pi * steps / modulus), complex)

    def symbols(self) -> Complex:
        return self.chirp(np.arange(self.grid.cells) - self.grid.cells // 2)

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice(1, self.root % self.grid.cells, self.grid.cells)

    def _has_gaussian_lobe(self) -> bool:
        """A root whose lattice comes near the main lobe leaves no window, and is refused."""
        return True

    def correlator(self, region: Region) -> Correlator:
        if dechirp_is_accurate(self.grid, region) and dechirp_is_faster(self.grid, region):
            return DechirpCorrelator(self.grid, self.frame, self.chirp, self.root, region)
        return super().correlator(region)
