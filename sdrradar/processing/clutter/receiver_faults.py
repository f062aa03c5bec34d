"""Removing what the receiver itself adds to strong static paths: DC, and an IQ image."""

import numpy as np

from sdrradar.arrays import Complex, Mask, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.resample import tone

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
    turns = tone(-offset * _BLOCK, len(samples) // _BLOCK + 1, -2 * np.pi * offset * used.start)
    _correlate(samples[used], usable[used], static[used], dc_in_taps[used], within, turns, products)
    gram = products[:, :3] + np.triu(products[:, :3], 1).conj().T
    gram += np.diag(_LOADING * gram.diagonal() + 1e-30)
    weights = np.linalg.solve(gram, products[:, 3]).astype(np.complex64)
    _subtract(
        samples, valid, static, dc_in_taps, within, tone(-offset * _BLOCK, len(turns)), weights
    )


@kernel
def _correlate(
    samples: Samples,
    valid: Mask,
    static: Samples,
    taken: Samples,
    within: Samples,
    turns: Samples,
    out: Complex,
) -> None:
    """Add the upper half of the signals' Gram matrix, and their products with `samples`."""
    signals = np.empty((4, 2, _BLOCK), np.float32)
    for block in range((len(samples) + _BLOCK - 1) // _BLOCK):
        first, turn = block * _BLOCK, turns[block]
        left, paths, dc_taken = samples[first : first + _BLOCK], static[first:], taken[first:]
        is_valid = valid[first:]
        for i in range(len(left)):
            weight = np.float32(is_valid[i])
            dc = turn * within[i] * weight
            image = dc * dc * paths[i].conjugate()
            signals[0, 0, i], signals[0, 1, i] = dc.real, dc.imag
            signals[1, 0, i], signals[1, 1, i] = image.real, image.imag
            signals[2, 0, i], signals[2, 1, i] = (
                weight * dc_taken[i].real,
                weight * dc_taken[i].imag,
            )
            signals[3, 0, i], signals[3, 1, i] = left[i].real, left[i].imag
        for a in range(3):
            for b in range(a, 4):
                real = imag = np.float32(0)
                for i in range(len(left)):
                    real += (
                        signals[a, 0, i] * signals[b, 0, i] + signals[a, 1, i] * signals[b, 1, i]
                    )
                    imag += (
                        signals[a, 0, i] * signals[b, 1, i] - signals[a, 1, i] * signals[b, 0, i]
                    )
                out[a, b] += complex(real, imag)


@kernel
def _subtract(
    samples: Samples,
    valid: Mask,
    static: Samples,
    taken: Samples,
    within: Samples,
    turns: Samples,
    weights: Samples,
) -> None:
    for block in range((len(samples) + _BLOCK - 1) // _BLOCK):
        first, turn = block * _BLOCK, turns[block]
        left, paths, dc_taken = samples[first : first + _BLOCK], static[first:], taken[first:]
        of_dc, of_image, of_taken = weights[0] * turn, weights[1] * turn * turn, weights[2]
        is_valid = valid[first:]
        for i in range(len(left)):
            turning = of_dc + of_image * within[i] * paths[i].conjugate()
            cleaned = left[i] - within[i] * turning - of_taken * dc_taken[i]
            left[i] = cleaned if is_valid[i] else np.complex64(0)
