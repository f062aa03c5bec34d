"""A probe through a tapped delay line, and the adjoint of that, by overlap-save."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sdrradar.arrays import Complex, Samples
from sdrradar.dsp.fft import Fft
from sdrradar.dsp.jit import brief_kernel

_GROUP_SAMPLES = 2**14
"""Samples transformed at once: enough to hide the cost of a call, and few enough for the cache."""


class DelayLine:
    """The matrix X[i, k] = x[i − k], for the samples i in `span` and the lags k in `taps`.

    Attributes:
        context: The samples of x that `load` takes, counted from the frame's first.
    """

    def __init__(self, taps: range, span: range) -> None:
        self.context = range(span.start - taps[-1], span.stop - taps[0])
        self._history = len(taps) - 1
        # At this size, at least 55% of each transform is new samples.
        size = max(1 << (9 * len(taps) // 4).bit_length(), 1024)
        self._hop = size - self._history
        blocks = math.ceil(len(span) / self._hop)
        groups = math.ceil(blocks * size / _GROUP_SAMPLES)
        rows = math.ceil(blocks / groups)
        self._starts = range(0, groups * rows * self._hop, rows * self._hop)
        self._forward, self._inverse = Fft(rows, size), Fft(rows, size, inverse=True)
        self._spectra = np.zeros((groups, rows, size), np.complex64)

    def load(self, context: Samples) -> None:
        """Take x, over `context`."""
        _, rows, size = self._spectra.shape
        padded = np.pad(context, (0, self._starts.stop + self._history - len(context)))
        blocks = sliding_window_view(padded, size)[:: self._hop]
        for group, spectra in enumerate(self._spectra):
            self._forward.source[:] = blocks[group * rows :][:rows]
            spectra[:] = self._forward()
        self._forward.source[:] = 0

    def correlate(self, samples: Samples, used: slice) -> Complex:
        """Xᴴy, over only the `used` part of the span's `samples` y. One value a tap."""
        total, count = np.zeros(self._spectra.shape[2], np.complex64), self._starts.step
        for spectra, start in zip(self._spectra, self._starts, strict=True):
            first, stop = max(start, used.start), min(start + count, used.stop)
            if first < stop:
                piece = samples[first:stop]
                if len(piece) < count:
                    piece = np.zeros(count, np.complex64)
                    piece[first - start : stop - start] = samples[first:stop]
                self._forward.source[:, self._history :] = piece.reshape(-1, self._hop)
                _add_products(self._forward(), spectra, total)
        return np.fft.ifft(total.astype(complex))[: self._history + 1]

    def synthesise(self, gains: Complex, out: Samples) -> None:
        """Write Xh over the span, for the `gains` h of the taps."""
        size, count = self._spectra.shape[2], self._starts.step
        response = (np.fft.fft(gains, size) / size).astype(np.complex64)
        for spectra, start in zip(self._spectra, self._starts, strict=True):
            np.multiply(spectra, response, out=self._inverse.source)
            blocks, piece = self._inverse()[:, self._history :], out[start : start + count]
            if len(piece) == count:
                piece.reshape(blocks.shape)[:] = blocks
            else:
                piece[:] = blocks.ravel()[: len(piece)]


@brief_kernel
def _add_products(first: Samples, second: Samples, total: Samples) -> None:
    for row in range(len(first)):
        for i in range(len(total)):
            total[i] += first[row, i] * second[row, i].conjugate()
