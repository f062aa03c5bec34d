"""A reference that is one unmodulated tone, as a continuous-wave radar sends. It has no range."""

from dataclasses import replace

import numpy as np

from sdrradar.arrays import Complex, Samples
from sdrradar.dd.grid import Grid, Region, Window, union
from sdrradar.dsp.tabulated import SINC_REACH
from sdrradar.probes.probe import Probe
from sdrradar.processing.clutter.canceller import CancelStatic
from sdrradar.processing.frame import Frame
from sdrradar.processing.search import Search
from sdrradar.processing.stage import Stage

_FLAT = 0.99
"""A tone correlates with itself at least this well at every delay, if it is 20 dB over its noise.
The pilot of a silent FM station, the least modulation that gives a range, falls to 0.88."""

_NOISE_BINS = 1024
"""The map is one line, so it reaches this far each way for noise that is clear of sidelobes."""


def is_tone(samples: Samples, period: int | None) -> bool:
    """Whether a transmission is the same at every delay.

    Args:
        period: The samples after which it repeats, with zeros filling them. None if it does not.
    """
    if (period or 0) > len(samples) or not np.isfinite(samples).all() or not samples.any():
        return False
    x = samples.astype(complex)
    # No modulation repeats at all of these, as neighbours in the series have no common factor.
    lag, following = 1, 2
    while lag <= len(x) // 2:
        early, late = (x, np.roll(x, -lag)) if period else (x[:-lag], x[lag:])
        if not abs(np.vdot(early, late)) > _FLAT * np.linalg.norm(early) * np.linalg.norm(late):
            return False
        lag, following = following, lag + following
    return True


class PlainCarrier(Probe):
    """Every echo is reported at zero range, by its Doppler alone.

    Args:
        samples: One period, or a typical frame of a recorded reference that does not repeat.
    """

    name = "carrier"

    def __init__(self, grid: Grid, samples: Samples, *, repeats: bool) -> None:
        super().__init__(grid)
        self._samples, self._repeats = samples, repeats

    def sample(self, count: int) -> Complex:
        places = np.arange(count) * self.grid.frame_samples // count
        return self._samples[places % len(self._samples)]

    @property
    def settings(self) -> dict[str, object]:
        return super().settings | {"waveform": None}

    @property
    def period(self) -> int | None:
        return self.grid.frame_samples if self._repeats else None

    def widest(self, window: Window) -> Window:
        return Window(1 / self.grid.sample_rate, self.grid.sample_rate / 2)

    def _objection(self, window: Window) -> str:
        return "is wider than the sample rate. Lower --max-doppler."

    def region(self, window: Window) -> Region:
        reach = min(_NOISE_BINS, self.grid.frame_samples // 2)
        bins = union(super().region(window).bins, range(-reach, reach + 1))
        return Region(range(-SINC_REACH, SINC_REACH + 2), bins)

    def canceller(self, search: Search, span: range) -> Stage:
        return CancelStatic(self.frame, range(1), span)

    def detector(self, search: Search) -> Stage:
        return _AtZeroLag(super().detector(search), self.region(search.window))


class _AtZeroLag:
    """Shows a detector only the map's line at zero lag, which every other line repeats."""

    def __init__(self, detect: Stage, region: Region) -> None:
        self._detect, self.span = detect, detect.span
        self._line = np.array(region.lags) == 0

    def __call__(self, frame: Frame) -> Frame:
        found = self._detect(replace(frame, cells=frame.cells * self._line))
        found.echoes["lag"] = 0
        return replace(found, cells=frame.cells)
