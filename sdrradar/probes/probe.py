"""The base classes of every waveform. Other packages may subclass them."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Self

import numpy as np

from sdrradar.arrays import Complex, Samples
from sdrradar.dd.gaussian import shape
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Grid, Region, Window
from sdrradar.dd.lattice import Lattice
from sdrradar.dsp.tabulated import SINC_REACH
from sdrradar.errors import InputError
from sdrradar.processing.clutter.canceller import MAX_TAPS, CancelStatic
from sdrradar.processing.correlation.batches import BatchCorrelator
from sdrradar.processing.correlation.correlator import Correlator
from sdrradar.processing.detection.detector import DetectPeaks
from sdrradar.processing.estimation.lobe import Lobe
from sdrradar.processing.search import Search
from sdrradar.processing.stage import Stage
from sdrradar.units import as_typed

_LEAST_SIDE_CELLS, _LEAST_SINGLE_CELLS = 64, 16
"""A smaller window is searched in a map with this many cells a side, which give its noise to 0.1
dB. A frame of one period has no Doppler period to bound it, and takes the second number of
Dopplers."""

_MARGIN_CELLS, _MAX_LAGS_A_CELL = 2, 16
"""An echo this far outside the window has its main lobe in it. A narrow-band reference has very
wide cells, so the margin is bounded."""

_ROUNDING = 1e-6
"""The relative excess allowed in a window that was typed in decimals."""

_LOBE_CELLS, _LOBE_TOLERANCE = 3, 0.02
"""A main lobe is the Gaussian one if within so many cells it differs by less than this share of its
peak. That is 7 dB under the distortion which the fit allows by default."""


class Probe(ABC):
    """One frame of a waveform that repeats without a gap.

    A subclass must give `sample`. Everything else has a default that suits any waveform. The
    same grid must always give the same samples, or no recording could be replayed: seed any noise.

    Attributes:
        grid: The bandwidth B, duration T, delay period τp and sample rate that were asked for.
        name: What ``--waveform`` and recordings call it. By default that is its entry point's
            name, or else the class's.
        coherent_intervals: The equal parts of a frame that are each integrated on their own.
        needs_map: Its detector reads the map, and not only the samples.
    """

    name = ""
    coherent_intervals = 1
    needs_map = True

    def __init__(self, grid: Grid) -> None:
        self.grid = grid

    @abstractmethod
    def sample(self, count: int) -> Complex:
        """The waveform at `count` evenly spaced instants from −T/2, at any scale."""

    def widest(self, window: Window) -> Window:
        """The largest window in which targets can be told apart; of this shape, if it matters."""
        return Window(self.grid.delay_period, self.grid.doppler_period / 2)

    def correlator(self, region: Region) -> Correlator:
        """The fastest accurate way to compute a map of the region."""
        return BatchCorrelator(self.frame, region)

    @cached_property
    def frame(self) -> Samples:
        """The frame's samples, scaled so that the largest is at the DAC's full scale of 1."""
        count = self.grid.frame_samples
        samples = np.asarray(self.sample(count))
        if samples.shape != (count,) or not np.isfinite(samples).all() or not samples.any():
            raise InputError(
                f"{type(self).__name__}.sample({count}) must return {count} finite samples, "
                f"not all zero. It returned shape {samples.shape}."
            )
        return np.asarray(samples / np.abs(samples).max(), np.complex64)

    # What follows is how the chain is built for this probe, and may change between releases.

    @classmethod
    def for_window(
        cls, grid: Grid, window: Window, root: int | None, given: tuple[bool, bool]
    ) -> tuple[Self, Window]:
        """The probe, and the window with any side that is too wide narrowed if it was a default.

        Args:
            root: ``--spread-root``, if that was given.
            given: Whether the user gave the window's delay, and its Doppler.
        """
        probe = cls(grid)
        widest = probe.widest(window)
        return probe, Window(
            window.max_delay if given[0] else min(window.max_delay, widest.max_delay),
            window.max_doppler if given[1] else min(window.max_doppler, widest.max_doppler),
        )

    @property
    def settings(self) -> dict[str, object]:
        """The settings beside the grid's that give this probe again."""
        return {"waveform": self.name, "spread_root": None}

    def check(self, window: Window) -> None:
        """Raise `InputError` if targets in the window could not be told apart."""
        widest = self.widest(window)
        excess = max(window.max_delay / widest.max_delay, window.max_doppler / widest.max_doppler)
        if excess > 1 + _ROUNDING:
            raise InputError(f"The window {as_options(window)} {self._objection(window)}")

    def _objection(self, window: Window) -> str:
        return (
            "breaks the crystallization condition, so targets would alias. "
            f"Stay within {as_options(self.widest(window))}, or change --delay-period."
        )

    @property
    def period(self) -> int | None:
        """The samples after which the transmission repeats exactly, or None if it never does."""
        return self.grid.frame_samples

    @property
    def coherent_time(self) -> float:
        """The time in s whose inverse is the Doppler resolution."""
        return self.grid.duration / self.coherent_intervals

    @property
    def lattice(self) -> Lattice | None:
        """That of its symbols, if it has symbols under the Gaussian filter."""
        return None

    def lobe(self, *, hann: bool = False) -> Lobe | None:
        """The model of one echo in its map, or None if the joint fit has none."""
        return None

    @property
    def can_fit(self) -> bool:
        """Whether ``--estimator fit`` works."""
        return self.lobe() is not None

    def region(self, window: Window) -> Region:
        """The window, with a margin in which to interpolate, and to measure the noise."""
        grid, inner = self.grid, window.region(self.grid)
        margin = SINC_REACH + math.ceil(_MARGIN_CELLS * min(grid.oversampling, _MAX_LAGS_A_CELL))
        least = min(math.ceil(_LEAST_SIDE_CELLS * grid.oversampling), grid.period_samples)
        lags = range(-margin, max(inner.lags.stop + margin, least - margin))
        cells = min(_LEAST_SIDE_CELLS, grid.periods) if grid.periods > 1 else _LEAST_SINGLE_CELLS
        margin = max(
            SINC_REACH + _MARGIN_CELLS * DOPPLER_OVERSAMPLING,
            (DOPPLER_OVERSAMPLING * cells - len(inner.bins)) // 2,
        )
        return Region(lags, inner.bins).widened(0, margin)

    def canceller(self, search: Search, span: range) -> Stage:
        """The stage that cancels static paths over a span of samples."""
        taps = self.region(search.window).lags[: min(MAX_TAPS, self.period or MAX_TAPS)]
        return CancelStatic(self.frame, taps, span)

    def detector(self, search: Search) -> Stage:
        """The stage that finds its echoes."""
        return DetectPeaks(search, self.region(search.window), is_round=self.can_fit)


