"""Even functions of an offset in samples, tabulated with their first two derivatives.

A *table* is indexed ``[step, derivative]``, is centred on its middle step, and is zero beyond.
"""

import numpy as np

from sdrradar.arrays import Real
from sdrradar.dsp.jit import brief_kernel

STEPS = 64
"""Steps of a table in one sample. Taylor's series between them errs by under −110 dB."""

SINC_REACH = 6
"""Samples on each side that `SINC` reads."""

_KAISER_BETA = 9.0
"""Kaiser's rule for a stop band of 90 dB."""


def _sinc() -> Real:
    offsets = np.arange(-SINC_REACH * STEPS, SINC_REACH * STEPS + 1) / STEPS

    def windowed(x: Real) -> Real:
        window = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (x / (SINC_REACH + 1e-2)) ** 2, 0)))
        return np.asarray(np.sinc(x) * window / np.i0(_KAISER_BETA), float)

    nudge = 1e-3  # The step of the central differences, in samples.
    before, at, after = (windowed(offsets + step * nudge) for step in (-1, 0, 1))
    return np.stack([at, (after - before) / (2 * nudge), (after - 2 * at + before) / nudge**2], 1)


SINC = _sinc()
"""Interpolates a map that is oversampled by 2, to about −85 dB."""


def cosine_table(frequencies: Real, powers: Real, reach: int) -> Real:
    """Σ powers·cos(2π·frequencies·x), scaled to a peak of 1, for |x| up to `reach` samples.

    It is the autocorrelation of a spectrum with these `powers`, at `frequencies` in cycles a
    sample.
    """
    pace, weights = 2j * np.pi * frequencies, powers / powers.sum()
    wholes = np.exp(np.outer(np.arange(-reach, reach + 1), pace))
    fractions = np.exp(np.outer(pace, np.arange(STEPS) / STEPS))
    orders = [((wholes * weights * pace**order) @ fractions).real.ravel() for order in range(3)]
    return np.stack(orders, 1)[: 2 * reach * STEPS + 1]


@brief_kernel
def look_up(table: Real, offset: float) -> tuple[float, float, float]:
    """A table's value and first two derivatives, by Taylor's series from the nearest step."""
    middle = len(table) // 2
    position = offset * STEPS + middle
    if not 0 <= position <= 2 * middle:
        return 0.0, 0.0, 0.0
    step = int(position + 0.5)
    rest = (position - step) / STEPS
    value, slope, bend = table[step, 0], table[step, 1], table[step, 2]
    return value + rest * (slope + rest * bend / 2), slope + rest * bend, bend
