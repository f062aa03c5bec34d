"""Narrow-band excision: finding other transmitters' carriers, and subtracting them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solveh_banded

from sdrradar.arrays import Complex, Indices, Mask, Real, Samples
from sdrradar.dd.ambiguity import energy
from sdrradar.dsp.fft import Fft, fast_length
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.resample import tone
from sdrradar.processing.search import Search

MAX_CARRIERS = 8
"""Each costs about as much as cancelling the static paths does."""

_BANDS, _NEIGHBOURS = 256, 4
"""The spectrum is cut into about this many bands. The peak of each is compared with those of so
many bands on each side, over which an echo's spectrum hardly changes."""

_STANDS_OUT = 8.0
"""Over the neighbours' median peak. In noise those peaks are at 4 to 8 times the mean, so noise
never passes, and a carrier that does not is too weak to show in the map."""

_OWN_BANDS = 1.5
"""A peak this near to a carrier is its leftover, which is as wide as the window is narrow in
delay."""

_NOISE_PEAK, _HARMLESS = 5.0, 0.02
"""Taking those peaks at this, a carrier is left alone if it would raise no cell of the map by more
than this share of the noise."""

_SEGMENT_SAMPLES, _MAX_SEGMENTS = 2**17, 4
"""An FFT that outgrows the cache is three times slower, so a long frame is taken in segments. With
four, a frequency is still found within two Doppler cells."""

_KNOTS, _LEAST_KNOT_SAMPLES = 128, 256
"""A carrier's amplitude is followed as a straight line between knots. So many let it drift by ten
Doppler cells and still be cancelled to −35 dB, and they take under 0.4% of an echo."""


@dataclass(frozen=True, eq=False)
class Carrier:
    """A carrier that was found, and the `Notch` for it.

    Attributes:
        frequency: In cycles a sample.
        wave: A tone at that frequency, over the span.
        step: The samples between the knots of its amplitude.
    """

    frequency: float
    power: float
    wave: Samples
    step: int

    def __call__(self, samples: Samples, valid: Mask) -> None:
        _subtract(samples, self.wave, valid, self.step)


