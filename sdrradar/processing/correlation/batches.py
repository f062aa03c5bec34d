"""A fast cross-ambiguity for any probe, at any Doppler."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from sdrradar.arrays import Complex, Indices, Real, Samples, aligned
from sdrradar.dd.ambiguity import energy
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dsp.fft import Fft, fast_length, fast_lengths, fft_cost, group_rows, scale_rows
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.simd import LANES, joined, load, store
from sdrradar.processing.correlation.correlator import Correlator, transpose_weighted

Shorts = NDArray[np.int16]

_TAPER_WIDTH, _TAPER_SHARPNESS = 3.1, 0.97
"""Scale the usual rules for the width and the shape of a non-uniform FFT's
exponential-of-semicircle kernel. They are the least that hold its error to −55 dB."""

_LEAST_OVERSAMPLING, _LEAST_ACROSS = 1.5, 32
"""Of the FFT across batches: its length over the bins, and its length. Those rules need them."""

_LEAST_BLOCK = 32
"""With fewer samples, the cost of a loop outweighs its arithmetic."""

_FULL_SCALE = 32_000
"""The probe's spectra are most of what a map reads, so they are kept in 16 bits. That errs by about
−90 dB, and by −70 dB for a probe that is a tone within a block."""

_PRODUCT_COST = 0.4
"""Of one product of spectra, in the units of `fft_cost`. Most of it is the wait for memory."""


@dataclass(frozen=True)
class _Layout:
    """How a frame is cut up.

    Attributes:
        across: The length of the FFT across batches.
        hop: H, the samples from one batch to the next.
        width: That of a batch's taper, in hops.
        block: The probe's samples in one block.
        size: The length of a block's FFT, which holds the lags too.
        cost: Of one map, in the units of `fft_cost`.
    """

    across: int
    hop: float
    width: float
    block: int
    size: int
    cost: float

    @classmethod
    def cheapest(cls, length: int, region: Region) -> Self:
        """More batches allow a narrower taper, and longer blocks need less padding by the lags."""
        bins, lags = region.shape
        fewest = max(_LEAST_OVERSAMPLING * bins, _LEAST_ACROSS)
        layouts = (
            cls.of(length, region, across, size)
            for across in fast_lengths(fewest, 8 * fewest)
            for size in fast_lengths(lags + _LEAST_BLOCK, fast_length(lags + _LEAST_BLOCK + length))
        )
        return min(layouts, key=lambda layout: layout.cost)

    @classmethod
    def of(cls, length: int, region: Region, across: int, size: int) -> Self:
        bins, lags = region.shape
        hop, block = DOPPLER_OVERSAMPLING * length / across, min(size - lags + 1, length)
        width = _TAPER_WIDTH / math.sqrt(1 - bins / across)
        blocks, batches = math.ceil(length / block), length / hop + width
        pieces = blocks * (width + block / hop)
        cost = (blocks + batches) * (fft_cost(size) + size / 2) + _PRODUCT_COST * pieces * size
        return cls(across, hop, width, block, size, cost + lags * (batches + fft_cost(across)))


class BatchCorrelator(Correlator):
    """Correlates overlapping, tapered batches of the frame, then transforms across batches.

    The usual batches method holds the Doppler phase constant within a batch, and loses 3.9 dB at
    half the batch rate. Here the phase is interpolated, as in a non-uniform FFT:

        exp(−j2πνt) ≈ Σ_b φ((t − t_b)/H) · exp(−j2πνt_b) / Φ(νH)

    Batch b is centred on t_b, φ is its taper and Φ the taper's Fourier transform.
    The batch spacing H follows from the Dopplers asked for, not from any period of the probe.
    The error is below −55 dB, which is a loss of under 0.02 dB. It costs O(BT log BT).

    Although batches overlap, the received samples are transformed only once, in blocks. The taper
    goes on the probe, and a batch's cross-spectrum is the sum over its *pieces*, one in each block
    that it reaches.
    """

    def __init__(self, probe: Complex, region: Region) -> None:
        length, lags, bins = len(probe), len(region.lags), len(region.bins)
        super().__init__(region, range(region.lags.start, region.lags.stop + length - 1))
        layout = _Layout.cheapest(length, region)
        across, hop, width, size = layout.across, layout.hop, layout.width, layout.size
        sharpness = _TAPER_SHARPNESS * math.pi * width * (1 - 0.5 * bins / across)
        numbers = np.arange(-math.floor(width / 2), math.ceil(length / hop + width / 2))
        self._block, blocks = layout.block, math.ceil(length / layout.block)
        self._plan_pieces(numbers * hop, width * hop / 2, sharpness, blocks)

        self._forward = Fft(group_rows(blocks, size), size)
        self._inverse = Fft(group_rows(len(numbers), size), size, inverse=True)
        self._across = Fft(group_rows(lags, across), across)
        self._pieces = aligned((len(self._tapers), 2, size), np.int16)
        self._scales = np.empty(len(self._tapers), np.float32)
        # The batches that a group of blocks reaches, and those that wait for their own group.
        reached = math.ceil(len(self._forward.source) * layout.block / hop + width) + 1
        self._sums = aligned((reached + len(self._inverse.source), 2, size), np.float32)
        self._sums[:] = 0
        self._profiles = aligned((lags, len(numbers)))

        # The taper passes Dopplers near zero, so the probe is moved to the middle of the bins.
        middle = (region.bins.start + region.bins.stop) // 2
        turns = middle * np.arange(length) / (DOPPLER_OVERSAMPLING * length)
        self._centring = np.exp(2j * np.pi * turns).astype(np.complex64)
        shifts = np.array(region.bins) - middle
        turns = shifts[0] * np.arange(len(numbers)) / across
        self._rotation = np.exp(-2j * np.pi * turns).astype(np.complex64)
        turns = np.array(region.bins) / (2 * DOPPLER_OVERSAMPLING) - shifts * numbers[0] / across
        response = _taper_spectrum(shifts / across, width, sharpness)
        self._correction = (np.exp(2j * np.pi * turns) / response).astype(np.complex64)
        self.load(probe)

    def _plan_pieces(self, centres: Real, reach: float, sharpness: float, blocks: int) -> None:
        """Find each piece's block, batch and taper, and the piece at which each block begins."""
        starts = np.arange(blocks) * self._block
        first = np.searchsorted(centres, starts - reach, "right")
        counts = np.searchsorted(centres, starts + self._block - 1 + reach) - first
        self._edges = np.append(0, np.cumsum(counts))
        self._blocks = block = np.repeat(np.arange(blocks), counts)
        self._batches = first[block] + np.arange(len(block)) - self._edges[block]
        places = (starts[block] - centres[self._batches]) / reach, np.arange(self._block) / reach
        self._tapers = _taper(np.add.outer(*places, dtype=np.float32), sharpness)

    def load(self, probe: Complex) -> None:
        source, sent = self._forward.source, np.asarray(probe * self._centring, np.complex64)
        for first in range(0, len(self._pieces), len(source)):
            group = slice(first, first + len(source))
            _taper_blocks(sent, self._blocks[group], self._tapers[group], source)
            _quantise(self._forward().view(np.float32), self._pieces[group], self._scales[group])
        self._scales /= max(energy(probe), 1e-30) * source.shape[1]

    def _correlate(self, samples: Samples, spectra: Samples) -> None:
        self._correlate_batches(samples)
        source = self._across.source
        for first in range(0, len(spectra), len(source)):
            profiles = self._profiles[first : first + len(source)]
            source[: len(profiles), : profiles.shape[1]] = profiles
            scale_rows(self._across(), self._correction, spectra[first : first + len(source)])

    def _correlate_batches(self, samples: Samples) -> None:
        """Fill ``_profiles[lag, batch]``. A batch is transformed back once its pieces are in."""
        forward, inverse, done = self._forward, self._inverse, 0
        for first in range(0, len(self._edges) - 1, len(forward.source)):
            edges = self._edges[first : first + len(forward.source) + 1]
            _copy_blocks(samples[first * self._block :], self._block, forward.source)
            _add_pieces(forward(), edges, self._pieces, self._scales, self._batches, self._sums)
            is_last = edges[-1] == len(self._batches)
            whole = len(self._rotation) if is_last else self._batches[edges[-1]]
            while done < whole and (is_last or done + len(inverse.source) <= whole):
                turns = self._rotation[done : done + len(inverse.source)]
                _take_sums(self._sums, done, inverse.source[: len(turns)])
                flat, size = inverse().ravel(), inverse.source.shape[1]
                transpose_weighted(flat, size, turns, self._profiles, done)
                done += len(turns)


