"""Removing what the receiver itself adds to strong static paths: DC, and an IQ image."""

import cmath
import math

import numpy as np

from sdrradar.arrays import Complex, Mask, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.resample import tone
from sdrradar.dsp.simd import LANES, dot, lane_sum, load, spread, store

_BLOCK = 1024
"""Samples taken at once, so that their four signals stay in the first-level cache."""

_LOADING = 1e-4
"""Keeps the fit solvable where two of its signals coincide, as a real probe and its image do."""


def cancel_receiver_faults(
    samples: Samples,
    valid: Mask,
    usable: Mask,
    used: slice,
    offset: float,
    static: Samples,
    dc_in_taps: Samples,
) -> None:
    """Subtract the least-squares fit of three signals from one channel, and zero its holes.

    The signals are the DC, the conjugate of the static paths, and the part of the DC that the
    static fit has already taken. The first two arose after the oscillator offset, so removing that
    offset has set them turning, the image twice as fast.

    Args:
        samples: What the static fit left. All the arrays are ``[sample]``, over one span.
        valid: Where it is False, the samples are zeroed.
        usable: Where it is False, they are not fitted.
        used: The part of the span that is fitted.
        offset: The offset that sync has removed, in cycles a sample.
        static: What the static fit subtracted.
        dc_in_taps: What it would subtract from a constant of 1.
    """
    within, products = tone(-offset, _BLOCK), np.zeros((3, 4), complex)
    turn = cmath.exp(-2j * math.pi * offset * _BLOCK)
    opening = cmath.exp(-2j * math.pi * offset * used.start)
    signals = samples[used], usable[used], static[used], dc_in_taps[used]
    _correlate(*signals, within, opening, turn, products)
    weights = np.linalg.solve(products[:, :3], products[:, 3]).astype(np.complex64)
    _subtract(samples, valid, static, dc_in_taps, within, turn, weights)


@kernel
def _correlate(
    samples: Samples,
    valid: Mask,
    static: Samples,
    taken: Samples,
    within: Samples,
    phasor: complex,
    turn: complex,
    out: Complex,
) -> None:
    """Add the signals' loaded Gram matrix, and in a last column their products with `samples`.

    The DC is `within` times a `phasor` that is multiplied by `turn` after each block.
    """
    for first in range(0, len(samples), _BLOCK):
        count = image_image = taken_taken = spread(0.0)
        dc_image = dc_taken = dc_left = image_taken = image_left = taken_left = spread(0j)
        # Two loops, as the sums of one would not fit the registers.
        for i in range(0, _BLOCK, LANES):
            weight, path = load(valid, first + i), load(static, first + i)
            back = load(within, i).conjugate() * weight
            image_back = back * back * path
            dc_image += (back * path).conjugate()
            image_taken += image_back * load(taken, first + i)
            image_left += image_back * load(samples, first + i)
            image_image += dot(image_back, image_back)
        for i in range(0, _BLOCK, LANES):
            weight, left = load(valid, first + i), load(samples, first + i)
            back, part = load(within, i).conjugate(), load(taken, first + i) * weight
            dc_taken += back * part
            dc_left += back * (left * weight)
            taken_left += part.conjugate() * left
            count, taken_taken = count + weight, taken_taken + dot(part, part)
        undo = phasor.conjugate()
        out[0, 0] += lane_sum(count)
        out[0, 1] += phasor * lane_sum(dc_image)
        out[0, 2] += undo * lane_sum(dc_taken)
        out[0, 3] += undo * lane_sum(dc_left)
        out[1, 1] += lane_sum(image_image)
        out[1, 2] += undo * undo * lane_sum(image_taken)
        out[1, 3] += undo * undo * lane_sum(image_left)
        out[2, 2] += lane_sum(taken_taken)
        out[2, 3] += lane_sum(taken_left)
        phasor *= turn
    for row in range(3):
        out[row, row] += _LOADING * out[row, row] + 1e-30
        for column in range(row):
            out[row, column] = out[column, row].conjugate()


@kernel
def _subtract(
    samples: Samples,
    valid: Mask,
    static: Samples,
    taken: Samples,
    within: Samples,
    turn: complex,
    weights: Samples,
) -> None:
    phasor = 1 + 0j
    for first in range(0, len(samples), _BLOCK):
        of_dc, of_image = spread(weights[0] * phasor), spread(weights[1] * phasor * phasor)
        of_taken = spread(weights[2])
        for i in range(0, _BLOCK, LANES):
            at, dc = first + i, load(within, i)
            turning = of_dc + of_image * dc * load(static, at).conjugate()
            cleaned = load(samples, at) - dc * turning - of_taken * load(taken, at)
            store(samples, at, cleaned * load(valid, at))
        phasor *= turn
