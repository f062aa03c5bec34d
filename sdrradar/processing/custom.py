"""Stages made of a user's own detector or clutter canceller."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from sdrradar.arrays import Mask, Samples
from sdrradar.errors import InputError
from sdrradar.processing.frame import Frame, Reference
from sdrradar.processing.map import Map
from sdrradar.processing.report import map_of
from sdrradar.processing.search import Search
from sdrradar.processing.targets import Detection


@dataclass(frozen=True, kw_only=True, eq=False)
class Received:
    """What a canceller is given: one frame after sync, with a margin on each side.

    Attributes:
        samples: Complex, ``[channel, sample]``. The canceller may overwrite them.
        valid: ``[sample]``. Where it is False, the sample is missing and reads zero.
        sample_rate: fs in samples a second.
        lags: The delays that are searched, in samples. They reach a little past the window.
    """

    samples: Samples
    valid: Mask
    sample_rate: float
    lags: range
    _span: range = field(repr=False)
    _reference: Reference = field(repr=False)

    def sent(self, lag: int = 0) -> Samples:
        """``[sample]``: what a static path of gain 1, at one of `lags`, would add to a channel."""
        if lag not in self.lags:
            raise InputError(f"Lag {lag} is not among the searched lags, {self.lags}.")
        return self._reference.over(range(self._span.start - lag, self._span.stop - lag)).copy()


Canceller: TypeAlias = Callable[[Received], ArrayLike]
"""Returns the samples with their clutter removed, in the same shape."""

Detector: TypeAlias = Callable[[Map], Iterable[Detection]]
"""Returns the detections in a map, in any order. `Map.detection_at` makes one."""


class CustomCanceller:
    """Runs a `Canceller`, and checks its answer.

    Args:
        lags: Those of the searched region.
        span: The samples to clean, counted from the frame's first.
    """

    def __init__(self, function: Canceller, search: Search, lags: range, span: range) -> None:
        self._function, self._rate, self._lags = function, search.grid.sample_rate, lags
        self.span = span
        context = range(span.start - lags[-1], span.stop - lags[0])
        self._repeating = Reference(search.sent.take(context, mode="wrap"), context)

    def __call__(self, frame: Frame) -> Frame:
        received = Received(
            samples=frame.samples,
            valid=frame.valid.copy(),
            sample_rate=self._rate,
            lags=self._lags,
            _span=frame.span,
            _reference=frame.reference or self._repeating,
        )
        answer = np.asarray(self._function(received))
        if answer.dtype.kind not in "iufc":
            raise InputError(f"The canceller must return the samples. It gave {answer!s:.40}.")
        samples = np.array(answer, np.complex64, ndmin=2, order="C")
        if samples.shape != frame.samples.shape or not np.isfinite(samples).all():
            raise InputError(
                f"The canceller must return finite samples of shape {frame.samples.shape}. "
                f"It gave shape {samples.shape}, with {np.sum(~np.isfinite(samples))} not finite."
            )
        return replace(frame, samples=samples * frame.valid)


@dataclass(frozen=True)
class CustomDetector:
    """Runs a `Detector`, and sets a frame's `detections` to its answer, strongest first."""

    function: Detector
    search: Search
    span = range(0)

    def __call__(self, frame: Frame) -> Frame:
        picture = map_of(frame, self.search)
        assert picture is not None
        answer = self.function(picture)
        found = list(answer) if isinstance(answer, Iterable) else [answer]
        if wrong := [each for each in found if not isinstance(each, Detection)]:
            raise InputError(
                f"The detector must return Detections, and gave a {type(wrong[0]).__name__}. "
                "Make each with map.detection_at(row, column)."
            )
        return replace(frame, detections=tuple(sorted(found, key=lambda each: -each.snr_db)))
