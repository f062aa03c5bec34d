"""The pulsone: a pulse in the DD domain, and in time a train of pulses τp apart (Section IV)."""

from functools import cached_property

import numpy as np

from sdrradar.arrays import Complex
from sdrradar.dd.gaussian import FILTER_REACH
from sdrradar.dd.grid import Region
from sdrradar.dd.lattice import Lattice
from sdrradar.probes.probe import LatticeProbe
from sdrradar.processing.correlation.correlator import Correlator
from sdrradar.processing.correlation.zak import ZakCorrelator


class Pulsone(LatticeProbe):
    """Eq. (33). By Eq. (37) its ambiguity is exp(−αB²τ²/2)·exp(−βT²ν²/2) at every (nτp, mνp)."""

    name = "pulsone"

    def symbols(self) -> Complex:
        index = np.arange(self.grid.cells) - self.grid.cells // 2
        return np.asarray(index % self.grid.delay_cells == 0, complex)

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice(self.grid.delay_cells, 0, self.grid.periods)

    def _has_gaussian_lobe(self) -> bool:
        return True

    def correlator(self, region: Region) -> Correlator:
        if self.grid.delay_cells < 2 * FILTER_REACH + 1:  # Its pulses overlap.
            return super().correlator(region)
        return ZakCorrelator(self.grid, self.frame, region)
