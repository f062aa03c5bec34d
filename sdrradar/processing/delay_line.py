"""A probe through a tapped delay line, and the adjoint of that, by overlap-save."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sdrradar.arrays import Complex, Samples
from sdrradar.dd.fft import Fft, fast_length
from sdrradar.dd.jit import kernel


class DelayLine:
    """The matrix X[i, k] = x[i − k], for the samples i in `span` and the lags k in `taps`.

    Attributes:
        context: The samples of x that `load` takes, counted from the frame's first.
    """

    def __init__(self, taps: range, span: range) -> None:
        self.context = range(span.start - taps[-1], span.stop - taps[0])
        self._history = len(taps) - 1
        size = fast_length(max(4 * len(taps), 1024))
        self._hop = size - self._history
        self._starts = range(0, len(span), self._hop)
        self._forward, self._inverse = Fft(1, size), Fft(1, size, inverse=True)
        self._spectra = np.zeros((math.ceil(len(span) / self._hop), size), np.complex64)

    def load(self, context: Samples) -> None:
        size = self._spectra.shape[1]
        blocks = sliding_window_view(np.pad(context, (0, size)), size)
        for spectrum, start in zip(self._spectra, self._starts, strict=True):
            self._forward.source[0] = blocks[start]
            spectrum[:] = self._forward()[0]

    def correlate(self, samples: Samples, used: slice) -> Complex:
        """Xᴴy, over only the `used` part of the span's samples."""
        block, total = self._forward.source[0], np.zeros(self._spectra.shape[1], np.complex64)
        block[: self._history] = 0
        piece = block[self._history :]
        for spectrum, start in zip(self._spectra, self._starts, strict=True):
            first, stop = max(start, used.start), min(start + self._hop, used.stop)
            if first < stop:
                if stop - first < self._hop:
                    piece[:] = 0
                piece[first - start : stop - start] = samples[first:stop]
                _add_products(self._forward()[0], spectrum, total)
        return np.fft.ifft(total.astype(complex))[: self._history + 1]

    def synthesise(self, gains: Complex, out: Samples) -> None:
        """Write Xh over the span."""
        size = self._spectra.shape[1]
        response = (np.fft.fft(gains, size) / size).astype(np.complex64)
        for spectrum, start in zip(self._spectra, self._starts, strict=True):
            np.multiply(spectrum, response, out=self._inverse.source[0])
            piece = out[start : start + self._hop]
            piece[:] = self._inverse()[0, self._history : self._history + len(piece)]


@kernel
def _add_products(first: Samples, second: Samples, total: Samples) -> None:
    for i in range(len(total)):
        total[i] += first[i] * second[i].conjugate()
