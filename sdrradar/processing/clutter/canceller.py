"""The stage that cancels static paths, and the receiver's DC and IQ image with them."""

from dataclasses import replace

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.processing.clutter.receiver_faults import cancel_receiver_faults
from sdrradar.processing.clutter.static_fit import Solver, StaticFit
from sdrradar.processing.frame import Frame

MAX_TAPS = 8192
"""Factorising costs the square of the taps, and this many take about half a second."""


class CancelStatic:
    """Subtracts the static paths from each channel of a frame, and sets its `static`.

    Args:
        sent: One frame of the probe.
        taps: The lags at which static paths are cancelled.
        span: The samples to clean, counted from the frame's first.
    """

    def __init__(self, sent: Samples, taps: range, span: range) -> None:
        self.span, self._length = span, len(sent)
        self._fit = StaticFit(sent, taps, span)
        # The taps take part of any DC with them, which must not be subtracted twice.
        self._dc_in_taps, _ = self._fit.subtract(np.ones(len(span), np.complex64))

    def __call__(self, frame: Frame) -> Frame:
        fit, valid = self._fit, frame.valid
        if frame.reference is not None:
            fit.load(frame.reference.over(fit.context))
            self._dc_in_taps[:] = 0
        weigh = None if valid[fit.frame].all() else (lambda samples: samples * valid)
        profiles = []
        for samples in frame.samples:
            static, profile = fit.subtract(samples, weigh, self._solver(samples))
            offset = frame.offset / self._length
            cancel_receiver_faults(samples, valid, fit.frame, offset, static, self._dc_in_taps)
            profiles.append(profile)
        return replace(frame, static=np.abs(profiles[0]), first_static_lag=fit.taps.start)

    def _solver(self, samples: Samples) -> Solver | None:
        """For a subclass that fits only some taps of one channel's samples."""
        return None