@kernel
def _copy_blocks(samples: Samples, block: int, out: Samples) -> None:
    """Rows that begin `block` samples apart, with zeros past the end."""
    for row in range(len(out)):
        target = out[row]
        for i in range(0, len(target), LANES):
            store(target, i, load(samples, row * block + i))


@kernel
def _taper_blocks(sent: Samples, blocks: Indices, tapers: Real, out: Samples) -> None:
    """Each of these blocks under its taper, and then zeros."""
    block = tapers.shape[1]
    for row in range(len(blocks)):
        source, taper, target = sent[blocks[row] * block :][:block], tapers[row], out[row]
        for i in range(len(source)):
            target[i] = source[i] * taper[i]
        target[len(source) :] = 0


@kernel
def _quantise(spectra: Real, planes: Shorts, scales: Real) -> None:
    """Store rows of interleaved I and Q as ``scales[row] · planes[row, I or Q, bin]``."""
    for row in range(len(planes)):
        source, real, imag = spectra[row], planes[row, 0], planes[row, 1]
        # The bits of a float's magnitude sort as it does, and their maximum is vectorised.
        bits, peak = source.view(np.int32), np.int32(0)
        for i in range(len(bits)):
            peak = max(peak, np.int32(bits[i] & 0x7FFFFFFF))
        scales[row] = (np.int32(peak).view(np.float32) + 1e-30) / _FULL_SCALE
        gain = np.float32(1) / scales[row]
        for i in range(len(real)):
            real[i], imag[i] = np.rint(gain * source[2 * i]), np.rint(gain * source[2 * i + 1])


