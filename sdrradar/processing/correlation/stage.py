"""The stage that turns a frame's samples into its map."""

import math

import numpy as np

from sdrradar.arrays import Real
from sdrradar.dd.grid import Region
from sdrradar.processing.correlation.correlator import Correlator, empty_maps
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.noise import NoiseFloor
from sdrradar.processing.search import Search

_LEAST_RECEIVED = 0.1
"""Bounds the correction to the noise at 10 dB, in a frame that is nearly all missing."""


class Correlate:
    """Sets a frame's `cells`, `whole_map`, `scales`, `ambiguity`, `missing` and `noise`.

    Attributes:
        span: The samples that it reads, counted from the frame's first.
    """

    def __init__(self, search: Search, correlator: Correlator) -> None:
        self._search, self._correlator = search, correlator
        self._window: Region = search.window.region(search.grid)
        self.span = correlator.span
        self._taper: Real | None = None
        if search.hann:
            self._taper = search.taper.take(self.span, mode="wrap")

    def __call__(self, frame: Frame) -> Frame:
        search, region = self._search, self._correlator.region
        if frame.reference is not None:
            self._correlator.load(frame.reference.over(range(search.grid.frame_samples)))
        cells = empty_maps(len(frame.samples), region)
        for samples, out in zip(frame.over(self.span), cells, strict=True):
            tapered = samples if self._taper is None else samples * self._taper
            self._correlator(tapered, -self.span.start, out)
        noise, missing = NoiseFloor.of(cells[0]), None
        scales = np.ones(len(cells), np.float32)
        for channel in range(1, len(cells)):
            scales[channel] = math.sqrt(noise.power / NoiseFloor.of(cells[channel]).power)
            cells[channel] *= scales[channel]
        if not (frame.is_filled or frame.valid.all()):
            missing = search.missing_share(frame.holes(), np.array(region.lags))
            # The median is that of a typical lag. The threshold must suit the fullest one.
            typical = max(1 - float(np.median(missing)), _LEAST_RECEIVED)
            noise = noise.scaled(max(1 - float(missing.min()), _LEAST_RECEIVED) / typical)
        whole = cells[0].copy(order="K")
        ambiguity = whole[region.index_of(self._window)]
        return replace(
            frame,
            cells=cells,
            scales=scales,
            whole_map=whole,
            ambiguity=ambiguity,
            missing=missing,
            noise=noise,
        )
