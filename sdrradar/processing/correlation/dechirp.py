"""A discrete chirp's fast cross-ambiguity, by dechirping the whole frame."""

import math
from collections.abc import Callable

import numpy as np

from sdrradar.arrays import Complex, Indices, Real, Samples, aligned
from sdrradar.dd.ambiguity import energy
from sdrradar.dd.gaussian import ALPHA, FILTER_REACH, delay_filter, time_envelope
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Grid, Region
from sdrradar.dsp.fft import Fft, is_smooth
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.simd import LANES, lane_sum, load, spread, store
from sdrradar.processing.correlation.correlator import Correlator

_MAX_DOPPLER_OVER_BANDWIDTH = 1.4e-3
"""Up to this, leaving out the Doppler twist within w1 errs by under −55 dB."""

_MAX_DELAY_OVER_DURATION = 0.015
"""Up to this, moving the envelope to first order errs by under −55 dB."""

_MAX_TURNS = 1.3
"""Of the Doppler phase across the symbols at an edge. Up to this, interpolating their sums between
`_EDGE_NODES` Dopplers errs by under −55 dB."""

_MIN_CELLS = 2**16
"""In a shorter frame, the part of w1 that crosses the frame's edge errs by over −55 dB."""

_SMALL_MAP = 0.6
"""Batches are faster for a map with fewer samples than this share of the frame's."""

_EDGE_NODES = 4
"""Chebyshev nodes in Doppler, which give a cubic."""

_GROUP = 5
"""Taps applied in one pass. Being constant, it lets the compiler keep their sum in registers."""


def dechirp_is_accurate(grid: Grid, region: Region) -> bool:
    """Whether `DechirpCorrelator` holds −55 dB here. It also needs a whole fs/B."""
    doppler = max(-region.bins.start, region.bins.stop) * grid.bin_width
    return (
        grid.frame_samples % grid.cells == 0
        and grid.cells >= _MIN_CELLS
        and doppler <= _MAX_DOPPLER_OVER_BANDWIDTH * grid.bandwidth
        and len(region.lags) <= _MAX_DELAY_OVER_DURATION * grid.frame_samples
        and region.size <= _MAX_TURNS * DOPPLER_OVERSAMPLING * grid.frame_samples
    )


def dechirp_is_faster(grid: Grid, region: Region) -> bool:
    """Its FFTs span the frame, however small the map, and their length cannot be chosen."""
    return region.size > _SMALL_MAP * grid.frame_samples and is_smooth(grid.cells)


