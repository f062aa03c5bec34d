"""A probe through a tapped delay line, and the adjoint of that, by overlap-save."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sdrradar.arrays import Complex, Samples, aligned
from sdrradar.dsp.fft import Fft, group_rows, scale_rows
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.simd import LANES, load, store


class DelayLine:
    """The matrix X[i, k] = x[i − k], for the samples i in `span` and the lags k in `taps`.

    Attributes:
        context: The samples of x that `load` takes, counted from the frame's first.
    """

    def __init__(self, taps: range, span: range) -> None:
        self.context = range(span.start - taps[-1], span.stop - taps[0])
        # At this size, at least 55% of each transform is new samples.
        size = max(1 << (9 * len(taps) // 4).bit_length(), 1024)
        self._hop = (size - len(taps)) // LANES * LANES
        self._taps, self._history = len(taps), size - self._hop
        blocks = math.ceil(len(span) / self._hop)
        rows = group_rows(blocks, size)
        groups = math.ceil(blocks / rows)
        self._starts = range(0, groups * rows * self._hop, rows * self._hop)
        self._forward, self._inverse = Fft(rows, size), Fft(rows, size, inverse=True)
        self._taps_forward, self._taps_inverse = Fft(1, size), Fft(1, size, inverse=True)
        self._spectra = aligned((groups, rows, size))
        self._spectra[:] = 0

    def load(self, context: Samples) -> None:
        """Take x, over `context`."""
        _, rows, size = self._spectra.shape
        before = self._history + 1 - self._taps
        padded = np.pad(context, (before, self._starts.stop + self._taps - 1 - len(context)))
        blocks = sliding_window_view(padded, size)[:: self._hop]
        for group, spectra in enumerate(self._spectra):
            self._forward.source[:] = blocks[group * rows :][:rows]
            spectra[:] = self._forward()
        self._forward.source[:] = 0

    def correlate(self, samples: Samples, used: slice) -> Complex:
        """Xᴴy, over only the `used` part of the span's `samples` y. One value a tap."""
        total, wanted = self._taps_inverse.source[0], np.ascontiguousarray(samples[used])
        total[:] = 0
        for spectra, start in zip(self._spectra, self._starts, strict=True):
            _cut(wanted, start - used.start, self._history, self._forward.source)
            _add_products(self._forward(), spectra, total)
        return np.asarray(self._taps_inverse()[0, : self._taps] / len(total), complex)

    def synthesise(self, gains: Complex, out: Samples) -> None:
        """Write Xh over the span, for the `gains` h of the taps."""
        taps = self._taps_forward.source[0]
        taps[: len(gains)] = gains / len(taps)
        response = self._taps_forward()[0]
        for spectra, start in zip(self._spectra, self._starts, strict=True):
            scale_rows(spectra, response, self._inverse.source)
            _join(self._inverse(), self._history, out[start:])


@kernel
def _cut(samples: Samples, first: int, history: int, blocks: Samples) -> None:
    """Fill each block after its history from `samples[first]` on, with zeros outside them."""
    hop = blocks.shape[1] - history
    for row in range(len(blocks)):
        start = first + row * hop
        early = min(max(-start, 0), hop)
        blocks[row, history : history + early] = 0
        source, target = samples[max(start, 0) :], blocks[row, history + early :]
        for i in range(0, len(target), LANES):
            store(target, i, load(source, i))


@kernel
def _join(blocks: Samples, history: int, out: Samples) -> None:
    """Lay the blocks end to end without their history, as far as `out` reaches."""
    hop = blocks.shape[1] - history
    for row in range(len(blocks)):
        source, target = blocks[row, history:], out[row * hop : (row + 1) * hop]
        for i in range(0, len(target), LANES):
            store(target, i, load(source, i))


@kernel
def _add_products(first: Samples, second: Samples, total: Samples) -> None:
    for row in range(len(first)):
        one, other = first[row], second[row]
        for i in range(0, len(total), LANES):
            store(total, i, load(total, i) + load(one, i) * load(other, i).conjugate())