class CarrierRemover:
    """A carrier is a spectral peak that stands alone.

    The echo of a periodic probe has lines too, but they come in a comb across its band. Each band
    here is wider than the comb's spacing, so each has a like peak.
    """

    def __init__(self, search: Search, span: range) -> None:
        segments = min(-(-len(span) // _SEGMENT_SAMPLES), _MAX_SEGMENTS)
        self._fft = Fft(segments, size := fast_length(len(span) / segments))
        self._band = max(size // _BANDS, 2 * size // search.grid.period_samples, 1)
        self._step = max(len(span) // _KNOTS, _LEAST_KNOT_SAMPLES)
        self._fft.source.ravel()[: len(span)] = sent = search.sent.take(span, mode="wrap")
        # A probe's own lone line, as of a tone, is not interference. Nor is its echo's, beside it.
        own, _, peaks, _ = self._lone_bands()
        # The most of a tone's energy, in each band, that one cell of the map can gather.
        self._gathered: Real = segments * peaks / (len(span) * energy(sent))
        self._is_own: Mask = own | np.roll(own, 1) | np.roll(own, -1)

    def __call__(
        self, samples: Samples, valid: Mask, known: Sequence[float], dc: float | None
    ) -> list[Carrier]:
        """Subtract the carriers from ``[channel, sample]`` in place, fitted where it is `valid`.

        Args:
            known: The frequencies of those that were subtracted before.
            dc: Where the receiver's DC was cancelled, if it was. That leaves a faint line.
        """
        np.multiply(samples[0], valid, out=self._fft.source.ravel()[: len(valid)])
        is_lone, bins, peaks, thresholds = self._lone_bands()
        snr = peaks / thresholds * _STANDS_OUT * _NOISE_PEAK * len(self._fft.source)
        matters = snr * np.maximum(self._gathered, 1 / len(valid)) > _HARMLESS
        bands = np.flatnonzero(is_lone & matters & ~self._is_own)
        found: list[Carrier] = []
        count = int(np.count_nonzero(valid))
        resolution = 1 / self._fft.source.shape[1]
        for band in bands[np.argsort(-peaks[bands])][:MAX_CARRIERS]:
            frequency = float(bins[band] * resolution + 0.5) % 1 - 0.5
            # The static fit took part of each carrier with it, and left that beside it.
            apart = np.subtract(frequency, [*known, *(each.frequency for each in found)])
            if (np.abs((apart + 0.5) % 1 - 0.5) < _OWN_BANDS / len(peaks)).any():
                continue
            if dc is not None and abs(frequency - dc) < 2 * resolution and snr[band] < count:
                continue
            wave = tone(frequency, len(valid))
            # It may have been a sidelobe of a stronger one, which is now gone.
            if abs(complex(np.vdot(wave * valid, samples[0]))) ** 2 > thresholds[band] * len(
                self._fft.source
            ):
                energies = [_subtract(channel, wave, valid, self._step) for channel in samples]
                found.append(Carrier(frequency, energies[0] / count, wave, self._step))
        return found

    def _lone_bands(self) -> tuple[Mask, Indices, Real, Real]:
        """For each band of the FFT's source: whether it stands out, its peak's bin and power, and
        the power that it had to pass."""
        spectra = self._fft()
        count = -(-spectra.shape[1] // self._band)
        bins, peaks = np.empty(count, np.int64), np.empty(count)
        _band_peaks(spectra, self._band, bins, peaks)
        nearby = sliding_window_view(np.pad(peaks, _NEIGHBOURS, mode="wrap"), 2 * _NEIGHBOURS + 1)
        thresholds = _STANDS_OUT * np.median(nearby, axis=1) + 1e-300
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
def _band_peaks(spectra: Samples, band: int, bins: Indices, peaks: Real) -> None:
    """The highest bin of each band, in the sum of the segments' power spectra."""
    for n in range(len(bins)):
        powers = np.zeros(min(band, spectra.shape[1] - n * band))
        for segment in range(len(spectra)):
            values = spectra[segment, n * band :]
            for i in range(len(powers)):
                powers[i] += np.float64(values[i].real) ** 2 + np.float64(values[i].imag) ** 2
        highest = powers.argmax()
        bins[n], peaks[n] = n * band + highest, powers[highest]


@kernel
def _normal_equations(
    samples: Samples, wave: Samples, valid: Mask, step: int, banded: Real, products: Complex
) -> None:
    """The spline's tridiagonal Gram matrix, in LAPACK's lower form, and its right-hand side."""
    places = np.arange(step).astype(np.float32) / np.float32(step)
    for knot in range(len(products) - 1):
        first = knot * step
        piece, turning, is_valid = samples[first : first + step], wave[first:], valid[first:]
        count = mean = square = real = imag = real_moment = imag_moment = np.float32(0)
        for i in range(len(piece)):
            weight, place = np.float32(is_valid[i]), places[i]
            value = piece[i] * turning[i].conjugate()
            count, mean, square = (
                count + weight,
                mean + weight * place,
                square + weight * place * place,
            )
            real, real_moment = (
                real + weight * value.real,
                real_moment + weight * value.real * place,
            )
            imag, imag_moment = (
                imag + weight * value.imag,
                imag_moment + weight * value.imag * place,
            )
        banded[0, knot] += count - 2 * mean + square
        banded[0, knot + 1] += square
        banded[1, knot] = mean - square
        products[knot] += complex(real - real_moment, imag - imag_moment)
        products[knot + 1] += complex(real_moment, imag_moment)


@kernel
def _subtract_spline(samples: Samples, wave: Samples, step: int, gains: Samples) -> None:
    places = np.arange(step).astype(np.float32) / np.float32(step)
    for knot in range(len(gains) - 1):
        piece, turning = samples[knot * step : (knot + 1) * step], wave[knot * step :]
        gain, slope = gains[knot], gains[knot + 1] - gains[knot]
        for i in range(len(piece)):
            real, imag = gain.real + slope.real * places[i], gain.imag + slope.imag * places[i]
            piece[i] -= turning[i] * np.complex64(complex(real, imag))
