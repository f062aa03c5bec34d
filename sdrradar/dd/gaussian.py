"""The Gaussian pulse-shaping filter w(τ,ν) = w1(τ)·w2(ν) of Eq. (23), in units of cells."""

import numpy as np
from numpy.typing import ArrayLike

from sdrradar.arrays import Complex, Real

ALPHA = 1.584
"""α = β. With it, ±B/2 and ±T/2 each hold 98.7% of a probe's energy."""

FILTER_REACH = 2.4
"""Cells beyond which w1 is below −79 dB, and a matched filter may ignore it."""

RMS_DURATION = ALPHA**0.5 / (2 * np.pi)
"""The rms duration of a shaped frame over T, and its rms bandwidth over B: √α/2π, or 0.2."""

_SHAPING_REACH = 3
"""Symbols summed on each side of a sample. The next is 3.5 cells away, and below −168 dB."""


def delay_filter(cells: ArrayLike) -> Real:
    """w1 at τ = cells/B, with a peak of 1: exp(−αB²τ²)."""
    pulse: Real = np.exp(-ALPHA * np.square(np.asarray(cells, float)))
    return pulse


def doppler_filter(cells: ArrayLike) -> Real:
    """w2 at ν = cells/T, with a peak of 1: exp(−βT²ν²)."""
    return delay_filter(cells)


def time_envelope(fraction: ArrayLike) -> Real:
    """W2, the inverse Fourier transform of w2, Eq. (34), at t = fraction·T: exp(−π²t²/(βT²))."""
    return delay_filter(np.multiply(fraction, np.pi / ALPHA))


def shape(symbols: Complex, samples: int) -> Complex:
    """One repeating frame of x = w1 ⋆ (W2·s), which is Eqs. (26) and (33).

    Args:
        symbols: s, as MN impulses 1/B apart. The one at index ⌊MN/2⌋ is at t = 0.
        samples: L, the samples in the frame. Pulses on its edge wrap round.
    """
    count = len(symbols)
    weighted = symbols * time_envelope((np.arange(count) - count // 2) / count)
    padding = _SHAPING_REACH + 2  # The nearest symbol may itself lie beyond the frame.
    weighted = np.pad(weighted, padding, mode="wrap")
    position = np.arange(samples) * count / samples - count % 2 / 2
    nearest = np.rint(position).astype(int)
    frame = np.zeros(samples, complex)
    for step in range(-_SHAPING_REACH, _SHAPING_REACH + 1):
        frame += weighted[nearest + step + padding] * delay_filter(position - nearest - step)
    return frame