class LatticeProbe(Probe):
    """Symbols 1/B apart under the Gaussian filter. A subclass must give `symbols`.

    If its main lobe is measured to be the pulsone's, the joint fit works too.
    """

    @abstractmethod
    def symbols(self) -> Complex:
        """s, at t = n/B for MN values of n from −⌊MN/2⌋. MN is ``self.grid.cells``."""

    def sample(self, count: int) -> Complex:
        symbols = np.asarray(self.symbols(), complex)
        if symbols.shape != (self.grid.cells,):
            raise InputError(
                f"{type(self).__name__}.symbols() must return MN = {self.grid.cells} symbols. "
                f"It returned shape {symbols.shape}."
            )
        if not np.isfinite(symbols).all() or not symbols.any():
            raise InputError(f"{type(self).__name__}.symbols() must be finite, and not all zero.")
        return shape(symbols, count)

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice.of_symbols(np.asarray(self.symbols(), complex))

    def lobe(self, *, hann: bool = False) -> Lobe | None:
        return self._gaussian_lobe(hann) if self.can_fit else None

    @cached_property
    def can_fit(self) -> bool:
        return Lobe.suits(self.grid) and self._has_gaussian_lobe()

    def _gaussian_lobe(self, hann: bool) -> Lobe:
        # The symbols' power repeats as often in a frame as the lattice does in Doppler.
        return Lobe.gaussian(self.grid, self.lattice.doppler_period, hann=hann)

    def _has_gaussian_lobe(self) -> bool:
        lags, bins = math.ceil(_LOBE_CELLS * self.grid.oversampling), _LOBE_CELLS * 2
        correlator = BatchCorrelator(self.frame, Region(range(1), range(1)).widened(lags, bins))
        misfit = correlator(self.frame.take(correlator.span, mode="wrap"), -correlator.span.start)
        place, gain = np.array([[lags, bins]], float), np.array([[-1 + 0j]])
        self._gaussian_lobe(hann=False).add(misfit.T[None], -bins, place, gain, _LOBE_TOLERANCE**2)
        return bool(np.abs(misfit).max() < _LOBE_TOLERANCE)


def as_options(window: Window) -> str:
    """The command-line options for a window, rounded inwards to three digits."""
    delay, doppler = (_round_down(x) for x in (window.max_delay, window.max_doppler))
    return f"--max-delay {as_typed(delay, 's')} --max-doppler {as_typed(doppler, 'Hz')}"


def _round_down(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return math.floor(value / step * (1 + 1e-12)) * step
