"""What every fast cross-ambiguity has in common."""

from abc import ABC, abstractmethod

import numpy as np

from sdrradar.arrays import Complex, Samples, aligned
from sdrradar.dd.grid import Region
from sdrradar.dsp.jit import brief_kernel


class Correlator(ABC):
    """Computes `dd.cross_ambiguity`, Eq. (5), over one region for one probe.

    It keeps scratch buffers, so one thread uses it at a time.

    Attributes:
        region: The lags and bins of the map.
        span: The samples that it reads, counted from the frame's first.
    """

    def __init__(self, region: Region, span: range) -> None:
        self.region = region
        self.span = span

    def __call__(self, samples: Samples, start: int, out: Samples | None = None) -> Samples:
        """The ``[doppler, delay]`` map of the frame that begins at `samples[start]`.

        Args:
            out: Where to write it, from `empty_maps`.
        """
        first, stop = start + self.span.start, start + self.span.stop
        if first < 0 or stop > len(samples):
            raise ValueError(f"the correlator reads samples {first} to {stop} of {len(samples)}")
        cells = empty_maps(1, self.region)[0] if out is None else out
        self._correlate(np.ascontiguousarray(samples[first:stop], np.complex64), cells.T)
        return cells

    def load(self, probe: Complex) -> None:
        """Correlate against another frame of the same length from now on."""
        raise NotImplementedError(f"{type(self).__name__} is built for one waveform")

    @abstractmethod
    def _correlate(self, samples: Samples, spectra: Samples) -> None:
        """From exactly the samples in `span`, write each lag's Doppler spectrum to its row."""


def empty_maps(channels: int, region: Region) -> Samples:
    """``[channel, doppler, delay]``, stored with Doppler contiguous, as the FFTs produce it."""
    return aligned((channels, *region.shape[::-1])).transpose(0, 2, 1)


@brief_kernel
def transpose_weighted(
    flat: Samples, stride: int, weights: Samples, out: Samples, column: int
) -> None:
    """out[k, column + n] = weights[n] · flat[n·stride + k], in tiles that stay in the cache."""
    tile = 8  # The samples in one cache line.
    for first in range(0, len(out), tile):
        rows = out[first : first + tile]
        for n in range(len(weights)):
            start, weight = np.uint64(n * stride + first), weights[n]
            for k in range(len(rows)):
                rows[k, np.uint64(column + n)] = weight * flat[start + np.uint64(k)]
