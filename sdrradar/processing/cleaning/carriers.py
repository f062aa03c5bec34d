"""Narrow-band excision: finding other transmitters' carriers, and subtracting them."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solveh_banded

from sdrradar.arrays import Complex, Indices, Mask, Real, Samples
from sdrradar.dsp.fft import Fft, fast_length
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.resample import tone
from sdrradar.processing.frame import Weighting
from sdrradar.processing.search import Search

MAX_CARRIERS = 8
"""Each costs about as much as cancelling the static paths does."""

_BANDS, _NEIGHBOURS = 256, 4
"""The spectrum is cut into about this many bands. The peak of each is compared with those of so
many bands on each side, over which an echo's spectrum hardly changes."""

_STANDS_OUT = 8.0
"""Over the neighbours' median peak. In noise those peaks are at 4 to 8 times the mean, so noise
never passes, and a carrier that does not is too weak to show in the map."""

_KNOTS, _LEAST_KNOT_SAMPLES = 128, 256
"""A carrier's amplitude is followed as a straight line between knots. So many let it drift by ten
Doppler cells and still be cancelled to −35 dB, and they take under 0.4% of an echo."""


@dataclass(frozen=True, eq=False)
class Carrier:
    """A carrier: its frequency in cycles a sample, its power, and a tone at that frequency."""

    frequency: float
    power: float
    wave: Samples


class CarrierRemover:
    """A carrier is a spectral peak that stands alone.

    The echo of a periodic probe has lines too, but they come in a comb across its band. Each band
    here is wider than the comb's spacing, so each has a like peak.
    """

    def __init__(self, search: Search, span: range) -> None:
        self._fft = Fft(1, fast_length(len(span)))
        size = self._fft.source.shape[1]
        self._band = max(size // _BANDS, 2 * size // search.grid.period_samples, 1)
        self._step = max(len(span) // _KNOTS, _LEAST_KNOT_SAMPLES)
        self._fft.source[0, : len(span)] = search.sent.take(span, mode="wrap")
        # A probe's own lone line, as of a tone, is not interference. Nor is its echo's, beside it.
        own = self._lone_bands()[0]
        self._is_own: Mask = own | np.roll(own, 1) | np.roll(own, -1)

    def __call__(self, samples: Samples, valid: Mask) -> list[Carrier]:
        """Subtract the carriers from ``[channel, sample]`` in place, fitted where it is `valid`."""
        np.multiply(samples[0], valid, out=self._fft.source[0, : len(valid)])
        is_lone, bins, peaks, thresholds = self._lone_bands()
        bands = np.flatnonzero(is_lone & ~self._is_own)
        found, count = [], int(np.count_nonzero(valid))
        for band in bands[np.argsort(-peaks[bands])][:MAX_CARRIERS]:
            frequency = float(bins[band] / self._fft.source.shape[1] + 0.5) % 1 - 0.5
            wave = tone(frequency, len(valid))
            # It may have been a sidelobe of a stronger one, which is now gone.
            if abs(complex(np.vdot(wave * valid, samples[0]))) ** 2 > thresholds[band]:
                energies = [_subtract(channel, wave, valid, self._step) for channel in samples]
                found.append(Carrier(frequency, energies[0] / count, wave))
        return found

    def notch(self, carriers: list[Carrier], valid: Mask) -> Weighting:
        """The same subtraction as a filter, since static paths and echoes overlap the carriers."""

        def filtered(samples: Samples) -> Samples:
            samples = samples.copy()
            for carrier in carriers:
                _subtract(samples, carrier.wave, valid, self._step)
            return samples

        return filtered

    def _lone_bands(self) -> tuple[Mask, Indices, Real, Real]:
        """For each band of the FFT's source: whether it stands out, its peak's bin and power, and
        the power that it had to pass."""
        spectrum = self._fft()[0]
        count = -(-len(spectrum) // self._band)
        bins, peaks = np.empty(count, np.int64), np.empty(count)
        _band_peaks(spectrum, self._band, bins, peaks)
        nearby = sliding_window_view(np.pad(peaks, _NEIGHBOURS, mode="wrap"), 2 * _NEIGHBOURS + 1)
        thresholds = _STANDS_OUT * np.median(nearby, axis=1)
        return peaks > thresholds, bins, peaks, thresholds


def _subtract(samples: Samples, wave: Samples, valid: Mask, step: int) -> float:
    """Subtract `wave` times the best linear spline with knots `step` apart. Returns its energy."""
    knots = (len(samples) - 1) // step + 2
    banded, products = np.zeros((2, knots)), np.zeros(knots, complex)
    _normal_equations(samples, wave, valid, step, banded, products)
    # A slight penalty on each slope bridges knots that lie wholly in holes.
    stiffness = 1e-4 * step
    banded[0] += 2 * stiffness
    banded[0, [0, -1]] -= stiffness * (1 - 1e-6)
    banded[1] -= stiffness
    gains = solveh_banded(banded, products, lower=True, check_finite=False)
    _subtract_spline(samples, wave, step, gains.astype(np.complex64))
    return float(np.vdot(gains, products).real)


@kernel
def _band_peaks(spectrum: Samples, band: int, bins: Indices, peaks: Real) -> None:
    for n in range(len(bins)):
        values, highest, where = spectrum[n * band : (n + 1) * band], -1.0, 0
        for i in range(len(values)):
            power = np.float64(values[i].real) ** 2 + np.float64(values[i].imag) ** 2
            if power > highest:
                highest, where = power, i
        bins[n], peaks[n] = n * band + where, highest


@kernel
def _normal_equations(
    samples: Samples, wave: Samples, valid: Mask, step: int, banded: Real, products: Complex
) -> None:
    """The spline's tridiagonal Gram matrix, in LAPACK's lower form, and its right-hand side."""
    for knot in range(len(products) - 1):
        first = knot * step
        piece, turning, is_valid = samples[first : first + step], wave[first:], valid[first:]
        count = mean = square = real = imag = real_moment = imag_moment = np.float32(0)
        for i in range(len(piece)):
            weight, place = np.float32(is_valid[i]), np.float32(i) / np.float32(step)
            value = piece[i] * turning[i].conjugate() * weight
            count, mean, square = count + weight, mean + weight * place, square + weight * place**2
            real, real_moment = real + value.real, real_moment + value.real * place
            imag, imag_moment = imag + value.imag, imag_moment + value.imag * place
        banded[0, knot] += count - 2 * mean + square
        banded[0, knot + 1] += square
        banded[1, knot] = mean - square
        products[knot] += complex(real - real_moment, imag - imag_moment)
        products[knot + 1] += complex(real_moment, imag_moment)


@kernel
def _subtract_spline(samples: Samples, wave: Samples, step: int, gains: Samples) -> None:
    for knot in range(len(gains) - 1):
        piece, turning = samples[knot * step : (knot + 1) * step], wave[knot * step :]
        gain, slope = gains[knot], (gains[knot + 1] - gains[knot]) / np.float32(step)
        for i in range(len(piece)):
            piece[i] -= turning[i] * (gain + slope * np.float32(i))
