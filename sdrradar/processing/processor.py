"""The chain that one aligned frame goes through: clutter, cross-ambiguity, detection."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.dd.batches import BatchCorrelator
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.probes.chirp_pairs import ChirpPairs
from sdrradar.probes.reference import Reference
from sdrradar.processing.cfar import noise_power
from sdrradar.processing.clutter import MAX_TAPS, Canceller
from sdrradar.processing.curves import SINC_REACH
from sdrradar.processing.detector import Found, LobeDetector
from sdrradar.processing.echoes import ECHO, as_detections
from sdrradar.processing.peaks import Conditions
from sdrradar.processing.residue import Residue
from sdrradar.processing.result import Detection, Map
from sdrradar.processing.ridges import RidgeDetector
from sdrradar.processing.setup import Setup
from sdrradar.processing.static_ridges import StaticRidges
from sdrradar.units import delay_of

_LEAST_SIDE_CELLS = 64
"""A smaller window is searched in a map this large, to measure the noise round it."""


@dataclass(frozen=True)
class Frame:
    """One frame, with the samples round it that the processor needs.

    Attributes:
        samples: They cover `Processor.span`, and are overwritten.
        valid: Those that were received, counted from the frame's first. The rest are zero.
        offset: The oscillator offset that has been removed, in cells of 1/T.
        reference: A recorded reference's samples over `Processor.reference_span`.
        is_aligned: False if sync has no lock, so that delays mean nothing.
    """

    samples: Samples
    valid: range
    offset: float = 0.0
    reference: Samples | None = None
    is_aligned: bool = True


@dataclass(frozen=True)
class Observation:
    """What one frame showed. `fitted` says whether the joint fit gave the detections."""

    map: Map
    detections: tuple[Detection, ...]
    fitted: bool


class Processor:
    """Keeps buffers and plans, but nothing of one frame affects the next.

    Attributes:
        span: The samples that a frame needs, counted from its first.
        reference_span: The same for a recorded reference.
    """

    def __init__(self, setup: Setup) -> None:
        probe, grid = setup.probe, setup.grid
        self.setup = setup
        self._window = setup.window.region(grid)
        self._region = _searched(setup)
        self._correlator = probe.correlator(self._region)
        spans = [self._correlator.span, range(grid.frame_samples)]
        self._detector: LobeDetector | RidgeDetector
        if isinstance(probe, ChirpPairs):
            self._detector = RidgeDetector(probe, setup)
            spans.append(self._detector.cuts.span)
        else:
            self._detector = LobeDetector(setup, self._region)
        self.span = range(min(s.start for s in spans), max(s.stop for s in spans))
        self.reference_span = range(grid.frame_samples)
        self._canceller: Canceller | None = None
        self._static_ridges: StaticRidges | None = None
        if setup.clutter:
            self._prepare_cancelling()
        self._taper = setup.taper().take(self.span, mode="wrap") if setup.hann else None
        self._energy_before = np.cumsum(np.append(0, np.abs(probe.frame) ** 2), dtype=float)
        self._delays: Real = np.array(self._window.lags) / grid.sample_rate + delay_of(
            setup.range_offset
        )
        self._dopplers: Real = np.array(self._window.bins) * grid.bin_width

    def _prepare_cancelling(self) -> None:
        frame, detector = self.setup.probe.frame, self._detector
        if isinstance(detector, RidgeDetector):
            self._canceller = Canceller(frame, detector.cuts.region.lags, self.span)
            lags = self.setup.grid.oversampling
            self._static_ridges = StaticRidges(detector.cuts, self._canceller, frame, lags)
        else:
            most = min(MAX_TAPS, self.setup.probe.repeat_samples)
            self._canceller = Canceller(frame, self._region.lags[:most], self.span)
        self.reference_span = self._canceller.context

    def missing_share(self, valid: range, lags: Real | int = 0) -> Real:
        """The share of an echo's energy, at each lag, that lies outside the `valid` samples."""
        before = self._energy_before
        first, stop = (
            before.take(np.subtract(end, lags), mode="clip") for end in (valid.start, valid.stop)
        )
        share: Real = 1 - (stop - first) / before[-1]
        return share

    def __call__(
        self, frame: Frame, is_late: Callable[[], bool] = lambda: False, earlier: Map | None = None
    ) -> Observation:
        """Process a frame.

        Args:
            is_late: If it comes true, the joint fit gives way to peaks.
            earlier: A map to show again, to save time, if detection does not need a new one.
        """
        start = -self.span.start
        if frame.reference is not None:
            self._load(frame.reference)
        residue = self._cancel(frame) if frame.is_aligned else None
        found = None
        if frame.is_aligned and isinstance(self._detector, RidgeDetector):
            found = self._detector(frame.samples, start, residue, is_late)
            if earlier:
                return self._observed(found, earlier.ambiguity)
        if self._taper is not None:
            np.multiply(frame.samples, self._taper, out=frame.samples)
        ambiguity = self._correlator(frame.samples, start)
        shown = ambiguity[self._region.index_of(self._window)].copy(order="K")
        if frame.is_aligned and isinstance(self._detector, LobeDetector):
            found = self._detector(ambiguity.T, self._conditions(frame), residue, is_late)
        return self._observed(
            found or Found(np.zeros(0, ECHO), noise_power(ambiguity), self.setup.fit), shown
        )

    def _observed(self, found: Found, ambiguity: Samples) -> Observation:
        picture = Map(
            ambiguity=ambiguity,
            delay_s=self._delays,
            doppler_hz=self._dopplers,
            carrier_hz=self.setup.carrier,
            noise=found.noise,
        )
        return Observation(
            picture, as_detections(found.echoes, found.noise, self.setup), found.fitted
        )

    def _load(self, reference: Samples) -> None:
        assert isinstance(self._correlator, BatchCorrelator)
        self._correlator.load(
            reference[-self.reference_span.start :][: self.setup.grid.frame_samples]
        )
        if self._canceller:
            self._canceller.load(reference)

    def _cancel(self, frame: Frame) -> Residue | None:
        if self._canceller is None:
            return None
        grid, start = self.setup.grid, -self.span.start
        solve = self._static_ridges.solver(frame.samples, start) if self._static_ridges else None
        static = self._canceller(
            frame.samples, frame.valid, frame.offset / grid.frame_samples, solve
        )
        return Residue(static, self._canceller.taps.start, grid.oversampling)

    def _conditions(self, frame: Frame) -> Conditions:
        is_whole = frame.valid.start <= 0 and frame.valid.stop >= self.span.stop
        missing = None if is_whole else self.missing_share(frame.valid, np.array(self._region.lags))
        return Conditions(missing, frame.offset * DOPPLER_OVERSAMPLING, self.setup.clutter)


def _searched(setup: Setup) -> Region:
    """The window, with a margin in which to interpolate and to see the echoes just outside."""
    grid, window = setup.grid, setup.window.region(setup.grid)
    if isinstance(setup.probe, ChirpPairs):
        return window  # Their map is only shown: detection has cuts of its own.
    margin = SINC_REACH + math.ceil(2 * min(grid.oversampling, 16))
    least = min(math.ceil(_LEAST_SIDE_CELLS * grid.oversampling), grid.period_samples)
    lags = range(-margin, max(window.lags.stop + margin, least - margin))
    if isinstance(setup.probe, Reference) and grid.periods == 1:
        # One pulse's ambiguity may be a ridge, whose highest point would wander into a margin.
        return Region(lags, window.bins)
    least = DOPPLER_OVERSAMPLING * min(_LEAST_SIDE_CELLS, grid.periods if grid.periods > 1 else 16)
    margin = max(SINC_REACH + 2 * DOPPLER_OVERSAMPLING, (least - len(window.bins)) // 2)
    return Region(lags, window.bins).widened(0, margin)
