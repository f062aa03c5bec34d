"""Learning from the direct path how the radio's filters and cables shape every echo.

What lies just beside the direct path may be the radio's own response, which every echo shares, or a
nearby reflector, which none does. One frame cannot tell them apart, and equalising a reflector
would give every echo a ghost. So the response is not inverted: it bounds what may be an echo's own
shape.
"""

import math

import numpy as np

from sdrradar.arrays import Real
from sdrradar.dd.ambiguity import energy
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.processing.echoes import Echoes
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.receiver import Response
from sdrradar.processing.search import NOTCH_CELLS, Search

_FILTER_CELLS, _CABLE_SECONDS = 6, 0.5e-6
"""A filter that cuts half of the band has rung down by 50 dB after so many cells, and a reflection
in 50 m of cable returns within this time. Later static paths are taken to be reflectors."""

_SIGMAS = 3
"""A departure counts only by what it has above so many times the noise's amplitude."""

_MARGIN = 1.4
"""An echo between lags, and the fit's placing of it, show the response up to 3 dB higher."""

_UNSEEN_PULL_CELLS = 0.01
"""A reflector within the direct path's own cell moves zero range unseen, by its share of the
amplitude times its distance. This is one 20 dB down and a tenth of a cell away."""

_MAX_SOURCES = 64
"""Only the strongest echoes are given a shadow, which keeps the cost linear."""


def response_lags(search: Search, region: Region) -> range:
    """The lags of a region over which the radio may spread the direct path."""
    grid = search.grid
    reach = math.ceil(max(_FILTER_CELLS * grid.oversampling, _CABLE_SECONDS * grid.sample_rate))
    return range(region.lags.start, min(reach + 1, region.lags.stop))


class LearnResponse:
    """Sets the `response` of a frame that sync has aligned, from its map at zero Doppler."""

    span = range(0)

    def __init__(self, search: Search, region: Region) -> None:
        grid, sent = search.grid, search.sent
        self._region, self._oversampling = region, grid.oversampling
        self._lags = response_lags(search, region)
        spectrum = np.abs(np.fft.fft(sent)) ** 2 / energy(sent)
        self._ideal = np.fft.ifft(spectrum).take(self._lags, mode="wrap")

    def __call__(self, frame: Frame) -> Frame:
        profile = frame.static if frame.coupler_profile is None else frame.coupler_profile
        if profile is None:
            profile = frame.cells[0, -self._region.bins.start]
        profile, zero = profile[: len(self._lags)], -self._lags.start
        if len(profile) < zero + 2 or not profile[zero]:
            return frame
        noise = math.sqrt(frame.noise.power) / abs(profile[zero])
        departure = profile / profile[zero] - self._ideal[: len(profile)]
        misfit = np.zeros(len(departure) + 2)
        np.maximum(np.abs(departure) - _SIGMAS * noise, 0, out=misfit[1:-1])
        misfit = _MARGIN * np.maximum(np.maximum(misfit[:-2], misfit[2:]), misfit[1:-1])
        # A reflector in the same cell pulls zero range by the real part of its complex delay. The
        # imaginary part shows as a slope of phase across the lobe, and is as large on average.
        bend = max(2 - 2 * abs(self._ideal[zero + 1]), 1e-6)
        seen = abs((departure[zero + 1] - departure[zero - 1]).imag) / 2 / bend
        unseen = _UNSEEN_PULL_CELLS * self._oversampling
        error = math.sqrt(min(seen, self._oversampling) ** 2 + unseen**2 + noise**2 / (2 * bend))
        return replace(frame, response=Response(misfit, self._lags.start, error))


def response_shadows(echoes: Echoes, response: Response) -> Real:
    """The amplitude at each echo that the response could give to a stronger one at its Doppler.

    Static echoes cast none, as the response was measured on them.
    """
    amplitudes = np.abs(echoes["gain"])
    if not response.misfit.any():
        return np.zeros(len(echoes))
    is_moving = np.abs(echoes["bin"]) > NOTCH_CELLS * DOPPLER_OVERSAMPLING
    sources = np.argsort(-amplitudes * is_moving)[: min(_MAX_SOURCES, is_moving.sum())]
    later = echoes["lag"][:, None] - echoes["lag"][sources] - response.first_lag
    apart = (echoes["bin"][:, None] - echoes["bin"][sources]) / DOPPLER_OVERSAMPLING
    misfit = np.interp(later, np.arange(len(response.misfit)), response.misfit, 0, 0)
    shadows = amplitudes[sources] * misfit * np.exp(-ALPHA * apart**2 / 2)
    shadows[amplitudes[:, None] >= amplitudes[sources]] = 0
    return np.asarray(shadows.max(axis=1, initial=0))
