"""What every fast cross-ambiguity has in common."""

from abc import ABC, abstractmethod

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.grid import Region
from sdrradar.dd.jit import brief_kernel


class Correlator(ABC):
    """Computes `cross_ambiguity` over one region, for one probe, into a buffer that it reuses.

    Attributes:
        region: The lags and bins of the map.
        span: The samples that it reads, counted from the frame's first.
    """

    def __init__(self, region: Region, span: range) -> None:
        self.region = region
        self.span = span
        # Each lag's bins are contiguous, which is how the Doppler FFTs leave them.
        self._map: Samples = np.zeros((len(region.lags), len(region.bins)), np.complex64)

    def __call__(self, samples: Samples, start: int) -> Samples:
        """The ``[doppler, delay]`` map of the frame at `samples[start]`, valid until the next."""
        first, stop = start + self.span.start, start + self.span.stop
        if first < 0 or stop > len(samples):
            raise ValueError(f"the correlator reads samples {first} to {stop} of {len(samples)}")
        self._correlate(np.ascontiguousarray(samples[first:stop], np.complex64))
        return self._map.T

    @abstractmethod
    def _correlate(self, samples: Samples) -> None:
        """Fill `_map` from exactly the samples in `span`."""


@brief_kernel
def transpose_weighted(flat: Samples, stride: int, weights: Samples, out: Samples) -> None:
    """out[k, n] = weights[n] · flat[n·stride + k], in tiles that stay in the cache."""
    tile = 8
    for first in range(0, len(out), tile):
        rows = out[first : first + tile]
        for n in range(len(weights)):
            start, weight = np.uint64(n * stride + first), weights[n]
            for k in range(len(rows)):
                rows[k, n] = weight * flat[start + np.uint64(k)]
