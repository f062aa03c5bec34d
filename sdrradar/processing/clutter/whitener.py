"""The filter that takes phase noise out of the samples' part in quadrature with static paths."""

from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.dsp.fft import RealFft
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.simd import LANES, doubled, load, store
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

    def __call__(self, samples: Samples, power: int = 1) -> None:
        """Filter the samples in place, once or twice over."""
        phases, blocks = self._phases(samples, power), self.blocks
        _turn_back(samples, self.static, phases, self.weights.amplitudes, blocks.size, blocks.lead)

    def rotation(self, samples: Samples) -> Samples:
        """exp(−jφ̂) at each sample, where φ̂ is the Wiener estimate of the phase noise in them."""
        phases = self._phases(samples, 2) / self.weights.amplitudes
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

    def _phases(self, samples: Samples, power: int) -> Real:
        """``[block]``: φ̂ times the weights' amplitudes, in `fft`'s own buffer."""
        fft = self.fft
        spectrum = spectrum_along(samples, self.static, 1j, self.weights.scales, self.blocks, fft)
        _keep_removed(spectrum, self.passed, power == 2, 1 / len(fft.signal))
        return fft.inverse()[: self.blocks.count]


@kernel
def _keep_removed(spectrum: Samples, passed: Real, is_twice: bool, scale: float) -> None:
    """Scale a spectrum, and leave only what the filter removes in one pass or two."""
    for i in range(0, len(spectrum), LANES):
        kept = load(passed, i)
        store(spectrum, i, load(spectrum, i) * (scale * (1 - (kept * kept if is_twice else kept))))


@kernel
def _turn_back(
    samples: Samples, static: Samples, phases: Real, amplitudes: Real, size: int, lead: int
) -> None:
    """Subtract jφ·s, where each block's φ is its phase over its amplitude."""
    if size == 2 and lead == 0:
        for block in range(0, len(phases), LANES // 2):
            at, turns = 2 * block, doubled(load(phases, block) / load(amplitudes, block))
            store(samples, at, load(samples, at) - 1j * turns * load(static, at))
        return
    for block in range(len(phases)):
        at = max(block * size - lead, 0)
        piece, turn = (
            samples[at : (block + 1) * size - lead],
            1j * phases[block] / amplitudes[block],
        )
        paths = static[at:]
        for i in range(len(piece)):
            piece[i] -= np.complex64(turn) * paths[i]
