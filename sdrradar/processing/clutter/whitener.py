"""The filter that takes phase noise out of the samples' part in quadrature with static paths."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import scipy.fft

from sdrradar.arrays import Real, Samples
from sdrradar.dsp.fft import RealFft
from sdrradar.dsp.jit import inlined, kernel
from sdrradar.processing.blocks import Blocks

_NEGLIGIBLE = 1.0
"""No more phase noise than thermal noise is left at any frequency in any case."""


@dataclass(frozen=True, eq=False)
class Whitener:
    """y − jφ̂·s, where φ̂ is the phase of each block, filtered. It is for one channel of one frame.

    Attributes:
        fft: Scratch, shared with the stage that made this, and long enough for the blocks.
        static: s, over the span.
        scales: ``[block]``: from Σ y·s* over a block to its phase times `amplitudes`.
        amplitudes: ``[block]``: √Σ|s|², smoothed so that it follows only the slow envelope.
        passed: ``[bin]``: the share of the quadrature spectrum's amplitude that is kept.
        excess: ``[bin]``: the phase noise that is let through beside strong echoes, over the
            thermal noise.
        sent: The probe over the span, at a given lag.
    """

    blocks: Blocks
    fft: RealFft
    static: Samples
    scales: Real
    amplitudes: Real
    passed: Real
    excess: Real
    sent: Callable[[int], Samples]
    _overlaps: dict[int, Real] = field(default_factory=dict)

    @cached_property
    def _removed(self) -> dict[int, Real]:
        return {power: (1 - self.passed**power) / len(self.fft.signal) for power in (1, 2)}

    def __call__(self, samples: Samples, power: int = 1) -> None:
        """Filter the samples in place, once or twice over."""
        _scale(self._quadrature(samples), self._removed[power])
        phases = self.fft.inverse()[: self.blocks.count]
        phases /= self.amplitudes
        _turn_back(samples, self.static, phases, self.blocks.size, self.blocks.lead)

    def rotation(self, samples: Samples) -> Samples:
        """exp(−jφ̂) at each sample, where φ̂ is the Wiener estimate of the phase noise in them."""
        _scale(self._quadrature(samples), self._removed[2])
        phases = self.fft.inverse()[: self.blocks.count] / self.amplitudes
        turns = np.empty(len(phases), np.complex64)
        turns.real, turns.imag = np.cos(phases), -np.sin(phases)
        return np.repeat(turns, self.blocks.size)[self.blocks.lead :][: len(samples)]

    def shares_passed(self, lags: Real, dopplers: Real) -> Real:
        """The share of each echo's amplitude that is kept: 1/2 if it loses its quadrature part.

        Dopplers are in cycles a sample.
        """
        return np.maximum(1 - self._seen(1 - self.passed, lags, dopplers), 0.5)

    def noise_let_through(self, lags: Real, dopplers: Real) -> Real:
        """The `excess` that reaches the map at each place, over the map's thermal noise."""
        if self.excess.max() < _NEGLIGIBLE:
            return np.zeros(len(lags))
        return np.maximum(self._seen(self.excess, lags, dopplers), 0)

    def _seen(self, spectrum: Real, lags: Real, dopplers: Real) -> Real:
        """A half spectrum, summed with the weights that the quadrature part of each echo has."""
        size = len(self.fft.signal)
        whole = np.concatenate([spectrum, spectrum[-2:0:-1]] * 2)
        shifts = np.rint(dopplers * self.blocks.size * size).astype(int) % size
        places = zip(np.rint(lags).astype(int).tolist(), shifts.tolist(), strict=True)
        return np.array([self._overlap(lag) @ whole[n : n + size] for lag, n in places], float)

    def _overlap(self, lag: int) -> Real:
        """``[bin]``: the share of a static echo's energy that the filter sees in quadrature."""
        if lag not in self._overlaps:
            echo, count = self.sent(lag), self.blocks.count
            parts, weights = np.zeros((2, 2, len(self.fft.signal)), np.float32)
            for axis, part in zip((1, 1j), parts, strict=True):
                projections(echo, self.static, axis, self.blocks, part)
            weights[:, :count] = self.scales, 1 / self.amplitudes
            product = parts[0] + np.complex64(1j) * parts[1]
            measured, returned = scipy.fft.fft(product * weights, overwrite_x=True)
            energy = 2 * len(product) * np.vdot(echo, echo).real
            self._overlaps[lag] = (measured * returned.conj()).real / energy
        return self._overlaps[lag]

    def _quadrature(self, samples: Samples) -> Samples:
        return spectrum_along(samples, self.static, 1j, self.scales, self.blocks, self.fft)


def spectrum_along(
    samples: Samples, static: Samples, axis: complex, scales: Real, blocks: Blocks, fft: RealFft
) -> Samples:
    """The spectrum of the blocks' `projections`, each times its scale. It is `fft`'s own buffer."""
    projections(samples, static, axis, blocks, fft.signal)
    fft.signal[: blocks.count] *= scales
    fft.signal[blocks.count :] = 0
    return fft.forward()


def projections(
    samples: Samples, static: Samples, axis: complex, blocks: Blocks, out: Real
) -> None:
    """Write Σ Re(y·(axis·s)*) for each block: in phase if `axis` is 1, in quadrature if it is j."""
    _project(samples, static, np.complex64(axis), blocks.size, blocks.lead, out[: blocks.count])


@inlined
def _along(sample: complex, path: complex, axis: complex) -> float:
    turned = path * axis
    return sample.real * turned.real + sample.imag * turned.imag


@kernel
def _project(samples: Samples, static: Samples, axis: Any, size: int, lead: int, out: Real) -> None:
    # Two samples a cell is the usual case, and a loop of known length vectorises.
    paired = len(samples) // 2 if size == 2 and lead == 0 else 0
    for block in range(paired):
        even = np.uint64(2 * block)
        odd = even + np.uint64(1)
        out[block] = _along(samples[even], static[even], axis) + _along(
            samples[odd], static[odd], axis
        )
    for block in range(paired, len(out)):
        first, stop = max(block * size - lead, 0), (block + 1) * size - lead
        piece, paths, total = samples[first:stop], static[first:stop], np.float32(0)
        for i in range(len(piece)):
            total += _along(piece[i], paths[i], axis)
        out[block] = total


@kernel
def _turn_back(samples: Samples, static: Samples, phases: Real, size: int, lead: int) -> None:
    """Subtract jφ·s, with one φ for each block."""
    numbers, parts = samples.view(np.float32), static.view(np.float32)
    paired = len(samples) // 2 if size == 2 and lead == 0 else 0
    for block in range(paired):
        phase, at = phases[block], 4 * block
        numbers[at] += phase * parts[at + 1]
        numbers[at + 1] -= phase * parts[at]
        numbers[at + 2] += phase * parts[at + 3]
        numbers[at + 3] -= phase * parts[at + 2]
    for block in range(paired, len(phases)):
        first, stop = max(block * size - lead, 0), (block + 1) * size - lead
        piece, paths = samples[first:stop], static[first:stop]
        turn = np.complex64(complex(0, phases[block]))
        for i in range(len(piece)):
            piece[i] -= turn * paths[i]


@kernel
def _scale(spectrum: Samples, factors: Real) -> None:
    """NumPy would first make a complex copy of the factors."""
    for i in range(len(spectrum)):
        spectrum[i] = np.complex64(
            complex(spectrum[i].real * factors[i], spectrum[i].imag * factors[i])
        )
