"""The pulsone: a pulse in the DD domain, which in time is a train of pulses τp apart."""

import math

import numpy as np

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dd.ambiguity import energy
from sdrradar.dd.correlator import Correlator, transpose_weighted
from sdrradar.dd.fft import Fft
from sdrradar.dd.gaussian import FILTER_REACH, delay_filter, time_envelope
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dd.jit import kernel
from sdrradar.probes.probe import LatticeProbe


class Pulsone(LatticeProbe):
    """Its ambiguity is exp(−αB²τ²/2)·exp(−βT²ν²/2), repeated at every (nτp, mνp)."""

    name = "pulsone"

    def symbols(self) -> Complex:
        index = np.arange(self.grid.cells) - self.grid.cells // 2
        return np.asarray(index % self.grid.delay_cells == 0, complex)

    @property
    def pulses(self) -> int:
        return self.grid.periods

    def correlator(self, region: Region) -> Correlator:
        pulses_overlap = self.grid.delay_cells < 2 * FILTER_REACH + 1
        return super().correlator(region) if pulses_overlap else ZakCorrelator(self, region)


class ZakCorrelator(Correlator):
    """The cross-ambiguity in the DD domain, where the pulsone is a single short pulse.

    The sum over that pulse factors. Its Doppler part is the envelope W2 applied before a Zak
    transform, and its delay part is a short filter that carries the twist:

        Z[l, c] = Σₙ W2(nτp) · y[c + nK] · exp(−j2πnl/QN)
        A[l, k] = Σⱼ w1(j/fs) · exp(−j2πlj/QL) · Z[l, k + j]

    It costs O(BT log BT), and less in proportion for fewer lags.
    """

    def __init__(self, probe: Pulsone, region: Region) -> None:
        grid = probe.grid
        length, periods = grid.frame_samples, grid.periods
        # With N even a pulse sits on the frame's edge, and with N odd the first is τp/2 inside.
        first_pulse = periods % 2 * grid.period_samples / 2
        reach = FILTER_REACH * grid.oversampling
        offsets = np.arange(math.ceil(first_pulse - reach), math.floor(first_pulse + reach) + 1)
        columns = len(region.lags) + len(offsets) - 1
        first = region.lags.start + int(offsets[0])
        self._wrapped_taps = int(np.sum(offsets < 0))
        extent = length if self._wrapped_taps else length - grid.period_samples
        super().__init__(region, range(first, first + extent + columns))

        self._stride, self._extent = grid.period_samples, extent
        self._zak = Fft(columns, DOPPLER_OVERSAMPLING * periods)
        bins, number = np.array(region.bins), np.arange(periods)
        envelope = time_envelope((number - periods // 2) / periods)
        rotation = np.exp(-2j * np.pi * bins[0] * number / (DOPPLER_OVERSAMPLING * periods))
        self._weights = (envelope * rotation).astype(np.complex64)
        self._edge_weight = np.float32(envelope[0])
        self._edge_signs = np.where(bins % 2, -1, 1).astype(np.float32)

        pulse = delay_filter((offsets - first_pulse) / grid.oversampling)
        twist = np.exp(-2j * np.pi * np.outer(offsets / length - 0.5, bins) / DOPPLER_OVERSAMPLING)
        taps = pulse[:, None] * twist / (pulse.max() * energy(probe.frame))
        self._taps = np.stack([taps.real, taps.imag], axis=1).astype(np.float32)

    def _correlate(self, samples: Samples) -> None:
        transpose_weighted(samples, self._stride, self._weights, 0, self._zak.source)
        columns = len(self._zak.source)
        _filter_delay(
            self._zak(),
            self._taps,
            self._wrapped_taps,
            self._edge_weight * samples[:columns],
            self._edge_weight * samples[self._extent :],
            self._edge_signs,
            self._map,
        )


@kernel
def _filter_delay(
    zak: Samples,
    taps: Real,
    wrapped: int,
    opening: Samples,
    closing: Samples,
    signs: Real,
    out: Samples,
) -> None:
    """Filter ``zak[delay, doppler]`` along delay, with `taps` as ``[tap, real or imag, doppler]``.

    The early half of a pulse on the frame's edge is sent at the frame's end. So for the first
    `wrapped` taps, the `opening` samples give way to the `closing` ones, turned by exp(−jπl).
    """
    count, _, bins = taps.shape
    # The latest columns, split into real and imaginary parts, as they are and as wrapped.
    recent = np.empty((count, 4, bins), np.float32)
    total = np.empty((2, bins), np.float32)
    for column in range(len(zak)):
        slot, values = recent[column % count], zak[column]
        for first in range(0, bins, len(values)):
            real, imag = slot[0, first:], slot[1, first:]
            for i in range(min(len(values), bins - first)):
                real[i], imag[i] = values[i].real, values[i].imag
        early, late = opening[column], closing[column]
        for i in range(bins):
            slot[2, i] = slot[0, i] + signs[i] * late.real - early.real
            slot[3, i] = slot[1, i] + signs[i] * late.imag - early.imag
        lag = column - count + 1
        if lag < 0:
            continue
        total[:] = 0
        for j in range(count):
            part = 2 if j < wrapped else 0
            real, imag = recent[(lag + j) % count, part], recent[(lag + j) % count, part + 1]
            for i in range(bins):
                total[0, i] += taps[j, 0, i] * real[i] - taps[j, 1, i] * imag[i]
                total[1, i] += taps[j, 0, i] * imag[i] + taps[j, 1, i] * real[i]
        row = out[lag].view(np.float32)
        for i in range(bins):
            row[2 * i], row[2 * i + 1] = total[0, i], total[1, i]
