"""The pulsone's fast cross-ambiguity, through the Zak transform (Section IV-B)."""

import math

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.dd.ambiguity import energy
from sdrradar.dd.gaussian import FILTER_REACH, delay_filter, time_envelope
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Grid, Region
from sdrradar.dsp.fft import padded_fft
from sdrradar.dsp.jit import brief_kernel, inlined
from sdrradar.processing.correlation.correlator import Correlator, transpose_weighted

_GROUP = 5
"""Taps applied in one pass. Being constant, it lets the compiler keep their sum in registers."""

_TILE_LAGS, _TILE_BINS = 100, 80
"""A tile of this size, with its input, fits the second-level cache."""


class ZakCorrelator(Correlator):
    """Eq. (48), the cross-ambiguity in the DD domain, where the pulsone is a single short pulse.

    The sum over that pulse factors. Its Doppler part is the envelope W2 applied before a Zak
    transform, and its delay part is a short filter that carries the twist:

        Z[l, c] = Σₙ W2(nτp) · y[c + nK] · exp(−j2πnl/QN)
        A[l, k] = Σⱼ w1(j/fs) · exp(−j2πlj/QL) · Z[l, k + j]

    K is the samples in a period and L those in the `frame`, which must be the pulsone's. It costs
    O(BT log BT), and less in proportion for fewer lags.
    """

    def __init__(self, grid: Grid, frame: Samples, region: Region) -> None:
        length, periods = grid.frame_samples, grid.periods
        # With N even a pulse sits on the frame's edge, and with N odd the first is τp/2 inside.
        first_pulse = periods % 2 * grid.period_samples / 2
        reach = FILTER_REACH * grid.oversampling
        offsets = np.arange(math.ceil(first_pulse - reach), math.floor(first_pulse + reach) + 1)
        # Whole groups of taps lie before the frame's edge, and whole groups after it.
        early = math.ceil(np.sum(offsets < 0) / _GROUP)
        late = math.ceil(np.sum(offsets >= 0) / _GROUP)
        offsets = max(offsets[0], 0) + np.arange(-early * _GROUP, late * _GROUP)
        first, columns = region.lags.start + int(offsets[0]), len(region.lags) + len(offsets) - 1
        extent = length if early else length - grid.period_samples
        super().__init__(region, range(first, first + extent + columns))

        self._stride, self._extent, self._early = grid.period_samples, extent, early
        tiles = math.ceil(len(region.lags) / max(_TILE_LAGS, 4 * len(offsets)))
        self._tile = math.ceil(len(region.lags) / tiles)
        self._zak = padded_fft(
            self._tile + len(offsets) - 1, DOPPLER_OVERSAMPLING * periods, periods
        )
        bins, number = np.array(region.bins), np.arange(periods)
        envelope = time_envelope((number - periods // 2) / periods)
        rotation = np.exp(-2j * np.pi * bins[0] * number / (DOPPLER_OVERSAMPLING * periods))
        self._weights = (envelope * rotation).astype(np.complex64)
        self._edge_weight = np.float32(envelope[0])
        self._edge_signs = np.where((bins[0] + np.arange(_TILE_BINS)) % 2, -1, 1).astype(np.float32)

        bins = bins[0] + np.arange(math.ceil(len(bins) / _TILE_BINS) * _TILE_BINS)
        pulse = delay_filter((offsets - first_pulse) / grid.oversampling)
        twist = np.exp(-2j * np.pi * np.outer(offsets / length - 0.5, bins) / DOPPLER_OVERSAMPLING)
        taps = pulse[:, None] * twist / (pulse.max() * energy(frame))
        planes = np.stack([taps.real, taps.imag], axis=1).reshape(len(taps), 2, -1, _TILE_BINS)
        self._taps = np.ascontiguousarray(planes.transpose(2, 0, 1, 3), np.float32)

    def _correlate(self, samples: Samples, spectra: Samples) -> None:
        lags, columns = len(spectra), len(self._zak.source)
        opening = self._edge_weight * samples[: len(samples) - self._extent]
        closing = self._edge_weight * samples[self._extent :]
        # A tile at a time stays in the cache. The last one overlaps the one before.
        for first in (*range(0, lags - self._tile, self._tile), lags - self._tile):
            transpose_weighted(samples[first:], self._stride, self._weights, self._zak.source, 0)
            edges = opening[first : first + columns], closing[first : first + columns]
            out = spectra[first : first + self._tile]
            _filter_delay(self._zak(), self._taps, self._early, *edges, self._edge_signs, out)


@brief_kernel
def _filter_delay(
    zak: Samples,
    taps: Real,
    early: int,
    opening: Samples,
    closing: Samples,
    signs: Real,
    out: Samples,
) -> None:
    """Filter across the Doppler spectra in the rows of `zak`, by ``taps[tile, tap, I or Q, bin]``.

    The early half of a pulse on the frame's edge is sent at the frame's end. So for the `early`
    groups of taps, the `opening` samples give way to the `closing` ones, turned by exp(−jπl).
    """
    plain = np.zeros((len(zak), 2, _TILE_BINS), np.float32)
    wrapped = np.empty((len(zak), 2, _TILE_BINS), np.float32)
    total = np.empty((len(out), 2, _TILE_BINS), np.float32)
    for tile in range(len(taps)):
        first = tile * _TILE_BINS
        width = min(_TILE_BINS, out.shape[1] - first)
        _split(zak, first, width, plain)
        for column in range(len(zak) if early else 0):
            before, after = opening[column], closing[column]
            for i in range(_TILE_BINS):
                wrapped[column, 0, i] = plain[column, 0, i] + signs[i] * after.real - before.real
                wrapped[column, 1, i] = plain[column, 1, i] + signs[i] * after.imag - before.imag
        for tap in range(0, taps.shape[1], _GROUP):
            planes = wrapped if tap < early * _GROUP else plain
            _apply_group(planes[tap:].ravel(), taps[tile, tap:].ravel(), tap > 0, total.ravel())
        for lag in range(len(out)):
            for i in range(width):
                value = complex(total[lag, 0, i], total[lag, 1, i])
                out[lag, np.uint64(first + i)] = np.complex64(value)


@inlined
def _split(zak: Samples, first: int, width: int, planes: Real) -> None:
    """Copy some bins, which repeat with the Doppler period, to ``planes[row, I or Q, bin]``."""
    period, done = zak.shape[1], 0
    while done < width:
        source, target = np.uint64((first + done) % period), np.uint64(done)
        count = np.uint64(min(period - (first + done) % period, width - done))
        for column in range(len(zak)):
            for i in range(count):
                value = zak[column, source + i]
                planes[column, 0, target + i] = value.real
                planes[column, 1, target + i] = value.imag
        done += int(count)


@inlined
def _apply_group(planes: Real, taps: Real, adds: bool, total: Real) -> None:
    """total[k] = Σⱼ taps[j]·planes[k + j], or += if it `adds`. All three are flattened planes."""
    row, zero = 2 * _TILE_BINS, np.float32(0)
    for lag in range(len(total) // row):
        for i in range(_TILE_BINS):
            at = lag * row + i
            real, imag = (total[at], total[at + _TILE_BINS]) if adds else (zero, zero)
            for j in range(_GROUP):
                re, im = j * row, j * row + _TILE_BINS
                real += taps[re + i] * planes[at + re] - taps[im + i] * planes[at + im]
                imag += taps[re + i] * planes[at + im] + taps[im + i] * planes[at + re]
            total[at], total[at + _TILE_BINS] = real, imag
