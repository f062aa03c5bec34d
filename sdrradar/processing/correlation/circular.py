"""The cross-ambiguity with a probe that repeats, from one period's worth of samples."""

from collections.abc import Iterator

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.ambiguity import energy
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dsp.fft import Fft
from sdrradar.dsp.resample import shift_frequency, tone
from sdrradar.processing.correlation.correlator import Correlator


class CircularRows:
    """Σₙ y[n]·x*[(n−k) mod L]·exp(−j2πln/(sL))/Σ|x|² at every lag k, for one bin l at a time.

    A whole cell of Doppler is a shift of the spectrum by one, so each row costs one inverse FFT.

    Args:
        sent: x, of L samples.
        steps: s, the bins in 1/L cycles a sample.
    """

    def __init__(self, sent: Samples, lags: range, steps: int = DOPPLER_OVERSAMPLING) -> None:
        self._length, self._lags, self._steps = len(sent), lags, steps
        self._forward, self._inverse = Fft(1, len(sent)), Fft(1, len(sent), inverse=True)
        self.load(sent)

    def load(self, sent: Samples) -> None:
        """Take another x. Zeros fill a shorter one."""
        self._forward.source[0] = np.pad(sent, (0, self._length - len(sent)))
        scale = np.float32(self._length * (energy(sent) or 1))
        self._matched = self._forward()[0].conj() / scale

    def __call__(self, samples: Samples, bins: range) -> Iterator[tuple[Samples, int]]:
        """A map of one row for each bin, with that bin."""
        length, steps = self._length, self._steps
        for first in bins[:steps]:
            shift_frequency(samples[:length], -first / (steps * length), self._forward.source[0])
            spectrum = self._forward()[0]
            for cells, shift in enumerate(range(first, bins.stop, steps)):
                for source, target in _wrapped_runs(cells, length, length):
                    out = self._inverse.source[0, target]
                    np.multiply(spectrum[source], self._matched[target], out=out)
                row, runs = self._inverse(), _wrapped_runs(self._lags[0], len(self._lags), length)
                yield np.hstack([row[:, source] for source, _ in runs]), shift


def _wrapped_runs(first: int, count: int, length: int) -> Iterator[tuple[slice, slice]]:
    """Of `count` items from the `first` of a ring: each run's place in it, and among them."""
    done = 0
    while done < count:
        start = (first + done) % length
        run = min(length - start, count - done)
        yield slice(start, start + run), slice(done, done + run)
        done += run


class CircularCorrelator(Correlator):
    """Eq. (5) over the frame's own samples, where an echo that runs off their end begins them.

    It suits a file that holds a single period, and so only part of any one echo of it.
    """

    def __init__(self, probe: Samples, region: Region) -> None:
        super().__init__(region, range(len(probe)))
        self._rows = CircularRows(probe, region.lags)

    def _correlate(self, samples: Samples, spectra: Samples) -> None:
        lags, bins, length = self.region.lags, self.region.bins, len(samples)
        for row, shift in self._rows(samples, bins):
            # Eq. (5) counts time from the middle of the echo.
            cycles = shift / (DOPPLER_OVERSAMPLING * length)
            phase = 2 * np.pi * cycles * (lags.start + length / 2)
            spectra[:, shift - bins.start] = row[0] * tone(cycles, len(lags), phase)
