"""Masks over samples, and their runs."""

import numpy as np

from sdrradar.arrays import Indices, Mask, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.simd import LANES, load, store


def runs_of(mask: Mask) -> Indices:
    """``[run, first or stop]`` for each run of True."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def mask_of(runs: Indices, length: int) -> Mask:
    """True within each ``[run, first or stop]``. Runs may overlap, and reach past either end."""
    mask = np.zeros(length, bool)
    for first, stop in runs.tolist():
        mask[max(first, 0) : max(stop, 0)] = True
    return mask


@kernel
def copy_where(samples: Samples, mask: Mask, out: Samples) -> None:
    """Write the finite `samples` where `mask` is True, and zeros elsewhere and past their end."""
    for i in range(0, len(out), LANES):
        store(out, i, load(samples, i) * load(mask, i))
