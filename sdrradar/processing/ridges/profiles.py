"""Each chirp's range profile: the zero-Doppler cut of its own cross-ambiguity."""

import math
from collections.abc import Sequence

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.ambiguity import energy
from sdrradar.dd.grid import Region
from sdrradar.dsp.delay_line import DelayLine
from sdrradar.processing.search import Search

_LEAST_LAGS = 1024
"""However narrow the window, a profile has enough lags to give its noise to about 0.5 dB."""

_MARGIN_CELLS = 12
"""Beyond the window, to interpolate in and to see the echoes whose sidelobes reach it."""


class RangeProfiles:
    """A target at (τ, ν) peaks at τ − ν/a in the profile of a chirp of slope a, by Eq. (27).

    Args:
        segments: Each chirp's samples in the frame.
        slopes: Each chirp's a in Hz/s, the gentlest first.

    Attributes:
        window: The lags at which targets in the window can peak.
        region: The lags of the profiles, as a map of one bin.
        span: The samples that are read, counted from the frame's first.
        matched: Each chirp, tapered.
    """

    def __init__(self, search: Search, segments: Sequence[slice], slopes: Sequence[float]) -> None:
        grid, tapered = search.grid, search.sent * search.taper
        self.segments, self.slopes = segments, slopes
        self.matched = [tapered[each] for each in segments]
        spill = math.ceil(search.window.max_doppler / slopes[0] * grid.sample_rate)
        self.window = Region(search.window.region(grid).lags, range(1)).widened(spill, 0)
        wanted = min(_LEAST_LAGS, len(self.matched[0])) - len(self.window.lags)
        self.region = self.window.widened(
            max(math.ceil(_MARGIN_CELLS * grid.oversampling), wanted // 2), 0
        )
        lags = self.region.lags
        self.span = range(lags.start, lags.stop + grid.frame_samples)
        self._lines = []
        for segment, matched in zip(segments, self.matched, strict=True):
            line = DelayLine(lags, range(lags.start, lags.stop + len(matched)))
            scaled = matched / (energy(search.sent[segment]) or 1)
            line.load(np.pad(scaled, (len(lags) - 1, len(lags))))
            self._lines.append(line)

    def __call__(self, samples: Samples, start: int) -> Samples:
        """``[chirp, lag]`` for the frame at `samples[start]`, so that a gain h peaks at h."""
        lags = self.region.lags
        profiles = np.empty((len(self._lines), len(lags)), np.complex64)
        for profile, line, segment in zip(profiles, self._lines, self.segments, strict=True):
            nearby = samples[start + segment.start + lags.start : start + segment.stop + lags.stop]
            profile[:] = line.correlate(nearby, slice(0, len(nearby)))
        return profiles
