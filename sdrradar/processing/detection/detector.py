"""The detection stage for any probe whose ambiguity has one main lobe."""

from dataclasses import replace

import numpy as np

from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.processing.detection.peaks import Conditions, PeakFinder
from sdrradar.processing.detection.residue import Residue
from sdrradar.processing.detection.response import response_shadows
from sdrradar.processing.detection.sidelobes import Sidelobes
from sdrradar.processing.echoes import clear_of
from sdrradar.processing.frame import Frame
from sdrradar.processing.search import Search


class DetectPeaks:
    """Sets a frame's `echoes` to the CFAR peaks of its first channel's map, and `clutter_limit`.

    Args:
        region: What the map covers.
        is_round: See `Sidelobes`.
    """

    span = range(0)

    def __init__(self, search: Search, region: Region, *, is_round: bool) -> None:
        self._search, self._region = search, region
        grid, lags = search.grid, search.grid.oversampling
        sidelobes = Sidelobes(
            search.sent,
            search.sent * search.taper,
            0,
            region,
            lags,
            image_level=search.receiver.image_level,
            is_round=is_round,
        )
        rate = search.pfa / (lags * DOPPLER_OVERSAMPLING)
        self._peaks = PeakFinder(sidelobes, region, search.window.region(grid), rate, lags)

    def __call__(self, frame: Frame) -> Frame:
        search, cells, limit = self._search, frame.cells[0], None
        conditions = Conditions(frame.missing, frame.offset * DOPPLER_OVERSAMPLING, search.notched)
        echoes = self._peaks(cells, frame.noise, conditions)
        if frame.static is not None and len(echoes):
            drift, lags = search.receiver.static_drift, search.grid.oversampling
            residue = Residue(np.abs(frame.static), frame.first_static_lag, drift, lags)
            # Whitened phase noise is as strong as the thermal noise, and has no skirt.
            noise = frame.noise.power * (2 if frame.whitening else 1)
            limit = residue.limit(cells, self._region, noise, self._peaks.factor)
            echoes = clear_of(echoes, limit(echoes))
        if frame.response and len(echoes):
            echoes = echoes[
                np.abs(echoes["gain"])
                > np.sqrt(echoes["background"]) + response_shadows(echoes, frame.response)
            ]
        return replace(frame, echoes=echoes, clutter_limit=limit)
