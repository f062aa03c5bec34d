"""The estimation stage."""

from dataclasses import replace

import numpy as np

from sdrradar.dd.gaussian import ALPHA, RMS_DURATION
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.processing.estimation.joint_fit import JointFit
from sdrradar.processing.estimation.lobe import Lobe
from sdrradar.processing.frame import Frame
from sdrradar.processing.search import Search


class FitEchoes:
    """Replaces a frame's `echoes` by the joint fit of its first channel's map, if time allows."""

    span = range(0)

    def __init__(self, search: Search, region: Region, lobe: Lobe) -> None:
        # At a Doppler of one bin, an echo slides through this many delay cells in a frame. A delay
        # error of d cells leaves α·d² of its power unexplained, and twice that is allowed.
        slide = search.grid.bandwidth / (DOPPLER_OVERSAMPLING * search.carrier)
        migration = 2 * ALPHA * (RMS_DURATION * slide) ** 2
        self._fit = JointFit(lobe, region, search.receiver.model_error, migration)

    def __call__(self, frame: Frame) -> Frame:
        if not len(frame.echoes):
            return replace(frame, fitted=True)
        refined = self._fit(
            frame.cells[0], frame.echoes, frame.noise, frame.is_late, frame.response
        )
        if refined is None:
            return frame
        echoes, noise = refined
        if frame.clutter_limit:
            echoes = echoes[np.abs(echoes["gain"]) > frame.clutter_limit(echoes)]
        return replace(frame, echoes=echoes, noise=noise, fitted=True)
