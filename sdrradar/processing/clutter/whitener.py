"""The filter that takes phase noise out of the samples' part in quadrature with static paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.dsp.fft import RealFft
from sdrradar.dsp.jit import kernel
from sdrradar.processing.blocks import Blocks
from sdrradar.processing.clutter.overlap import Overlap
from sdrradar.processing.clutter.projection import Weights, spectrum_along

_NEGLIGIBLE = 1.0
"""No more phase noise than thermal noise is left at any frequency in any case."""


@dataclass(frozen=True, eq=False)
class Whitener:
    """y − jφ̂·s, where φ̂ is the phase of each block, filtered. It is for one channel of one frame.

    Attributes:
        fft: Scratch, shared with the stage that made this, and long enough for the blocks.
        static: s, over the span.
        passed: ``[bin]``: the share of the quadrature spectrum's amplitude that is kept.
        excess: ``[bin]``: the phase noise that is let through beside strong echoes, over the
            thermal noise.
        lag: That of the strongest static path.
    """

    blocks: Blocks
    fft: RealFft
    static: Samples
    weights: Weights
    passed: Real
    excess: Real
    overlap: Overlap
    lag: int

    @cached_property
    def _removed(self) -> dict[int, Real]:
        return {power: (1 - self.passed**power) / len(self.fft.signal) for power in (1, 2)}

    def __call__(self, samples: Samples, power: int = 1) -> None:
        """Filter the samples in place, once or twice over."""
        _scale(self._quadrature(samples), self._removed[power])
        phases = self.fft.inverse()[: self.blocks.count]
        phases /= self.weights.amplitudes
        _turn_back(samples, self.static, phases, self.blocks.size, self.blocks.lead)

    def rotation(self, samples: Samples) -> Samples:
        """exp(−jφ̂) at each sample, where φ̂ is the Wiener estimate of the phase noise in them."""
        _scale(self._quadrature(samples), self._removed[2])
        phases = self.fft.inverse()[: self.blocks.count] / self.weights.amplitudes
        turns = np.empty(len(phases), np.complex64)
        turns.real, turns.imag = np.cos(phases), -np.sin(phases)
        return np.repeat(turns, self.blocks.size)[self.blocks.lead :][: len(samples)]

    def shares_passed(self, lags: Real, dopplers: Real) -> Real:
        """The share of each echo's amplitude that is kept: 1/2 if it loses its quadrature part.

        Dopplers are in cycles a sample.
        """
        return np.maximum(1 - self.overlap(1 - self.passed, lags - self.lag, dopplers), 0.5)

    def noise_let_through(self, lags: Real, dopplers: Real) -> Real:
        """The `excess` that reaches the map at each place, over the map's thermal noise."""
        if self.excess.max() < _NEGLIGIBLE:
            return np.zeros(len(lags))
        return np.maximum(self.overlap(self.excess, lags - self.lag, dopplers), 0)

    def _quadrature(self, samples: Samples) -> Samples:
        return spectrum_along(samples, self.static, 1j, self.weights.scales, self.blocks, self.fft)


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
