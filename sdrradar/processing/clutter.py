"""Cancelling leakage and static reflectors by least squares."""

from collections.abc import Callable

import numpy as np

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dd.fft import fast_length
from sdrradar.processing.delay_line import DelayLine
from sdrradar.processing.receiver_faults import cancel_receiver_faults
from sdrradar.processing.toeplitz import ToeplitzInverse

MAX_TAPS = 8192

LOADING = 1e-6
"""Added to the diagonal of the normal equations. It leaves a static path 120 dB down."""

_PASSES = 4


class Canceller:
    """Subtracts the best fit of delayed copies of the probe, and then the receiver's own faults.

    Over one frame of a repeating probe the normal equations are Toeplitz, and one pass solves
    them. A recorded reference or an incomplete frame makes them nearly so, and takes a few.

    Args:
        frame: The probe, taken to repeat until `load` is called.
        taps: The lags at which static paths are cancelled.
        span: The samples to clean, counted from the frame's first.

    Attributes:
        autocorrelation: The first column of the normal equations.
    """

    def __init__(self, frame: Samples, taps: range, span: range) -> None:
        self.taps, self._span, self._length = taps, span, len(frame)
        self._line = DelayLine(taps, span)
        self.context = self._line.context
        self._static: Samples = np.empty(len(span), np.complex64)
        self._first_pass: Samples = np.empty(len(span), np.complex64)
        self._line.load(frame.take(self.context, mode="wrap"))
        self._learn(frame, len(frame))
        self._repeats = True
        self._dc_in_taps: Samples = np.ones(len(span), np.complex64)
        whole = slice(-span.start, len(frame) - span.start)
        gains = self._solve(self._line.correlate(self._dc_in_taps, whole))
        self._line.synthesise(gains, self._dc_in_taps)

    def load(self, context: Samples) -> None:
        """Cancel against these samples of a recorded reference, which cover `context`."""
        self._line.load(context)
        self._learn(context, fast_length(len(context) + len(self.taps)))
        self._repeats = False
        self._dc_in_taps[:] = 0

    def _learn(self, probe: Samples, size: int) -> None:
        power = np.abs(np.fft.fft(probe.astype(complex), size)) ** 2
        self.autocorrelation = np.fft.ifft(power).take(range(len(self.taps)), mode="wrap")
        self.autocorrelation[0] = self.autocorrelation[0].real * (1 + LOADING) + 1e-30
        self._solve = ToeplitzInverse(self.autocorrelation)

    def __call__(
        self,
        samples: Samples,
        valid: range,
        offset: float,
        solve: Callable[[Complex], Complex] | None = None,
    ) -> Real:
        """Clean the span's `samples` in place, and return the amplitude cancelled at each tap.

        Args:
            valid: The samples that were received. The rest are zero, and stay so.
            offset: The oscillator offset that has been removed, in cycles a sample.
            solve: Turns the correlation at each tap into gains, in place of plain least squares.
        """
        first, stop = valid.start - self._span.start, valid.stop - self._span.start
        used = slice(max(first, -self._span.start), min(stop, self._length - self._span.start))
        is_exact = self._repeats and used.stop - used.start == self._length
        for count in range(1 if is_exact else _PASSES):
            correlation = self._line.correlate(samples, used)
            static = self._static if count else self._first_pass
            self._line.synthesise((solve or self._solve)(correlation), static)
            samples -= static
            if count == 0:
                cancelled: Real = np.abs(correlation) / self.autocorrelation[0].real
        cancel_receiver_faults(samples, used, offset, self._first_pass, self._dc_in_taps)
        samples[: max(first, 0)] = samples[stop:] = 0
        return cancelled
