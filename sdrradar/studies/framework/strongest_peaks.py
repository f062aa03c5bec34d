"""The paper's estimator: the highest peaks of the map, with no threshold or sidelobe test."""

import numpy as np
from scipy.ndimage import maximum_filter

from sdrradar.arrays import Real, Samples
from sdrradar.dd.grid import Region, Window
from sdrradar.probes.chirp_pairs import ChirpPairs
from sdrradar.probes.probe import Probe
from sdrradar.processing.correlation.batches import BatchCorrelator
from sdrradar.processing.correlation.correlator import Correlator
from sdrradar.processing.detection.subcell import interpolate_peaks


def parts_of(probe: Probe) -> list[Samples]:
    """The signals that are correlated separately: each chirp of a pair, or else the whole frame."""
    if not isinstance(probe, ChirpPairs):
        return [probe.frame]
    segments = probe.segments(len(probe.frame))
    parts = [np.zeros_like(probe.frame) for _ in segments]
    for part, segment in zip(parts, segments, strict=True):
        part[segment] = probe.frame[segment]
    return parts


def correlators_of(probe: Probe, region: Region) -> list[Correlator]:
    """One for each of the probe's parts, all on the same grid of lags and bins."""
    if isinstance(probe, ChirpPairs):
        return [BatchCorrelator(part, region) for part in parts_of(probe)]
    return [probe.correlator(region)]


def intersection(magnitudes: Real) -> Real:
    """The geometric mean of ``[part, ...]`` maps, which is high only where every part's is."""
    mean: Real = np.prod(magnitudes, axis=0, dtype=float) ** (1 / len(magnitudes))
    return mean


class StrongestPeaks:
    """Finds every local maximum of the parts' `intersection`, and interpolates its position.

    The search reaches one sample past the window, so that a target on its edge is kept. The maps
    reach one further, as a maximum is compared with its neighbours.
    """

    def __init__(self, probe: Probe, window: Window) -> None:
        self._grid = probe.grid
        self._region = window.region(probe.grid).widened(2, 2)
        self._correlators = correlators_of(probe, self._region)

    def __call__(self, samples: Samples, start: int) -> Real:
        """``[peak, delay in s or Doppler in Hz]``, highest first, of the frame at `start`."""
        level = intersection(np.abs([each(samples, start) for each in self._correlators]))
        is_peak = (level == maximum_filter(level, 3)) & (level > 0)
        indices = np.ascontiguousarray(np.argwhere(is_peak[1:-1, 1:-1])[:, ::-1] + 1)
        # The noise and the correlations bear only on standard errors, which are not used.
        peaks = interpolate_peaks(level.astype(np.complex64), indices, 1.0, (0.5, 0.5))
        peaks = peaks[np.argsort(-np.abs(peaks["gain"]), kind="stable")]
        delays = (peaks["lag"] + self._region.lags.start) / self._grid.sample_rate
        dopplers = (peaks["bin"] + self._region.bins.start) * self._grid.bin_width
        return np.column_stack([delays, dopplers])
