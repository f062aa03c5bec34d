"""One frame on its way through the chain. Each stage fills in more of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol, Self, TypeAlias

import numpy as np

from sdrradar.arrays import Complex, Indices, Mask, Real, Samples, aligned
from sdrradar.dsp.jit import brief_kernel
from sdrradar.dsp.masking import runs_of
from sdrradar.processing.echoes import Echoes, new_echoes
from sdrradar.processing.frozen import replace
from sdrradar.processing.noise import NoiseFloor
from sdrradar.processing.receiver import Response
from sdrradar.processing.result import Interference
from sdrradar.processing.targets import Detection

Weighting: TypeAlias = Callable[[Samples], Samples]
"""A filter on one channel's samples over a frame's span, which leaves its argument as it was."""


class Notch(Protocol):
    def __call__(self, samples: Samples, valid: Mask) -> None:
        """Subtract a carrier from one channel's samples in place, fitted where they are valid."""


class Whitening(Protocol):
    def __call__(self, samples: Samples, power: int = 1) -> None:
        """Filter one channel's samples in place, `power` times over."""

    def rotation(self, samples: Samples) -> Samples:
        """The factor, for each sample, that turns back the phase noise which they show."""

    def shares_passed(self, lags: Real, dopplers: Real) -> Real:
        """The share of each echo's amplitude that one pass keeps. Dopplers are over fs."""

    def noise_let_through(self, lags: Real, dopplers: Real) -> Real:
        """The phase noise that is left in the map at these places, over its thermal noise."""


@dataclass(frozen=True)
class Reference:
    """A recording of what was transmitted round one frame, for a signal that never repeats.

    Attributes:
        samples: One channel, with zeros where nothing was recorded.
        span: What they cover, counted from the frame's first sample.
    """

    samples: Samples
    span: range

    def over(self, span: range) -> Samples:
        """A view of the samples in a narrower span."""
        return self.samples[span.start - self.span.start : span.stop - self.span.start]