class DechirpCorrelator(Correlator):
    """The whole map from P FFTs of length QMN.

    Delaying the chirp by κ cells shifts its frequency by uκ cells. So the frame is filtered by w1,
    sampled at each of the P phases of a cell, dechirped and transformed, and each delay's
    Dopplers are a run of that spectrum.

    The envelope W2 and its cut at ±T/2 should move with the delay, but one FFT has them in one
    place, at the middle delay. Two small terms move them: a three-tap filter along Doppler for
    the envelope, and a sum over the few symbols that enter and leave at the cut. Only the Doppler
    twist within w1 is left out.

    Args:
        frame: The shaped chirp's samples, which set the scale.
        chirp: The symbols s[n], at any whole n.
        root: u.
    """

    def __init__(
        self,
        grid: Grid,
        frame: Samples,
        chirp: Callable[[Indices], Complex],
        root: int,
        region: Region,
    ) -> None:
        cells, phases = grid.cells, grid.frame_samples // grid.cells
        first, last = region.lags.start // phases, (region.lags.stop - 1) // phases
        middle = (first + last + 1) // 2
        slide = middle - first
        first_symbol = cells % 2 * phases / 2
        reach = FILTER_REACH * phases
        offsets = np.arange(math.ceil(first_symbol - reach), math.floor(first_symbol + reach) + 1)
        offsets = offsets[0] + np.arange(math.ceil(len(offsets) / _GROUP) * _GROUP)
        begin, count = first * phases + int(offsets[0]), (cells + 2 * slide) * phases
        super().__init__(region, range(begin, begin + count + len(offsets) - 1))

        self._pulse = delay_filter((offsets - first_symbol) / phases).astype(np.float32)
        self._filtered = aligned((count,))
        self._slide = slide
        self._spectra = Fft(phases, DOPPLER_OVERSAMPLING * cells)
        # The frame is scaled to its own peak, so its middle sample is compared with the symbols.
        centre = np.arange(-8, 9)
        scale = abs(frame[grid.frame_samples // 2]) / abs(
            chirp(centre) @ delay_filter(centre + grid.frame_samples % 2 / (2 * phases))
        )
        scale /= energy(frame)

        def matched(index: Indices) -> Complex:
            """The receive weight of the symbols at `index`, counted from the frame's first."""
            time = index - cells // 2
            weights: Complex = chirp(time).conj() * time_envelope(time / cells) * scale
            return weights

        self._dechirp = matched(np.arange(cells)).astype(np.complex64)
        cell, self._phase = np.divmod(np.array(region.lags), phases)
        self._shift = cell - middle
        self._plan_runs(cells, chirp, root, np.array(region.bins))

        # The edge sums vary slowly with Doppler, so a few Dopplers are summed and interpolated.
        bins, turn = np.array(region.bins), DOPPLER_OVERSAMPLING * cells
        unit_nodes = np.polynomial.chebyshev.chebpts1(_EDGE_NODES)
        centre_bin, half_span = bins.mean(), len(bins) / 2
        interpolation = np.linalg.solve(
            np.vander(unit_nodes).T, np.vander((bins - centre_bin) / half_span, _EDGE_NODES).T
        )
        nearby = np.arange(-slide, slide)
        waves = np.exp(-2j * np.pi * np.outer(centre_bin + half_span * unit_nodes, nearby) / turn)
        edges = np.array([0, cells])
        self._edge_weights = np.array(
            [waves * matched(edge + nearby) for edge in edges], np.complex64
        )
        turns = np.exp(-2j * np.pi * np.outer(edges - cells // 2, bins) / turn)
        self._edge_turns = (turns * [[-1], [1]]).astype(np.complex64)
        self._interpolation = np.ascontiguousarray(interpolation, np.float32)
        self._edge_sums = np.empty((len(region.lags), 2, _EDGE_NODES), np.complex64)

    def _plan_runs(
        self, cells: int, chirp: Callable[[Indices], Complex], root: int, bins: Indices
    ) -> None:
        """Find each lag's run of the spectrum, its phases, and the taps that move its envelope."""
        turn, origin = DOPPLER_OVERSAMPLING * cells, cells // 2
        shifts = np.arange(self._shift[0], self._shift[-1] + 1)
        self._run_starts = (bins[0] - 1 - DOPPLER_OVERSAMPLING * root * self._shift) % turn
        phase = chirp(-origin - shifts).conj() * chirp(np.array([-origin]))
        phases = phase[:, None] * np.exp(2j * np.pi * np.outer(shifts + origin, bins) / turn)
        self._phases = phases.astype(np.complex64)
        # W2(t − d)/W2(t) ≈ 1 + 2π²·d·t/β, and one bin up or down multiplies by exp(∓jπt).
        time = np.linspace(-0.5, 0.5, 101)
        sine, weight = np.sin(np.pi * time), time_envelope(time) ** 2
        slope = 2 * np.pi**2 / ALPHA * (weight * time) @ sine / ((weight * sine) @ sine)
        self._tilts = (slope * self._shift / cells / 2).astype(np.float32)

    def _correlate(self, samples: Samples, spectra: Samples) -> None:
        filtered, phases = self._filtered, len(self._spectra.source)
        _filter(samples.view(np.float32), self._pulse, filtered.view(np.float32))
        _dechirp(filtered[self._slide * phases :], self._dechirp, self._spectra.source)
        _sum_edges(filtered, self._shift, self._phase, phases, self._edge_weights, self._edge_sums)
        runs = (self._shift, self._phase, self._run_starts, self._tilts, self._phases)
        edges = self._edge_sums, self._interpolation, self._edge_turns
        _gather(self._spectra(), *runs, *edges, spectra)


@kernel
def _filter(samples: Real, taps: Real, out: Real) -> None:
    """A real FIR filter over interleaved I and Q, in whole groups of taps."""
    block = 2048  # Fits the first-level cache.
    for first in range(0, len(out), block):
        piece = out[first : first + block]
        for group in range(0, len(taps), _GROUP):
            source, weights = samples[first + 2 * group :], taps[group:]
            for i in range(len(piece)):
                total = piece[i] if group else np.float32(0)
                for j in range(_GROUP):
                    total += weights[j] * source[i + 2 * j]
                piece[i] = total


@kernel
def _dechirp(filtered: Samples, weights: Samples, out: Samples) -> None:
    phases = np.uint64(len(out))
    for phase in range(len(out)):
        source, row = filtered[phase:], out[phase]
        for n in range(len(weights)):
            row[n] = source[np.uint64(n) * phases] * weights[n]


@kernel
def _sum_edges(
    filtered: Samples, shift: Indices, phase: Indices, phases: int, weights: Samples, out: Samples
) -> None:
    """For each lag, sum the symbols between its own cut and the FFT's, at each edge and node."""
    edges, nodes, width = weights.shape
    slide = width // 2
    cells = len(filtered) // phases - width
    nearby = np.empty((phases, width), np.complex64)
    for edge in range(edges):
        for p in range(phases):
            for n in range(width):
                nearby[p, n] = filtered[(edge * cells + n) * phases + p]
        for lag in range(len(shift)):
            source = nearby[phase[lag], slide + min(shift[lag], 0) : slide + max(shift[lag], 0)]
            for node in range(nodes):
                weight, total = weights[edge, node], spread(0j)
                for n in range(0, len(source), LANES):
                    total += load(source, n) * load(weight, slide - max(shift[lag], 0) + n)
                out[lag, edge, node] = lane_sum(total if shift[lag] > 0 else -1 * total)


@kernel
def _gather(
    spectra: Samples,
    shift: Indices,
    phase: Indices,
    starts: Indices,
    tilts: Real,
    phases: Samples,
    edge_sums: Samples,
    interpolation: Real,
    edge_turns: Samples,
    out: Samples,
) -> None:
    """Each lag's run of the spectrum, with its envelope moved and its edge terms added."""
    bins, turn = out.shape[1], spectra.shape[1]
    wrapped = np.empty(bins + 2, np.complex64)
    weights, opening_turns, closing_turns = interpolation.ravel(), edge_turns[0], edge_turns[1]
    for lag in range(len(out)):
        run = spectra[phase[lag], starts[lag] :]
        if len(run) < bins + 2:
            for i in range(bins + 2):
                wrapped[i] = spectra[phase[lag], (starts[lag] + i) % turn]
            run = wrapped
        row, turns, tilt = out[lag], phases[shift[lag] - shift[0]], spread(tilts[lag])
        for i in range(0, bins, LANES):
            opening = closing = spread(0j)
            for node in range(_EDGE_NODES):
                weight = load(weights, node * bins + i)
                opening += edge_sums[lag, 0, node] * weight
                closing += edge_sums[lag, 1, node] * weight
            moved = load(run, i + 1) - tilt * (load(run, i) + load(run, i + 2))
            edges = opening * load(opening_turns, i) + closing * load(closing_turns, i)
            store(row, i, moved * load(turns, i) + edges)
