"""Acquisition: a coarse search of every delay, at every offset, for paths that might be direct."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dsp.fft import Fft
from sdrradar.dsp.resample import tone
from sdrradar.processing.correlation.correlator import Correlator
from sdrradar.processing.detection.subcell import interpolate_peaks, local_maxima
from sdrradar.processing.noise import NoiseFloor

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
        repeats: The transmission repeats with the frame.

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
    ) -> None:
        bins = round(DOPPLER_OVERSAMPLING * max_offset)
        self._region = region = Region(lags, range(-bins, bins + 1))
        self._factor = math.log(region.size / _FALSE_CANDIDATES)
        self._correlator: Correlator | None = None
        if repeats and (len(lags) > _LONG_DELAYS * len(sent) or region.size > _MAX_MAP_SAMPLES):
            self._circular, self.span = _CircularCorrelator(sent, lags), range(len(sent))
        else:
            self._correlator = correlator(region)
            self.span = self._correlator.span

    def load(self, sent: Samples) -> None:
        """Look for another frame of a transmission that does not repeat."""
        assert self._correlator
        self._correlator.load(sent)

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

    def _maps(self, samples: Samples, start: int) -> Iterator[tuple[Samples, int]]:
        """The region as one ``[doppler, delay]`` map or a row at a time, with the first bin."""
        if self._correlator:
            yield self._correlator(samples, start), self._region.bins.start
        else:
            yield from self._circular.rows(samples[start:], self._region.bins)

    def _peaks(self, cells: Samples, first_bin: int) -> list[tuple[float, int, float]]:
        """The height, lag and offset of a map's highest peaks."""
        noise = NoiseFloor.of(cells).power
        highest = float(np.abs(cells).max()) ** 2
        places = local_maxima(cells, max(self._factor * noise, _DYNAMIC_RANGE * highest))
        heights = np.abs(interpolate_peaks(cells, places, noise, (0, 0))["gain"])
        return [
            (
                float(heights[n]),
                self._region.lags[places[n, 0]],
                (int(places[n, 1]) + first_bin) / DOPPLER_OVERSAMPLING,
            )
            for n in np.argsort(-heights)[:_CANDIDATES]
        ]


class _CircularCorrelator:
    """Correlates one frame's worth of samples with a repeating probe, at one offset at a time.

    A whole cell of offset is a shift of the spectrum by one, so each row costs one inverse FFT.
    """

    def __init__(self, sent: Samples, lags: range) -> None:
        self._length, self._lags = len(sent), np.array(lags)
        self._forward, self._inverse = Fft(1, len(sent)), Fft(1, len(sent), inverse=True)
        self._forward.source[0] = sent
        self._matched = self._forward()[0].conj() / np.float32(len(sent) ** 2)

    def rows(self, samples: Samples, bins: range) -> Iterator[tuple[Samples, int]]:
        """A map of one row for each bin, with that bin."""
        length = self._length
        for first in bins[:DOPPLER_OVERSAMPLING]:
            turning = tone(-first / (DOPPLER_OVERSAMPLING * length), length)
            np.multiply(samples[:length], turning, out=self._forward.source[0])
            spectrum = self._forward()[0]
            for cells, shift in enumerate(range(first, bins.stop, DOPPLER_OVERSAMPLING)):
                np.multiply(np.roll(spectrum, -cells), self._matched, out=self._inverse.source[0])
                yield self._inverse().take(self._lags, axis=1, mode="wrap"), shift
