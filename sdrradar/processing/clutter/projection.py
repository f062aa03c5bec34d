"""The parts of the samples in phase and in quadrature with static paths s, block by block."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.dsp.fft import RealFft
from sdrradar.dsp.jit import inlined, kernel
from sdrradar.processing.blocks import Blocks

_ENVELOPE_PARTS = 64
"""The static paths' power is averaged over so many parts of a frame, to follow its envelope."""

_DEEPEST_NULL = 0.05
"""A block with less than this share of the average power says too little of the phase."""


@dataclass(frozen=True)
class Weights:
    """Each is ``[block]``.

    Attributes:
        energies: Σ|s|².
        amplitudes: Its root, smoothed so that it follows only the slow envelope.
        scales: From Σ y·s* over a block to its phase times `amplitudes`.
    """

    energies: Real
    amplitudes: Real
    scales: Real


def weights_of(static: Samples, blocks: Blocks) -> Weights:
    energies = np.empty(blocks.count, np.float32)
    projections(static, static, 1, blocks, energies)
    parts = np.unique(np.arange(_ENVELOPE_PARTS) * blocks.count // _ENVELOPE_PARTS)
    lengths = np.diff(parts, append=blocks.count)
    envelope = (np.add.reduceat(energies, parts) / lengths + 1e-30).astype(np.float32)
    amplitudes = np.repeat(np.sqrt(envelope), lengths)
    least = np.repeat(np.float32(_DEEPEST_NULL) * envelope, lengths)
    return Weights(energies, amplitudes, amplitudes / np.maximum(energies, least, out=least))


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
