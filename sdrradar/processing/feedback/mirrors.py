"""The mirror images that the phase-noise filter makes of echoes.

In phase with a static path at lag k₀, an echo at (k, l) cannot be told from one at (2k₀ − k, −l),
or from that one's aliases on the probe's lattice. Only the quadrature part, where the phase noise
lies, says which is there.
"""

import numpy as np

from sdrradar.arrays import Mask, Real
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dd.lattice import Lattice
from sdrradar.processing.echoes import Echoes, new_echoes
from sdrradar.processing.search import Search

_FLAT_CELLS = (2.0, 1.0)
"""The static paths' own ripple of amplitude spreads an image over so many cells of delay, and it
has the Doppler width of an echo. Beyond, it falls as the main lobe does."""


class Mirrors:
    """Where images lie in one region, for one probe."""

    def __init__(self, search: Search, region: Region, lattice: Lattice | None) -> None:
        self._search = search
        self._cell = np.array([search.grid.oversampling, DOPPLER_OVERSAMPLING])
        # Every point that the sum of two places, less 2k₀, can come near.
        delays, dopplers = 2 * np.array(region.shape[::-1]) / self._cell
        points = (
            lattice.points(range(-round(delays), round(delays)), dopplers) if lattice else [(0, 0)]
        )
        self._points = np.array(points) * self._cell

    def images(self, echo: np.void, static_lag: float) -> Real:
        """``[image, lag or bin]``."""
        return np.asarray(self._points + np.array([2 * static_lag - echo["lag"], -echo["bin"]]))

    def share_at(self, images: Real, echoes: Echoes) -> Real:
        """``[echo]``: the most of an image's amplitude that can lie at each."""
        places = np.stack([echoes["lag"], echoes["bin"]], axis=1)
        beyond = np.maximum(np.abs(places[:, None] - images) / self._cell - _FLAT_CELLS, 0)
        return np.asarray(np.exp(-ALPHA / 2 * np.square(beyond).sum(axis=2).min(axis=1)))

    def could_be_targets(self, images: Real) -> bool:
        """Whether an echo at any of these places would be reported."""
        rivals = new_echoes(len(images))
        rivals["lag"], rivals["bin"] = images.T
        is_reportable: Mask = self._search.is_reportable(rivals)
        return bool(is_reportable.any())
