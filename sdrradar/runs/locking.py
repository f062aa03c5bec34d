"""Cutting frames where the direct path says that they begin."""

import math
from dataclasses import replace

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.resample import REACH
from sdrradar.probes.probe import LatticeProbe
from sdrradar.probes.recorded import Recorded
from sdrradar.processing.acquisition import Acquisition
from sdrradar.processing.direct_path import PathMeter
from sdrradar.processing.levels import clean
from sdrradar.processing.processor import Processor
from sdrradar.runs.framer import Cut, Framer
from sdrradar.stream.source import Source

EARLY_LAGS = 16
"""How long before the first sample a frame may have begun."""

_MOST_MISSING = 0.005
_BALANCED, _BESIDE_SLOW_ECHO = 0.005, 0.05
_EAGER_SEARCHES = 3
_SEARCH_EVERY = 4
"""A search costs about as much as a frame lasts, so after a few failures most frames skip it."""


class LockingFramer(Framer):
    """Searches for the direct path after each gap or loss of lock, and follows it in between."""

    def __init__(self, processor: Processor) -> None:
        setup, grid = processor.setup, processor.setup.grid
        self._meter = PathMeter(setup.probe.frame, grid.oversampling)
        margin = self._meter.margin
        super().__init__(processor, margin)
        lags = range(-EARLY_LAGS, setup.probe.repeat_samples - EARLY_LAGS + 2)
        if isinstance(setup.probe, Recorded):
            furthest = min(max(processor.span.stop - self._length, 1024), self._length // 2)
            lags = range(-furthest, furthest)
        offset, is_coarse = setup.max_offset * grid.duration, isinstance(setup.probe, LatticeProbe)
        self._acquisition = Acquisition(setup.probe.frame, lags, offset, is_coarse)
        self._searched = range(lags.start - margin, self._acquisition.span.stop + margin)
        self.reach = range(lags.start + self.span.start, lags.stop + self.span.stop)
        self._search_samples: Samples = np.zeros(len(self._searched), np.complex64)
        self._aligned: Samples = np.zeros(len(processor.span), np.complex64)

    def start(self, source: Source, position: int = 0, reference: Source | None = None) -> None:
        super().start(source, position, reference)
        self._has_locked = False
        self._enter()

    def _enter(self) -> None:
        self._lead = self._skew = self._failures = 0
        self._offset: float | None = None
        self._is_fresh = False

    def _wanted(self) -> int:
        return max(self.span.stop, self._searched.stop * (self._offset is None))

    def _holds_frame(self) -> bool:
        if self._offset is None:
            return super()._holds_frame()
        held = self.cursor.available.stop - self._lead
        missing = self._processor.missing_share(range(held))
        return bool(held >= 0.75 * self._length and missing <= _MOST_MISSING)

    def _cut(self) -> Cut | None:
        if self._offset is None:
            is_due = self._failures < _EAGER_SEARCHES or self._failures % _SEARCH_EVERY == 0
            return None if is_due and self._search() else self._unlocked()
        valid, levels = self._read()
        self._follow_reference()
        start, span = -self.span.start, self._processor.span
        path = self._meter.measure(self._samples, start, self._offset)
        was_fresh, self._is_fresh = self._is_fresh, False
        if path is None or (path.is_broken and valid.start <= 0 and valid.stop >= self._length):
            self._enter()
            return self._unlocked() if was_fresh else None
        path.align(self._samples, start, self._length, span, self._aligned)
        # Near an end, the interpolation reaches past the samples.
        spoilt = REACH + math.ceil(abs(path.slide))
        valid = range(valid.start - round(path.lag) + spoilt, valid.stop - round(path.lag) - spoilt)
        frame = self._frame(self._aligned, valid, self._lead - self._skew, path.offset)
        cut = self._finish(frame, levels, path)
        drift = round(path.lag + path.slide)
        self._lead, self._skew, self._offset = self._lead + drift, self._skew + drift, path.offset
        return cut

    def _unlocked(self) -> Cut | None:
        self._failures += 1
        cut = super()._cut()
        return cut and replace(cut, frame=replace(cut.frame, is_aligned=False))

    def _search(self) -> bool:
        samples, zero = self._search_samples, -self._searched.start
        self.cursor.read(self._searched.start, samples)
        clean(samples)
        if (reference := self._follow_reference()) is not None:
            self._acquisition.load(reference)
        span, best = self._acquisition.span, None
        # A slow echo beside the direct path unbalances it too. That is allowed for once it is
        # known that there is a direct path, and no better one turns up.
        most = _BESIDE_SLOW_ECHO if self._has_locked else _BALANCED
        for lag, offset in self._acquisition.candidates(
            samples[zero + span.start : zero + span.stop]
        ):
            path = self._meter.measure(samples, zero + lag, offset)
            if path and path.imbalance < most:
                best, most = (lag + round(path.lag), path.offset), _BALANCED
                if path.imbalance < _BALANCED:
                    break
        if best:
            self._lead, self._offset = best
            self._skew, self._is_fresh, self._has_locked = self._lead, True, True
        return best is not None

    def _follow_reference(self) -> Samples | None:
        """Have the meter look for this frame of a recorded reference, and return it."""
        if self._reference is None:
            return None
        self._read_reference(self._lead - self._skew)
        frame = self._reference_samples[-self._processor.reference_span.start :][: self._length]
        self._meter.load(frame)
        return frame
