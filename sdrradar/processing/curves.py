"""Even functions of an offset in samples, tabulated with two derivatives.

A *curve* is indexed ``[step, derivative]``, is centred on its middle step, and is zero beyond.
"""

import numpy as np

from sdrradar.arrays import Real
from sdrradar.dd.jit import brief_kernel

STEPS = 64
"""Steps of a curve in one sample."""

SINC_REACH = 6
_KAISER_BETA = 9.0


def _sinc() -> Real:
    offsets = np.arange(-SINC_REACH * STEPS, SINC_REACH * STEPS + 1) / STEPS

    def windowed(x: Real) -> Real:
        window = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (x / (SINC_REACH + 1e-2)) ** 2, 0)))
        return np.asarray(np.sinc(x) * window / np.i0(_KAISER_BETA), float)

    nudge = 1e-3
    before, at, after = (windowed(offsets + step * nudge) for step in (-1, 0, 1))
    return np.stack([at, (after - before) / (2 * nudge), (after - 2 * at + before) / nudge**2], 1)


SINC = _sinc()
"""Interpolates a map that is oversampled by 2, to about −85 dB."""


def lobe_curve(frequencies: Real, powers: Real, reach: int) -> Real:
    """Σ powers·cos(2π·frequencies·x), scaled to a peak of 1, for |x| up to `reach` samples."""
    pace, weights = 2j * np.pi * frequencies, powers / powers.sum()
    wholes = np.exp(np.outer(np.arange(-reach, reach + 1), pace))
    fractions = np.exp(np.outer(pace, np.arange(STEPS) / STEPS))
    orders = [((wholes * weights * pace**order) @ fractions).real.ravel() for order in range(3)]
    return np.stack(orders, 1)[: 2 * reach * STEPS + 1]


@brief_kernel
def look_up(curve: Real, offset: float) -> tuple[float, float, float]:
    """A curve's value and first two derivatives, by Taylor's series from the nearest step."""
    middle = len(curve) // 2
    position = offset * STEPS + middle
    if not 0 <= position <= 2 * middle:
        return 0.0, 0.0, 0.0
    step = int(position + 0.5)
    rest = (position - step) / STEPS
    value, slope, bend = curve[step, 0], curve[step, 1], curve[step, 2]
    return value + rest * (slope + rest * bend / 2), slope + rest * bend, bend
