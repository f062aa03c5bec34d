"""The detection stage for any probe whose ambiguity has one main lobe."""

import numpy as np

from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.processing.detection.peaks import Conditions, PeakFinder
from sdrradar.processing.detection.residue import Residue, phase_noise_at
from sdrradar.processing.detection.response import response_shadows
from sdrradar.processing.detection.sidelobes import Sidelobes
from sdrradar.processing.echoes import clear_of
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.search import Search

_OVER_PHASE_NOISE = 9.0
"""Phase noise is let through only in the few cells beside a strong echo and its mirror image. It
passes this many times its mean power there about once in a thousand frames."""


class DetectPeaks:
    """Sets a frame's `echoes` to the CFAR peaks of its maps, and `clutter_limit`.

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
        search, limit = self._search, None
        conditions = Conditions(frame.missing, frame.offset * DOPPLER_OVERSAMPLING, search.notched)
        echoes = self._peaks(frame.cells, frame.noise, conditions)
        if frame.static is not None and len(echoes):
            drift, lags = search.receiver.static_drift, search.grid.oversampling
            residue = Residue(np.abs(frame.static), frame.first_static_lag, drift, lags)
            limit = residue.limit(
                frame.cells[0],
                self._region,
                frame.noise.power,
                self._peaks.factor,
                has_skirts=frame.phase_noise_deg is None,
            )
            echoes = clear_of(echoes, limit(echoes))
        if frame.whitening and len(echoes):
            power = frame.noise.power * phase_noise_at(echoes, frame, search)
            echoes["background"] += _OVER_PHASE_NOISE * power
            echoes = echoes[np.abs(echoes["gain"]) ** 2 > echoes["background"]]
        if frame.response and len(echoes):
            echoes = echoes[
                np.abs(echoes["gain"])
                > np.sqrt(echoes["background"]) + response_shadows(echoes, frame.response)
            ]
        return replace(frame, echoes=echoes, clutter_limit=limit)
