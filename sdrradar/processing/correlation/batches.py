"""A fast cross-ambiguity for any probe, at any Doppler."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sdrradar.arrays import Complex, Indices, Real, Samples
from sdrradar.dd.ambiguity import energy
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dsp.fft import Fft, fast_length, fft_cost
from sdrradar.dsp.jit import brief_kernel
from sdrradar.processing.correlation.correlator import Correlator, transpose_weighted

_GROUP_SAMPLES = 2**15
"""Samples transformed at once, so that a group's buffers stay in the cache."""

_TAPER_WIDTH, _TAPER_SHARPNESS = 3.1, 0.97
"""Scale the usual rules for the width and the shape of a non-uniform FFT's
exponential-of-semicircle kernel. They are the least that hold its error to −55 dB."""

_LEAST_BATCHES, _LEAST_BATCH = 32, 256
"""With fewer batches, or fewer samples in one, the cost of a call outweighs its arithmetic."""


class BatchCorrelator(Correlator):
    """Correlates overlapping, tapered batches of the frame, then transforms across batches.

    The usual batches method holds the Doppler phase constant within a batch, and loses 3.9 dB at
    half the batch rate. Here the phase is interpolated, as in a non-uniform FFT:

        exp(−j2πνt) ≈ Σ_b φ((t − t_b)/H) · exp(−j2πνt_b) / Φ(νH)

    Batch b is centred on t_b, φ is its taper and Φ the taper's Fourier transform.
    The batch spacing H follows from the Dopplers asked for, not from any period of the probe.
    The error is below −55 dB, which is a loss of under 0.02 dB. It costs O(BT log BT).
    """

    def __init__(self, probe: Complex, region: Region) -> None:
        length, lags, bins = len(probe), len(region.lags), len(region.bins)
        super().__init__(region, range(region.lags.start, region.lags.stop + length - 1))
        turn = DOPPLER_OVERSAMPLING * length
        across, width, batch, size = _cheapest_layout(turn, lags, bins)
        hop, sharpness = (
            turn / across,
            _TAPER_SHARPNESS * math.pi * width * (1 - 0.5 * bins / across),
        )
        numbers = np.arange(-math.floor(width / 2), math.ceil(length / hop + width / 2))
        starts = np.ceil((numbers - width / 2) * hop).astype(int)
        group = min(max(_GROUP_SAMPLES // size, 1), len(numbers))
        self._groups = [slice(b, b + group) for b in range(0, len(numbers), group)]
        self._forward, self._inverse = Fft(group, size), Fft(group, size, inverse=True)
        self._across = Fft(min(max(_GROUP_SAMPLES // across, 1), lags), across)
        self._profiles = np.empty((len(numbers), lags), np.complex64)
        self._spectra = np.empty((len(numbers), size), np.complex64)
        self._lead, self._starts = -int(starts[0]), starts - starts[0]
        self._padded = np.zeros(self._starts[-1] + size, np.complex64)

        offsets = np.add.outer(starts - numbers * hop, np.arange(batch)) / hop
        self._tapers = _taper(2 * offsets / width, sharpness).astype(np.float32)
        # The taper passes Dopplers near zero, so the probe is moved to the middle of the bins.
        middle = (region.bins.start + region.bins.stop) // 2
        self._centring = np.exp(2j * np.pi * middle * np.arange(length) / turn).astype(np.complex64)
        shifts = np.array(region.bins) - middle
        self._rotation = np.exp(-2j * np.pi * shifts[0] * np.arange(len(numbers)) / across).astype(
            np.complex64
        )
        turns = np.array(region.bins) / (2 * DOPPLER_OVERSAMPLING) - shifts * numbers[0] / across
        response = _taper_spectrum(shifts / across, width, sharpness)
        self._correction = (np.exp(2j * np.pi * turns) / response).astype(np.complex64)
        self.load(probe)

    def load(self, probe: Complex) -> None:
        scale = 1 / (max(energy(probe), 1e-30) * self._spectra.shape[1])
        self._padded[:] = 0
        self._padded[self._lead : self._lead + len(probe)] = probe * self._centring * scale
        batch = self._tapers.shape[1]
        batches = sliding_window_view(self._padded, batch)
        self._forward.source[:] = 0
        for group in self._groups:
            count = len(self._starts[group])
            self._forward.source[:count, :batch] = (
                batches[self._starts[group]] * self._tapers[group]
            )
            np.conjugate(self._forward()[:count], out=self._spectra[group])

    def _correlate(self, samples: Samples, spectra: Samples) -> None:
        self._padded[self._lead : self._lead + len(samples)] = samples
        lags, bins = spectra.shape
        for group in self._groups:
            count = len(self._starts[group])
            _copy_batches(self._padded, self._starts[group], self._forward.source)
            np.multiply(
                self._forward()[:count], self._spectra[group], out=self._inverse.source[:count]
            )
            self._profiles[group] = self._inverse()[:count, :lags]
        for first in range(0, lags, len(self._across.source)):
            out = spectra[first : first + len(self._across.source)]
            transpose_weighted(
                self._profiles.ravel()[first:],
                lags,
                self._rotation,
                self._across.source[: len(out)],
            )
            np.multiply(self._across()[: len(out), :bins], self._correction, out=out)


@brief_kernel
def _copy_batches(samples: Samples, starts: Indices, out: Samples) -> None:
    for row in range(len(starts)):
        source, target = samples[starts[row] :], out[row]
        for i in range(len(target)):
            target[i] = source[i]


def _cheapest_layout(turn: int, lags: int, bins: int) -> tuple[int, float, int, int]:
    """The FFT length across batches, the taper's width in hops, and a batch and its FFT in samples.

    More, shorter batches allow a narrower taper and suit the cache, but each is padded by the lags.
    """
    layouts: list[tuple[float, int, float, int, int]] = []
    across = fast_length(max(2 * bins, _LEAST_BATCHES))
    while not layouts or layouts[-1][3] > max(lags, _LEAST_BATCH):
        width = _TAPER_WIDTH / math.sqrt(1 - bins / across)
        batch = math.ceil(width * turn / across) + 1
        size = fast_length(batch + lags - 1)
        batches = across / DOPPLER_OVERSAMPLING + width
        cost = batches * (2 * fft_cost(size) + size + lags) + lags * fft_cost(across)
        layouts.append((cost, across, width, batch, size))
        across = fast_length(across + 1)
    return min(layouts)[1:]


def _taper(position: Real, sharpness: float) -> Real:
    """φ, the exponential of a semicircle, on −1 < position < 1."""
    inside = np.maximum(1 - position**2, 0)
    return np.where(inside > 0, np.exp(sharpness * (np.sqrt(inside) - 1)), 0)


def _taper_spectrum(frequency: Real, width: float, sharpness: float) -> Real:
    """Φ, in cycles a batch spacing, for a taper `width` spacings wide."""
    nodes, weights = np.polynomial.legendre.leggauss(24)  # Exact to well below −55 dB.
    waves = np.cos(np.pi * width * np.outer(frequency, nodes))
    spectrum: Real = waves @ (weights * _taper(nodes, sharpness)) * width / 2
    return spectrum