def _never() -> bool:
    return False


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame:
    """It owns its arrays, so any number of frames can be in flight.

    Attributes:
        samples: ``[channel, sample]``: the frame, and what the stages need on each side of it.
        span: What `samples` covers, counted from the frame's first sample.
        valid: ``[sample]``, the same for every channel. Where it is False there is a *hole*: the
            sample was not received or cannot be trusted, and is zero.
        reference: What was sent, if that differs from frame to frame.
        coupler: ``[sample]``: the channel that is cabled to the transmitter, if there is one. It
            has the span, the alignment and the holes of `samples`, and is not among them.
        offset: The oscillator offset that sync has removed, in cells of 1/T.
        is_late: Comes true when a live run has no more time for the joint fit.
        wants_channel: False if `whole_map` will not be used, and may be left whitened.
        coupler_profile: ``[lag]``: that channel's map at zero Doppler, from the first lag on.
        coupler_noise_deg: The rms phase noise that it showed, and that has been turned back.
        direct: ``[channel]``: the gain of the direct path, where it calibrates an array.
        cancelled: ``[channel, sample]``: the static paths that have been subtracted.
        static: ``[lag]``: the first channel's map at zero Doppler before that, from
            `first_static_lag` on.
        static_taps: ``[lag]``: the gains of the paths in its `cancelled`, from the same lag on.
        interference: What has been blanked and subtracted.
        blanked: ``[sample]``: under packets. These are holes too, but keep their values.
        may_hide_packets: Its echoes are strong enough for that.
        notches: One for each of those carriers, as static paths and echoes overlap them.
        whitening: For each channel, the filter that takes the static paths' phase noise out.
        phase_noise_deg: The rms of that noise.
        is_filled: The holes hold the strong echoes, which are therefore not modulated.
        distortion: The share of an echo's amplitude that the weighting may still have misplaced.
        response: How the radio shapes every echo.
        cells: ``[channel, doppler, delay]``: the map of the searched region. The fit subtracts
            its echoes from it.
        whole_map: ``[doppler, delay]``: the first channel's, with its echoes, and unwhitened.
        scales: ``[channel]``: what each map was multiplied by, to have the first one's noise.
        ambiguity: ``[doppler, delay]``: the first channel's as it was searched, over the window.
        missing: ``[lag]`` of that region: the share of an echo's energy that falls in holes.
        noise: The first channel's, in the map.
        echoes: In lags and bins.
        clutter_limit: The amplitude that what is left of the static paths could reach at echoes.
        fitted: The echoes come from the joint fit.
        detections: The echoes that are reported, in physical units.
    """

    samples: Samples
    span: range
    valid: Mask
    reference: Reference | None = None
    coupler: Samples | None = None
    offset: float = 0.0
    is_late: Callable[[], bool] = _never
    wants_channel: bool = True

    coupler_profile: Complex | None = None
    coupler_noise_deg: float | None = None
    direct: Complex | None = None
    cancelled: Samples | None = None
    static: Complex | None = None
    first_static_lag: int = 0
    static_taps: Complex | None = None
    interference: Interference | None = None
    blanked: Mask | None = None
    may_hide_packets: bool = False
    notches: tuple[Notch, ...] = ()
    whitening: tuple[Whitening, ...] = ()
    phase_noise_deg: float | None = None
    is_filled: bool = False
    distortion: float = 0.0
    response: Response | None = None

    cells: Samples = field(default_factory=lambda: np.zeros((0, 0, 0), np.complex64))
    whole_map: Samples | None = None
    scales: Real = field(default_factory=lambda: np.ones(1))
    ambiguity: Samples | None = None
    missing: Real | None = None
    noise: NoiseFloor = field(default_factory=NoiseFloor)

    echoes: Echoes = field(default_factory=new_echoes)
    clutter_limit: Callable[[Echoes], Real] | None = None
    fitted: bool = False
    detections: tuple[Detection, ...] = ()

    @classmethod
    def whole(cls, samples: Samples, span: range) -> Self:
        """A frame with no holes, and its own copy of ``[channel, sample]`` or of one channel."""
        copy = np.array(samples, np.complex64, ndmin=2)
        return cls(samples=copy, span=span, valid=np.ones(len(span), bool))

    def index_of(self, span: range) -> slice:
        """Where a narrower span lies along the last axis of `samples`, and in `valid`."""
        return slice(span.start - self.span.start, span.stop - self.span.start)

    def over(self, span: range) -> Samples:
        """A ``[channel, sample]`` view of a narrower span."""
        return self.samples[:, self.index_of(span)]

    def cropped(self, span: range, start: int = 0) -> Self:
        """The frame that begins `start` samples later, over a span. It shares these arrays."""
        index = self.index_of(range(start + span.start, start + span.stop))
        samples, valid = self.samples[:, index], self.valid[index]
        coupler = None if self.coupler is None else self.coupler[index]
        return replace(self, samples=samples, valid=valid, coupler=coupler, span=span)

    @property
    def static_lag(self) -> int:
        """The lag of the strongest static path that was cancelled, or 0."""
        return (
            0 if self.static is None else self.first_static_lag + int(np.abs(self.static).argmax())
        )

    @property
    def usable(self) -> Mask:
        """``[sample]``: valid, and not blanked."""
        return self.valid if self.blanked is None else self.valid & ~self.blanked

    def weighting(
        self, channel: int, used: slice = slice(None), power: int = 1
    ) -> Weighting | None:
        """W, which leaves a channel's noise white and its holes zero. None if `used` needs none.

        Args:
            power: 2 gives WᴴW, the inverse of the noise's covariance, for least squares.
        """
        usable = self.usable
        filters = [partial(notch, valid=usable) for notch in self.notches]
        if self.whitening:
            filters.append(partial(self.whitening[channel], power=power))
        has_holes = not usable[used].all()
        if not (filters or has_holes):
            return None

        holes = runs_of(~usable) if has_holes else np.zeros((0, 2), int)

        def weigh(samples: Samples) -> Samples:
            weighted: Samples = aligned(samples.shape)
            weighted[:] = samples
            _zero(weighted, holes)
            for each in filters:
                each(weighted)
                _zero(weighted, holes)
            return weighted

        return weigh

    def holes(self) -> Indices:
        """``[hole, first or stop]``, counted from the frame's first sample."""
        return np.zeros((0, 2), int) if self.valid.all() else runs_of(~self.valid) + self.span.start


@brief_kernel
def _zero(samples: Samples, runs: Indices) -> None:
    for n in range(len(runs)):
        samples[runs[n, 0] : runs[n, 1]] = 0
