"""The zero-Doppler cut of each chirp's own cross-ambiguity, which all of its ridges cross."""

import math

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.ambiguity import energy
from sdrradar.dd.grid import Region
from sdrradar.probes.chirp_pairs import ChirpPairs
from sdrradar.processing.delay_line import DelayLine
from sdrradar.processing.setup import Setup

_LEAST_LAGS = 1024
_MARGIN_CELLS = 12


class Cuts:
    """A target at (τ, ν) peaks at τ − ν/a in the cut of a chirp of slope a.

    Attributes:
        window: The lags at which targets in the window can peak.
        region: The lags of the cuts, which leave room to measure the noise.
        span: The samples that are read, counted from the frame's first.
        segments: Each chirp's samples in the frame.
        matched: Each chirp, tapered.
    """

    def __init__(self, probe: ChirpPairs, setup: Setup) -> None:
        grid = probe.grid
        self.segments = probe.segments(grid.frame_samples)
        self.matched = [(probe.frame * setup.taper())[each] for each in self.segments]
        spill = math.ceil(
            setup.window.max_doppler / probe.chirplets[0].ridge_slope * grid.sample_rate
        )
        self.window = Region(setup.window.region(grid).lags, range(1)).widened(spill, 0)
        wanted = min(_LEAST_LAGS, len(self.matched[0])) - len(self.window.lags)
        self.region = self.window.widened(
            max(math.ceil(_MARGIN_CELLS * grid.oversampling), wanted // 2), 0
        )
        lags = self.region.lags
        self.span = range(lags.start, lags.stop + grid.frame_samples)
        self._lines = []
        for segment, matched in zip(self.segments, self.matched, strict=True):
            line = DelayLine(lags, range(lags.start, lags.stop + len(matched)))
            scaled = matched / (energy(probe.frame[segment]) or 1)
            line.load(np.pad(scaled, (len(lags) - 1, len(lags))))
            self._lines.append(line)

    def __call__(self, samples: Samples, start: int) -> Samples:
        """The cuts of the frame at `samples[start]`, as ``[chirp, lag]``, scaled as a map is."""
        lags = self.region.lags
        cuts = np.empty((len(self._lines), len(lags)), np.complex64)
        for cut, line, segment in zip(cuts, self._lines, self.segments, strict=True):
            nearby = samples[start + segment.start + lags.start : start + segment.stop + lags.stop]
            cut[:] = line.correlate(nearby, slice(0, len(nearby)))
        return cuts
