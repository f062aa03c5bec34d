"""Narrow-band excision: finding other transmitters' carriers, and subtracting them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Complex, Mask, Real, Samples
from sdrradar.dd.ambiguity import energy
from sdrradar.dsp.fft import fast_length
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.resample import tone
from sdrradar.dsp.simd import LANES, lane_sum, load, spread, store
from sdrradar.processing.cleaning.periodogram import Periodogram
from sdrradar.processing.search import Search

MAX_CARRIERS = 8
"""Each costs about as much as cancelling the static paths does."""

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

_SCREEN_RATIO, _SCREEN_SNR, _SCREEN_SEGMENTS = 1.5, 3.0, 32
"""Short segments cost a third as much, so the long ones are taken only if a band of the short ones
stands out by the ratio. Noise seldom does, with so many of them. They are long enough for
the weakest harmful carrier to have this SNR, which passes even if it loses 3.9 dB between
bins."""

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
    """A carrier is a spectral peak that stands alone, unlike the lines of a periodic probe."""

    def __init__(self, search: Search, span: range) -> None:
        segments = min(-(-len(span) // _SEGMENT_SAMPLES), _MAX_SEGMENTS)
        period, sent = search.grid.period_samples, search.sent.take(span, mode="wrap")
        self._fine = Periodogram(fast_length(len(span) / segments), len(span), period)
        self._step = max(len(span) // _KNOTS, _LEAST_KNOT_SAMPLES)
        _, peaks, levels = self._fine(sent, np.ones(len(span), bool))
        # A probe's own lone line, as of a tone, is not interference. Nor is its echo's, beside it.
        own = peaks > _STANDS_OUT * levels
        self._is_own: Mask = own | np.roll(own, 1) | np.roll(own, -1)
        # The most of a tone's energy, in each band, that one cell of the map can gather.
        gathered = self._fine.segments * peaks / (len(span) * max(energy(sent), 1e-300))
        self._gathered: Real = np.maximum(gathered, 1 / len(span))
        weakest = _HARMLESS / (len(span) * self._gathered.max())
        size = fast_length(_SCREEN_SNR / weakest)
        has_screen = size * _SCREEN_SEGMENTS <= len(span)
        self._screen = Periodogram(size, len(span), period) if has_screen else None

    def __call__(
        self, samples: Samples, valid: Mask, known: Sequence[float], dc: float | None
    ) -> list[Carrier]:
        """Subtract the carriers from ``[channel, sample]`` in place, fitted where it is `valid`.

        Args:
            known: The frequencies of those that were subtracted before.
            dc: Where the receiver's DC was cancelled, if it was. That leaves a faint line.
        """
        if self._screen:
            _, peaks, levels = self._screen(samples[0], valid)
            if not (peaks > _SCREEN_RATIO * levels).any():
                return []
        bins, peaks, levels = self._fine(samples[0], valid)
        snr = peaks / levels * _NOISE_PEAK * self._fine.segments
        is_lone, matters = peaks > _STANDS_OUT * levels, snr * self._gathered > _HARMLESS
        bands = np.flatnonzero(is_lone & matters & ~self._is_own)
        found: list[Carrier] = []
        count = int(np.count_nonzero(valid))
        resolution = 1 / self._fine.size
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
            left = abs(complex(np.vdot(wave * valid, samples[0]))) ** 2
            if left > _STANDS_OUT * levels[band] * self._fine.segments:
                energies = [_subtract(channel, wave, valid, self._step) for channel in samples]
                found.append(Carrier(frequency, energies[0] / count, wave, self._step))
        return found


@kernel
def _subtract(samples: Samples, wave: Samples, valid: Mask, step: int) -> float:
    """Subtract `wave` times the best linear spline with knots `step` apart. Returns its energy."""
    knots = (len(samples) - 1) // step + 2
    banded, gains = np.zeros((2, knots)), np.zeros(knots, np.complex128)
    _normal_equations(samples, wave, valid, step, banded, gains)
    # A slight penalty on each slope bridges knots that lie wholly in holes.
    stiffness, explained = 1e-4 * step, 0.0
    for n in range(knots):  # The system is tridiagonal, and is solved as L·D·Lᵀ.
        banded[0, n] += stiffness * (2 if 0 < n < knots - 1 else 1 + 1e-6)
        if n:
            beside = banded[1, n - 1] - stiffness
            banded[1, n - 1] = beside / banded[0, n - 1]
            banded[0, n] -= banded[1, n - 1] * beside
            gains[n] -= banded[1, n - 1] * gains[n - 1]
        explained += abs(gains[n]) ** 2 / banded[0, n]
    for n in range(knots - 1, -1, -1):
        gains[n] = gains[n] / banded[0, n] - (banded[1, n] * gains[n + 1] if n < knots - 1 else 0)
    _subtract_spline(samples, wave, step, gains)
    return explained


@kernel
def _normal_equations(
    samples: Samples, wave: Samples, valid: Mask, step: int, banded: Real, products: Complex
) -> None:
    """The diagonal and subdiagonal of the spline's Gram matrix, and its right-hand side."""
    places = _places(step)
    for knot in range(len(products) - 1):
        first = knot * step
        is_valid = valid[first : first + step]
        counts = means = squares = spread(0.0)
        sums = moments = spread(0j)
        for i in range(0, len(is_valid), LANES):
            weight, place = load(is_valid, i), load(places, i)
            values = weight * load(samples, first + i) * load(wave, first + i).conjugate()
            counts, means = counts + weight, means + weight * place
            squares += weight * place * place
            sums, moments = sums + values, moments + values * place
        count, mean, square = lane_sum(counts), lane_sum(means), lane_sum(squares)
        banded[0, knot] += count - 2 * mean + square
        banded[0, knot + 1] += square
        banded[1, knot] = mean - square
        products[knot] += lane_sum(sums - moments)
        products[knot + 1] += lane_sum(moments)


@kernel
def _subtract_spline(samples: Samples, wave: Samples, step: int, gains: Complex) -> None:
    places = _places(step)
    for knot in range(len(gains) - 1):
        piece = samples[knot * step : (knot + 1) * step]
        gain, slope = spread(gains[knot]), spread(gains[knot + 1] - gains[knot])
        for i in range(0, len(piece), LANES):
            carrier = load(wave, knot * step + i) * (gain + slope * load(places, i))
            store(piece, i, load(piece, i) - carrier)


@kernel
def _places(step: int) -> Real:
    """Each sample's share of the way from one knot to the next."""
    places = np.empty(step, np.float32)
    for i in range(step):
        places[i] = i / step
    return places
