"""The stage that cancels static paths, and the receiver's DC and IQ image with them."""

import numpy as np

from sdrradar.arrays import Samples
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
        self._dc_in_taps, *_ = self._fit.subtract(np.ones(len(span), np.complex64))

    def __call__(self, frame: Frame) -> Frame:
        fit = self._fit
        if frame.reference is not None and frame.cancelled is None:
            fit.load(frame.reference.over(fit.context))
            self._dc_in_taps[:] = 0
        cancelled, profiles, taps = [], [], []
        for channel, samples in enumerate(frame.samples):
            earlier = None if frame.cancelled is None else frame.cancelled[channel]
            solve = self._solver(samples, earlier)
            static, profile, gains = fit.subtract(
                samples, frame.weighting(channel, fit.frame, power=2), solve
            )
            if earlier is not None:
                static += earlier
            offset = frame.offset / self._length
            cancel_receiver_faults(
                samples, frame.valid, frame.usable, fit.frame, offset, static, self._dc_in_taps
            )
            cancelled.append(static)
            profiles.append(profile)
            taps.append(gains)
        return replace(
            frame,
            cancelled=np.stack(cancelled) if len(cancelled) > 1 else cancelled[0][None],
            static=profiles[0] if frame.static is None else frame.static,
            first_static_lag=fit.taps.start,
            static_taps=taps[0] if frame.static_taps is None else taps[0] + frame.static_taps,
        )

    def _solver(self, samples: Samples, cancelled: Samples | None) -> Solver | None:
        """For a subclass that fits only some taps of one channel, of which part may be gone."""
        return None