@kernel
def _add_pieces(
    received: Samples, edges: Indices, pieces: Shorts, scales: Real, batches: Indices, sums: Real
) -> None:
    """Add each block's spectrum times the conjugate of each of its pieces to that piece's batch.

    `sums` is a ring of ``[batch, I or Q, bin]``. With I and Q apart, products need no shuffling.
    """
    size = received.shape[1]
    real, imag = np.empty(size, np.float32), np.empty(size, np.float32)
    for block in range(len(edges) - 1):
        spectrum = received[block]
        for i in range(0, size, LANES):
            store(real, i, load(spectrum, i).real)
            store(imag, i, load(spectrum, i).imag)
        for piece in range(edges[block], edges[block + 1]):
            sent, scale, total = pieces[piece], scales[piece], sums[batches[piece] % len(sums)]
            for i in range(size):
                x_real, x_imag = np.float32(sent[0, i]), np.float32(sent[1, i])
                total[0, i] += scale * (real[i] * x_real + imag[i] * x_imag)
                total[1, i] += scale * (imag[i] * x_real - real[i] * x_imag)


@kernel
def _take_sums(sums: Real, first: int, out: Samples) -> None:
    """Move batches from the `first` out of the ring, and leave zeros."""
    for row in range(len(out)):
        total, target = sums[(first + row) % len(sums)], out[row]
        for i in range(0, len(target), LANES):
            store(target, i, joined(load(total[0], i), load(total[1], i)))
        total[:] = 0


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
