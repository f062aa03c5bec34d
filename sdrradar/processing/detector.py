"""From a map to echoes, for any probe whose ambiguity has one main lobe."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.probes.probe import LatticeProbe
from sdrradar.processing.cfar import noise_power
from sdrradar.processing.echoes import Echoes, is_reportable
from sdrradar.processing.fit import JointFit
from sdrradar.processing.lobe import Lobe
from sdrradar.processing.peaks import Conditions, PeakFinder
from sdrradar.processing.residue import Residue, clear_of
from sdrradar.processing.setup import Setup
from sdrradar.processing.sidelobes import Sidelobes

_RMS_TIME = 0.2
"""The rms duration of a shaped frame, over T."""


@dataclass(frozen=True)
class Found:
    """A detector's answer.

    Attributes:
        noise: The mean power of the noise in the whole frame's map.
        fitted: The echoes come from the joint fit.
    """

    echoes: Echoes
    noise: float
    fitted: bool


class LobeDetector:
    """CFAR peaks, and then the joint fit if the setup asks for it."""

    def __init__(self, setup: Setup, region: Region) -> None:
        grid, probe = setup.grid, setup.probe
        self._setup, self._region = setup, region
        sidelobes = Sidelobes(
            probe.frame, probe.frame * setup.taper(), 0, region, grid.oversampling
        )
        if isinstance(probe, LatticeProbe) and Lobe.suits(probe):
            sidelobes.trust_main_lobe()
        rate = setup.pfa / (grid.oversampling * DOPPLER_OVERSAMPLING)
        self._peaks = PeakFinder(
            sidelobes, region, setup.window.region(grid), rate, grid.oversampling
        )
        self._fit: JointFit | None = None
        if setup.fit and isinstance(probe, LatticeProbe):
            # At a Doppler of one bin, an echo slides through this many delay cells in a frame.
            slide = grid.bandwidth / (DOPPLER_OVERSAMPLING * setup.carrier)
            migration = 2 * ALPHA * (_RMS_TIME * slide) ** 2
            lobe = Lobe.of_lattice(probe, hann=setup.hann)
            self._fit = JointFit(lobe, region, setup.model_error, migration)

    def __call__(
        self,
        cells: Samples,
        conditions: Conditions,
        residue: Residue | None,
        is_late: Callable[[], bool],
    ) -> Found:
        """Search a ``[lag, bin]`` map, which may be overwritten."""
        noise = noise_power(cells)
        if conditions.missing is not None:
            # Delays that reach past the last sample hold less noise, and would lower the median.
            noise /= max(1 - float(np.median(conditions.missing)), 0.1)
        echoes = self._peaks(cells, noise, conditions)
        if residue and len(echoes):
            limit = residue.limit(cells, self._region, noise, self._peaks.factor)
            echoes = clear_of(echoes, limit(echoes))
        fitted = self._fit is not None
        if self._fit and len(echoes):
            refined = self._fit(cells, echoes, noise, is_late)
            fitted = refined is not None
            echoes, noise = refined or (echoes, noise)
        if residue and len(echoes):
            echoes = echoes[np.abs(echoes["gain"]) > limit(echoes)]
        return Found(echoes[is_reportable(echoes, self._setup)], noise, fitted)
