"""The maximum-likelihood delay, offset and slide of one path, from block correlations."""

import cmath
import math

import numpy as np

from sdrradar.arrays import Complex, Indices, Mask, Real, Samples
from sdrradar.dsp.jit import brief_kernel
from sdrradar.dsp.resample import REACH
from sdrradar.dsp.tabulated import SINC, SINC_REACH, look_up
from sdrradar.processing.frame import Frame
from sdrradar.processing.sync.block_sums import correlate_blocks, mean_and_power
from sdrradar.processing.sync.direct_path import DirectPath
from sdrradar.processing.sync.steadiness import Blocks, alike_blocks

MAX_SLIDE = 128
"""In samples a frame. The path then slides four samples within a block, and starts to smear."""

_BLOCKS = 32
"""An offset that is two cells out turns by 1/16 cycle in a block, and loses 0.06 dB."""

_OFFSET_CELLS = np.arange(-2, 2.1, 0.25)
"""Tried round the expected offset. One of them lies well within the main lobe, for Newton."""

_TUNING_STEPS = 7
"""The expected offset is rounded to this fraction of a cell, so that earlier frames have no say in
the result. With an odd number, no round offset lies on the boundary between two steps."""

_LEAST_SNR = 16.0
"""12 dB. Noise passes it about once in 10⁴ frames, over the lags and offsets that are tried."""

_LEAST_DROP = 0.7
"""A path's correlation falls to this share within the meter's reach, or as far as the probe's own
does. That of DC or a carrier is the same at every lag."""

_MAX_LAGS_A_CELL = 24
"""Bounds the cost for a narrow-band reference, whose lobe is then followed a part at a time."""

_SLACK_LAGS = 2
"""The path may lie this far from where a block expects it, with the interpolation still exact."""

_PRIOR_VARIANCES = np.array([100.0, 100.0, 4.0])
"""Of the Gaussian prior on delay (samples²), offset (cells²) and slide (samples²), which keep
Newton's step finite when the probe cannot observe one of them."""

_NEWTON_STEPS, _CONVERGED = 12, 1e-3
"""Newton's method converges quadratically, so after a step this short, in samples or cells, the
error is 120 dB down. Its steps are at most 1, so twelve cross the meter's reach."""


