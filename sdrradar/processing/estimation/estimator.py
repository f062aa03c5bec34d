"""The estimation stage."""

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.gaussian import ALPHA, RMS_DURATION
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.processing.echoes import Echoes
from sdrradar.processing.estimation.joint_fit import JointFit
from sdrradar.processing.estimation.lobe import Lobe
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.search import Search

_NEAR_BINS = np.arange(-2 * DOPPLER_OVERSAMPLING, 2 * DOPPLER_OVERSAMPLING + 1)
"""An echo's main lobe along Doppler."""

_NOISE_ALONE = 2.0
"""Over those bins, noise seldom has more than this many times its mean power."""


class FitEchoes:
    """Replaces a frame's `echoes` by the joint fit of its maps, if time allows."""

    span = range(0)

    def __init__(self, search: Search, region: Region, lobe: Lobe) -> None:
        # At a Doppler of one bin, an echo slides through this many delay cells in a frame. A delay
        # error of d cells leaves α·d² of its power unexplained, and twice that is allowed.
        slide = search.grid.bandwidth / (DOPPLER_OVERSAMPLING * search.carrier)
        migration = 2 * ALPHA * (RMS_DURATION * slide) ** 2
        self._region = region
        self._fit = JointFit(lobe, region, search.receiver.model_error, migration)

    def __call__(self, frame: Frame) -> Frame:
        if not len(frame.echoes):
            return replace(frame, fitted=True)
        refined = self._fit(
            frame.cells,
            frame.echoes,
            frame.noise,
            frame.is_late,
            frame.response,
            frame.distortion,
            frame.clutter_limit,
        )
        if refined is None:
            return frame
        echoes, noise = refined
        if frame.response:
            self._widen_errors(echoes, frame.cells[0], noise.power)
        return replace(frame, echoes=echoes, noise=noise, fitted=True)

    def _widen_errors(self, echoes: Echoes, residual: Samples, noise: float) -> None:
        """Allow for what the fit has left along Doppler, in each echo's Doppler error.

        An echo that surges or fades has a part that no lobe matches, which acts as more noise.
        """
        columns = np.rint(echoes["lag"]).astype(int) - self._region.lags.start
        rows = np.rint(echoes["bin"]).astype(int)[:, None] + _NEAR_BINS - self._region.bins.start
        left = np.abs(residual[rows.clip(0, len(residual) - 1), columns[:, None]]) ** 2
        echoes["bin_error"] *= np.sqrt(np.maximum(left.mean(axis=1) / noise - _NOISE_ALONE, 0) + 1)
