"""The stage that cancels static paths, and the receiver's DC and IQ image with them."""

import numpy as np

from sdrradar.arrays import Samples, aligned
from sdrradar.processing.clutter.receiver_faults import cancel_receiver_faults
from sdrradar.processing.clutter.static_fit import Solver, StaticFit
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace

MAX_TAPS = 8192
"""Factorising costs the square of the taps, and this many take about half a second."""


class CancelStatic:
    """Subtracts the static paths from each channel of a frame, and sets `cancelled` and `static`.

    Given a frame again, with new holes or a whitening, it subtracts what the first fit missed.

    Args:
        sent: One frame of the probe.
        taps: The lags at which static paths are cancelled.
        span: The samples to clean, counted from the frame's first.
    """

    def __init__(self, sent: Samples, taps: range, span: range) -> None:
        self.span, self._length = span, len(sent)
        self._fit = StaticFit(sent, taps, span)
        # The taps take part of any DC with them, which must not be subtracted twice.
        self._dc_in_taps: Samples = aligned((len(span),))
        self._fit.subtract(np.ones(len(span), np.complex64), self._dc_in_taps)

    def __call__(self, frame: Frame) -> Frame:
        fit = self._fit
        if frame.reference is not None and frame.cancelled is None:
            fit.load(frame.reference.over(fit.context))
            self._dc_in_taps[:] = 0
        cancelled, fits = aligned(frame.samples.shape), []
        usable, offset = frame.usable, frame.offset / self._length
        for channel, (samples, static) in enumerate(zip(frame.samples, cancelled, strict=True)):
            earlier = None if frame.cancelled is None else frame.cancelled[channel]
            weigh = frame.weighting(channel, fit.frame, power=2)
            solve = self._solver(samples, earlier)
            fits.append(fit.subtract(samples, static, earlier, weigh, solve))
            cancel_receiver_faults(
                samples, frame.valid, usable, fit.frame, offset, static, self._dc_in_taps
            )
        profile, taps = fits[0]
        return replace(
            frame,
            cancelled=cancelled,
            static=profile if frame.static is None else frame.static,
            first_static_lag=fit.taps.start,
            static_taps=taps if frame.static_taps is None else taps + frame.static_taps,
        )

    def _solver(self, samples: Samples, cancelled: Samples | None) -> Solver | None:
        """For a subclass that fits only some taps of one channel, of which part may be gone."""
        return None