class PathMeter:
    """Correlates blocks of a frame near one lag, and fits a path to them by Newton's method.

    Args:
        sent: One frame of the probe.
        oversampling: The lags in a delay cell.

    Attributes:
        margin: Samples that `measure` and `DirectPath.align` need on each side of their span.
        sees_offset: The probe can tell an offset from a delay. A single pulse or sweep cannot, and
            its offset and slide are held at 0.
    """

    def __init__(self, sent: Samples, oversampling: float) -> None:
        self._reach = SINC_REACH + _SLACK_LAGS + min(math.ceil(oversampling), _MAX_LAGS_A_CELL)
        self._walk = 3 * self._reach + MAX_SLIDE // 2
        # The resampler reads whole chunks of up to 256 samples.
        self.margin = self._walk + self._reach + MAX_SLIDE + REACH + 256
        self._edges = np.linspace(0, len(sent), min(_BLOCKS, len(sent)) + 1).astype(np.int64)
        self._alike: Mask = alike_blocks(sent, self._edges)
        self.sees_offset = bool(np.triu(self._alike, 1).any())
        self._offsets = _OFFSET_CELLS if self.sees_offset else np.zeros(1)
        self.load(sent)

    def load(self, sent: Samples) -> None:
        """Look for another frame of the same kind of signal from now on."""
        power = np.abs(sent).astype(float) ** 2 + 1e-40
        self._sent = np.ascontiguousarray(sent, np.complex64)
        self._moments = np.stack([power, power * (np.arange(len(sent)) / len(sent) - 0.5)])
        self._totals = np.add.reduceat(self._moments, self._edges[:-1], axis=1)
        self._whole = self._blocks_of(self._totals)
        own_drop = abs(np.vdot(sent, np.roll(sent, self._reach))) / power.sum()
        self._least_drop = max(_LEAST_DROP, math.sqrt(own_drop))

    def measure(self, frame: Frame, lag: int, offset: float, slide: float) -> DirectPath | None:
        """The path near this lag, offset and slide in a frame's first channel, if there is one."""
        # The probe is shifted by the expected offset, so that a block holds little of what remains.
        tuning = round(offset * _TUNING_STEPS) / _TUNING_STEPS
        own = frame.index_of(range(lag, lag + len(self._sent)))
        count = int(np.count_nonzero(frame.valid[own]))
        received, waves = self._whole if count == len(self._sent) else self._held(frame.valid[own])
        times, energy, count = received.times, received.energy, max(count, 1)
        # All that was received is counted as noise, so that no SNR here is too high.
        mean, power = mean_and_power(frame.samples[0, own], count)
        reach, centre = self._reach, lag
        blocks, sums = np.empty((len(times), 2 * reach + 1), complex), np.empty(len(times), complex)
        # Each pass correlates every block round where the pass before put the path.
        for _ in range(MAX_SLIDE // _SLACK_LAGS):
            if abs(centre - lag) > self._walk or abs(slide) > MAX_SLIDE:
                break
            # Rounded, like the offset, so that earlier frames have no say in the result.
            slide = round(slide / _SLACK_LAGS) * _SLACK_LAGS
            shifts = np.rint(slide * times).astype(np.int64)
            firsts = own.start + centre - lag - reach + shifts
            correlate_blocks(
                frame.samples[0], firsts, self._sent, tuning, self._edges, blocks, sums
            )
            coarse = np.abs(waves @ blocks)
            row, column = divmod(int(coarse.argmax()), coarse.shape[1])
            peak = coarse[row, column]
            if peak**2 <= _LEAST_SNR * power * energy:
                break
            if abs(column - reach) >= _SLACK_LAGS:
                centre += column - reach
                continue
            if coarse[row].min() > self._least_drop * peak:
                break
            guess = np.array([column - reach, self._offsets[row], slide])
            weight = power * energy / peak**2
            estimate, terms, turn = self._climb(blocks, times, shifts, guess, weight)
            has_settled = abs(estimate[2] - slide) < _SLACK_LAGS
            fraction, shift, slide = estimate.tolist()
            if has_settled:
                gain = complex(terms.sum()) / energy
                # The receiver's DC is often well above its noise, and would blur the judgement.
                sums *= np.exp(2j * np.pi * shift * times) * received.energies / self._totals[0]
                dc = mean - gain * complex(sums.sum()) / count
                terms -= dc * sums.conj()
                noise = max(power - abs(gain) ** 2 * energy / count - abs(dc) ** 2, 0)
                offset = shift + tuning
                # The cross-spectrum peaks midway between the path's spectrum and the probe's.
                spectral_shift = 2 * (turn * len(self._sent) / (2 * math.pi) - offset)
                steadiness = received.judge(terms, noise)
                return DirectPath(
                    centre + fraction, offset, slide, gain, spectral_shift, steadiness
                )
        return None

    def _held(self, valid: Mask) -> tuple[Blocks, Complex]:
        """The blocks of a frame with holes. One that is all hole keeps a trace of its energy."""
        holes, edges = np.flatnonzero(~valid), self._edges
        block = np.searchsorted(edges, holes, "right") - 1
        lost = [np.bincount(block, each[holes], len(edges) - 1) for each in self._moments]
        return self._blocks_of(self._totals * (1 + 1e-9) - lost)

    def _blocks_of(self, moments: Real) -> tuple[Blocks, Complex]:
        """From ``[order, block]`` moments of energy. It adds ``[offset, block]`` phasors to try."""
        times = moments[1] / moments[0]
        waves = np.exp(-2j * np.pi * np.outer(self._offsets, times))
        return Blocks(moments[0], times, self._alike), waves

    def _climb(
        self, blocks: Complex, times: Real, shifts: Indices, guess: Real, weight: float
    ) -> tuple[Real, Complex, float]:
        """Maximise log|F| over lag, offset and slide, with a prior of this `weight`, 1/SNR.

        Returns:
            Those three; each block's part of F; and the turn of F's phase in radians a lag.
        """
        estimate, terms = guess.copy(), np.empty(len(blocks), complex)
        prior = weight / (2 * _PRIOR_VARIANCES[: 3 if self.sees_offset else 1])
        return estimate, terms, _newton(blocks, times, shifts, SINC, guess, prior, estimate, terms)


@brief_kernel
def _newton(
    blocks: Complex,
    times: Real,
    shifts: Indices,
    sinc: Real,
    guess: Real,
    prior: Real,
    estimate: Real,
    terms: Complex,
) -> float:
    """Move as many of the `estimate` as there is a `prior` for. Returns the turn of F's phase."""
    gradient, hessian = np.empty(3, np.complex128), np.empty((3, 3))
    step, free = np.empty(3), len(prior)
    for _ in range(_NEWTON_STEPS):
        _differentiate(blocks, times, shifts, sinc, estimate, terms, gradient, hessian)
        for p in range(free):
            hessian[p, p] -= prior[p]
            step[p] = gradient[p].real - prior[p] * (estimate[p] - guess[p])
        # Gaussian elimination. Far from the peak the Hessian is not definite, and taking each
        # pivot as negative keeps the step uphill.
        for p in range(free):
            hessian[p, p] = -abs(hessian[p, p]) - 1e-12
            for q in range(p + 1, free):
                factor = hessian[p, q] / hessian[p, p]
                step[q] -= factor * step[p]
                for r in range(q, free):
                    hessian[q, r] -= factor * hessian[p, r]
        longest = 0.0
        for p in range(free - 1, -1, -1):
            for q in range(p + 1, free):
                step[p] += hessian[p, q] * step[q]
            step[p] /= -hessian[p, p]
            longest = max(longest, abs(step[p]))
        for p in range(free):
            estimate[p] += step[p] / max(longest, 1.0)
        if longest < _CONVERGED or abs(estimate[2] - guess[2]) > 2 * _SLACK_LAGS:
            break
    return float(gradient[0].imag)


@brief_kernel
def _differentiate(
    blocks: Complex,
    times: Real,
    shifts: Indices,
    sinc: Real,
    estimate: Real,
    terms: Complex,
    gradient: Complex,
    hessian: Real,
) -> None:
    """Evaluate F = Σ c_b(lag + slide·t_b)·exp(−j2π·offset·t_b), for the block correlations c_b.

    It writes each block's term, the gradient of log F, and the Hessian of log|F|.
    """
    first, second, total = np.zeros(3, np.complex128), np.zeros((3, 3), np.complex128), 0j
    for block in range(len(blocks)):
        time = times[block]
        lag = estimate[0] + estimate[2] * time - shifts[block] + blocks.shape[1] // 2
        pace = -2j * math.pi * time
        phasor, value, slope, bend = cmath.exp(pace * estimate[1]), 0j, 0j, 0j
        for k in range(blocks.shape[1]):
            weights, turned = look_up(sinc, lag - k), phasor * blocks[block, k]
            value += weights[0] * turned
            slope += weights[1] * turned
            bend += weights[2] * turned
        terms[block] = value
        total += value
        # How fast each parameter moves the lag, and the exponent.
        moves, turns = (1.0, 0.0, time), (0j, pace, 0j)
        for p in range(3):
            first[p] += moves[p] * slope + turns[p] * value
            for q in range(3):
                mixed = moves[p] * turns[q] + moves[q] * turns[p]
                second[p, q] += (
                    moves[p] * moves[q] * bend + mixed * slope + turns[p] * turns[q] * value
                )
    inverse = total.conjugate() / (abs(total) ** 2 + 1e-200)
    for p in range(3):
        gradient[p] = first[p] * inverse
        for q in range(3):
            hessian[p, q] = ((second[p, q] - first[p] * first[q] * inverse) * inverse).real
