"""Acquisition: a coarse search of every delay, at every offset, for paths that might be direct."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.processing.correlation.circular import CircularRows
from sdrradar.processing.correlation.correlator import Correlator
from sdrradar.processing.detection.subcell import interpolate_peaks, local_maxima
from sdrradar.processing.noise import NOISE_SAMPLES, NoiseFloor

MAX_OFFSET_CELLS = 500
"""Offsets are searched this far at most. Each cell can cost four FFTs of the whole frame."""

_CANDIDATES = 12
"""Each costs about two frames' measurement. It allows for a few movers above the direct path."""

_FALSE_CANDIDATES = 1e-4
"""The chance that noise alone gives a candidate in one search."""

_DYNAMIC_RANGE = 1e-6
"""Peaks more than 60 dB under the strongest cannot be told from its sidelobes."""

_SAME_LAGS, _SAME_CELLS = 2, 1.5
"""Peaks this close lie on one main lobe."""

_FAR_WEIGHT = 0.9
"""A recorded reference may happen to repeat, and then fits at many skews. A far one must be a
decibel stronger, since it would cost frames at the file's ends."""

_MAX_MAP_SAMPLES, _LONG_DELAYS = 2**24, 1 / 4
"""A search is made as a map while that fits in memory, and its delays are under this share of the
frame. Beyond, batches overlap so much that transforming the whole frame is faster."""


class Acquisition:
    """Finds the strongest peaks of the cross-ambiguity.

    Args:
        sent: One frame of the probe.
        lags: The delays to search.
        max_offset: The reach on each side, in cells of 1/T.
        correlator: Builds the probe's own correlator for a region.
        repeats: The transmission repeats with the frame. Otherwise the lags span at most a frame.
        near: If it is given, a peak within this many lags of 0 wins a tie.

    Attributes:
        span: The samples that `candidates` reads, counted from lag 0.
    """

    def __init__(
        self,
        sent: Samples,
        lags: range,
        max_offset: float,
        correlator: Callable[[Region], Correlator],
        *,
        repeats: bool,
        near: int = 0,
    ) -> None:
        bins = round(DOPPLER_OVERSAMPLING * max_offset)
        self._region = region = Region(lags, range(-bins, bins + 1))
        self._factor = math.log(region.size / _FALSE_CANDIDATES)
        self._correlator: Correlator | None = None
        self._weights = (
            np.where(np.abs(lags) > near, _FAR_WEIGHT, 1) if near else np.ones(len(lags))
        )
        self._is_circular = False
        if len(lags) <= _LONG_DELAYS * len(sent) and region.size <= _MAX_MAP_SAMPLES:
            self._correlator = correlator(region)
            self.span = self._correlator.span
        elif repeats:
            self._circular, self.span = CircularRows(sent, lags), range(len(sent))
            self._is_circular = len(lags) >= len(sent)
        else:
            # With as many zeros as the frame is long, nothing wraps, and a bin is one of the FFT's.
            self.span = range(lags.start, lags.start + DOPPLER_OVERSAMPLING * len(sent))
            padded = np.pad(sent, (0, len(self.span) - len(sent)))
            self._circular = CircularRows(padded, range(len(lags)), steps=1)

    def load(self, sent: Samples) -> None:
        """Look for another frame of a transmission that does not repeat."""
        (self._correlator or self._circular).load(sent)

    def candidates(self, samples: Samples, start: int) -> list[tuple[int, float]]:
        """The lag from `samples[start]` and the offset in cells of each peak, strongest first."""
        peaks = [
            peak
            for cells, first_bin in self._maps(samples, start)
            for peak in self._peaks(cells, first_bin)
        ]
        best: list[tuple[int, float]] = []
        for _, lag, offset in sorted(peaks, reverse=True):
            if not any(
                abs(lag - k) <= _SAME_LAGS and abs(offset - at) < _SAME_CELLS for k, at in best
            ):
                best.append((lag, offset))
            if len(best) == _CANDIDATES:
                break
        return best

    def strongest_at(self, samples: Samples, start: int, offset: float) -> int | None:
        """The lag of the highest peak at one offset in cells. None if that is no short cut."""
        if not self._is_circular:
            return None
        shift = round(DOPPLER_OVERSAMPLING * offset)
        ((cells, _),) = self._circular(samples[start:], range(shift, shift + 1))
        return self._region.lags[int(np.abs(cells).argmax())]

    def _maps(self, samples: Samples, start: int) -> Iterator[tuple[Samples, int]]:
        """The region as one ``[doppler, delay]`` map or a row at a time, with the first bin."""
        if self._correlator:
            yield self._correlator(samples, start), self._region.bins.start
        else:
            yield from self._circular(samples[start + self.span.start :], self._region.bins)

    def _peaks(self, cells: Samples, first_bin: int) -> list[tuple[float, int, float]]:
        """The height, lag and offset of a map's highest peaks."""
        # One row has its samples on one axis, and `NoiseFloor` thins two.
        stride = max(cells.size // NOISE_SAMPLES, 1) if len(cells) == 1 else 1
        noise = NoiseFloor.of(cells[:, ::stride]).power
        threshold = max(self._factor * noise, _DYNAMIC_RANGE * float(np.abs(cells).max()) ** 2)
        places = local_maxima(cells, threshold)
        heights = np.abs(interpolate_peaks(cells, places, noise, (0, 0))["gain"])
        heights *= self._weights[places[:, 0]]
        return [
            (
                float(heights[n]),
                self._region.lags[places[n, 0]],
                (int(places[n, 1]) + first_bin) / DOPPLER_OVERSAMPLING,
            )
            for n in np.argsort(-heights)[:_CANDIDATES]
        ]
