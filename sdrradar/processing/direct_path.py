"""Measuring the direct path in one frame, and aligning the frame to it."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Complex, Indices, Real, Samples
from sdrradar.dd.jit import brief_kernel, kernel
from sdrradar.dd.resample import REACH, add_shifted, chunk_for, tone
from sdrradar.processing.curves import SINC, SINC_REACH, look_up

_BLOCKS = 32
_OFFSET_CELLS = np.arange(-2, 2.1, 0.25)
_TUNING_STEPS = 7
_LEAST_SNR = 16.0
_PRIOR_VARIANCES = np.array([100.0, 100.0, 4.0])
"""Of delay, offset and slide. They hold still whatever the probe says nothing of."""


@dataclass(frozen=True)
class DirectPath:
    """The direct path, at the middle of one frame.

    Attributes:
        lag: Its delay in samples, from where the frame was expected.
        offset: Its frequency, in cells of 1/T.
        slide: The samples by which its delay grows over the frame.
        gain: Its complex gain.
        coherence: The share of its energy that these four explain.
        imbalance: How far its energy's centroid lies from the probe's, in frames, beyond what noise
            explains. An alias on the probe's lattice has its envelope in the wrong place.
        is_broken: It is missing from one end of the frame, as at a gap that nobody reported.
    """

    lag: float
    offset: float
    slide: float
    gain: complex
    coherence: float
    imbalance: float
    is_broken: bool

    def align(self, samples: Samples, start: int, length: int, span: range, out: Samples) -> None:
        """Write the `span` of the frame expected at `start`, with this path at zero in all ways."""
        stretch = self.slide / length
        chunk = chunk_for(stretch)
        firsts = np.arange(span.start, span.stop, chunk)
        positions = start + firsts + self.lag + stretch * (firsts + (chunk - 1 - length) / 2)
        step = -2 * math.pi * self.offset / length
        phasors = np.exp(1j * (step * (firsts - length / 2) - cmath.phase(self.gain)))
        out[:] = 0
        add_shifted(samples, positions, phasors, step, chunk, out)


class PathMeter:
    """Correlates 32 blocks of a frame near one lag, and fits a path to them by Newton's method.

    Attributes:
        margin: Samples that `measure` and `DirectPath.align` need on each side of their span.
    """

    def __init__(self, frame: Samples, oversampling: float) -> None:
        self._reach = SINC_REACH + 2 + min(math.ceil(oversampling), 24)
        self.margin = 4 * self._reach + REACH + 256
        self._edges = np.linspace(0, len(frame), min(_BLOCKS, len(frame)) + 1).astype(np.int64)
        self.load(frame)

    def load(self, frame: Samples) -> None:
        """Look for another probe of the same length from now on."""
        power = np.abs(frame).astype(float) ** 2 + 1e-40
        time = np.arange(len(frame)) / len(frame) - 0.5
        self._frame, self._energies = frame, np.add.reduceat(power, self._edges[:-1])
        self._times = np.add.reduceat(power * time, self._edges[:-1]) / self._energies
        self._waves = np.exp(-2j * np.pi * np.outer(_OFFSET_CELLS, self._times))
        far = abs(np.vdot(frame, np.roll(frame, self._reach))) / power.sum()
        self._least_drop = max(0.7, 1.1 * far)
        self._tune(0)

    def _tune(self, offset: float) -> None:
        """Shift the probe by the expected offset, so that a block holds little of what remains."""
        length = len(self._frame)
        self._tuned, turned = offset, self._frame * tone(offset / length, length, -math.pi * offset)
        self._probes = np.stack([turned, 1j * turned]).view(np.float32)

    def measure(self, samples: Samples, start: int, offset: float) -> DirectPath | None:
        """The path near sample `start` and near `offset` cells, or None if there is none."""
        if (tuning := round(offset * _TUNING_STEPS) / _TUNING_STEPS) != self._tuned:
            self._tune(tuning)
        reach, moved = self._reach, 0
        blocks = np.empty((len(self._times), 2 * reach + 1), complex)
        for _ in range(3):
            nearby = samples[start + moved - reach :].view(np.float32)
            _correlate_blocks(nearby, self._probes, self._edges, blocks)
            coarse = np.abs(self._waves @ blocks)
            row, column = divmod(int(coarse.argmax()), coarse.shape[1])
            if abs(column - reach) <= 1:
                break
            moved += column - reach
        else:
            return None
        numbers = samples[start : start + len(self._frame)].view(np.float32)
        # All that was received is counted as noise, so that this SNR is never too high.
        noise = float(numbers @ numbers) / len(self._frame)
        energy, peak = self._energies.sum(), coarse[row, column]
        if peak**2 <= _LEAST_SNR * noise * energy or coarse[row].min() > self._least_drop * peak:
            return None
        guess = np.array([column - reach, _OFFSET_CELLS[row], 0.0])
        (lag, shift, slide), terms = self._climb(blocks, guess, noise * energy / peak**2)
        return self._judged(terms, noise, lag + moved, shift + self._tuned, slide)

    def _judged(
        self, terms: Complex, power: float, lag: float, offset: float, slide: float
    ) -> DirectPath | None:
        """The path whose blocks give `terms`, in samples of this power, unless it is moving."""
        total, energy = terms.sum(), self._energies.sum()
        energies = np.maximum(self._energies, 1e-6 * energy)
        explained, received = abs(total) ** 2 / energy, float(np.sum(np.abs(terms) ** 2 / energies))
        if received - explained > explained + 3 * len(terms) * power:
            return None
        noise = max(power - explained / len(self._frame), 0)
        centroid = (self._times @ terms / total).real - self._times @ self._energies / energy
        shortfalls = 0.6 * abs(total) * self._energies / energy - np.abs(terms)
        return DirectPath(
            lag,
            offset,
            slide,
            gain=complex(total / energy),
            coherence=min(explained / received, 1.0),
            imbalance=abs(centroid) - 0.6 * math.sqrt(noise / explained),
            is_broken=bool((shortfalls > 3 * np.sqrt(noise * energies))[[0, -1]].any()),
        )

    def _climb(self, blocks: Complex, guess: Real, weight: float) -> tuple[list[float], Complex]:
        """Maximise log|Σ terms| over lag, offset and slide, with a prior of this `weight`."""
        estimate, prior = guess.copy(), weight / (2 * _PRIOR_VARIANCES)
        terms, gradient, hessian = np.empty(len(blocks), complex), np.empty(3), np.empty((3, 3))
        for _ in range(12):
            _differentiate(blocks, self._times, SINC, estimate, terms, gradient, hessian)
            bends, axes = np.linalg.eigh(np.diag(prior) - hessian)
            step = axes @ (
                axes.T @ (gradient - prior * (estimate - guess)) / (np.abs(bends) + 1e-12)
            )
            longest = np.abs(step).max()
            estimate += step / max(longest, 1)
            if longest < 1e-3:
                break
        return np.clip(estimate, -self._reach, self._reach).tolist(), terms


@kernel
def _correlate_blocks(samples: Real, probes: Real, edges: Indices, out: Complex) -> None:
    """out[b, k] = Σ y[i + k]·x*[i] over block b, from x and jx as interleaved I and Q."""
    tile = 2048
    for block in range(len(out)):
        for lag in range(out.shape[1]):
            out[block, lag] = 0
        stop = 2 * edges[block + 1]
        for first in range(2 * edges[block], stop, tile):
            real, imag = probes[0, first : min(first + tile, stop)], probes[1, first:]
            # Three lags at a time share each load of the probe. The last three may overlap.
            for step in range(0, out.shape[1], 3):
                lag = min(step, out.shape[1] - 3)
                delayed = samples[first + 2 * lag :]
                i0 = q0 = i1 = q1 = i2 = q2 = np.float32(0)
                for i in range(len(real)):
                    i0, q0 = i0 + delayed[i] * real[i], q0 + delayed[i] * imag[i]
                    i1, q1 = i1 + delayed[i + 2] * real[i], q1 + delayed[i + 2] * imag[i]
                    i2, q2 = i2 + delayed[i + 4] * real[i], q2 + delayed[i + 4] * imag[i]
                sums = (complex(i0, q0), complex(i1, q1), complex(i2, q2))
                for k in range(step - lag, 3):
                    out[block, lag + k] += sums[k]


@brief_kernel
def _differentiate(
    blocks: Complex,
    times: Real,
    sinc: Real,
    estimate: Real,
    terms: Complex,
    gradient: Real,
    hessian: Real,
) -> None:
    """Each block's part of F = Σ c_b(lag + slide·t_b)·exp(−j2π·offset·t_b), and log|F|'s slopes."""
    first, second, total = np.zeros(3, np.complex128), np.zeros((3, 3), np.complex128), 0j
    for block in range(len(blocks)):
        time = times[block]
        lag = estimate[0] + estimate[2] * time + blocks.shape[1] // 2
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
        gradient[p] = (first[p] * inverse).real
        for q in range(3):
            hessian[p, q] = ((second[p, q] - first[p] * first[q] * inverse) * inverse).real
