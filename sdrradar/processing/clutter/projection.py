"""The parts of the samples in phase and in quadrature with static paths s, block by block."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Real, Samples, aligned
from sdrradar.dsp.fft import RealFft
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.simd import LANES, dot, lane_sum, larger, load, pair_sums, spread, store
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
    weights = Weights(*(aligned((blocks.count,), np.float32) for _ in range(3)))
    projections(static, static, 1, None, blocks, weights.energies)
    _follow_envelope(weights.energies, weights.amplitudes, weights.scales)
    return weights


def spectrum_along(
    samples: Samples, static: Samples, axis: complex, scales: Real, blocks: Blocks, fft: RealFft
) -> Samples:
    """The spectrum of the blocks' `projections`. It is `fft`'s own buffer."""
    projections(samples, static, axis, scales, blocks, fft.signal)
    fft.signal[blocks.count :] = 0
    return fft.forward()


def projections(
    samples: Samples, static: Samples, axis: complex, scales: Real | None, blocks: Blocks, out: Real
) -> None:
    """Write Σ Re(y·(axis·s)*) for each block, times its scale if there are any.

    It is the part in phase if `axis` is 1, and in quadrature if it is j.
    """
    _project(samples, static, complex(axis), scales, blocks.size, blocks.lead, out[: blocks.count])


@kernel
def _follow_envelope(energies: Real, amplitudes: Real, scales: Real) -> None:
    parts = min(_ENVELOPE_PARTS, len(energies))
    for part in range(parts):
        first, stop = part * len(energies) // parts, (part + 1) * len(energies) // parts
        own, out, total = energies[first:stop], scales[first:stop], np.float32(0)
        for i in range(len(own)):
            total += own[i]
        envelope = total / len(own) + 1e-30
        amplitudes[first:stop] = math.sqrt(envelope)
        for i in range(0, len(own), LANES):
            store(out, i, math.sqrt(envelope) / larger(load(own, i), _DEEPEST_NULL * envelope))


@kernel
def _project(
    samples: Samples,
    static: Samples,
    axis: complex,
    scales: Real | None,
    size: int,
    lead: int,
    out: Real,
) -> None:
    if size == 2 and lead == 0:  # The usual case, in which two packs make a pack of blocks.
        for block in range(0, len(out), LANES):
            at = 2 * block
            first = dot(load(samples, at), axis * load(static, at))
            second = dot(load(samples, at + LANES), axis * load(static, at + LANES))
            sums = pair_sums(first, second)
            store(out, block, sums if scales is None else sums * load(scales, block))
        return
    for block in range(len(out)):
        at, total = max(block * size - lead, 0), spread(0.0)
        piece = samples[at : (block + 1) * size - lead]
        for i in range(0, len(piece), LANES):
            total += dot(load(piece, i), axis * load(static, at + i))
        out[block] = lane_sum(total) if scales is None else lane_sum(total) * scales[block]
