"""The cross-ambiguity by its two defining sums. They are slow, and fast code is tested on them."""

import numpy as np
from numpy.typing import ArrayLike

from sdrradar.arrays import Complex
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING
from sdrradar.dd.zak import zak, zak_at

_BLOCK = 2048
"""Samples summed at once, which bounds the memory of the matrices."""


def cross_ambiguity(
    received: Complex, probe: Complex, lags: ArrayLike, bins: ArrayLike, start: int = 0
) -> Complex:
    """The time-domain sum of Eq. (5), scaled so that an echo of gain h peaks at h, in O((BT)²).

        A[l, k] = Σᵢ y[i+k] · x*[i] · exp(−j2πl(i − L/2)/(2L)) / Σᵢ |x[i]|²

    Args:
        received: y. Samples past its ends count as zero.
        probe: x, one frame of L samples.
        lags: The whole delays k, in samples.
        bins: The Dopplers l, in units of 1/(2T). They need not be whole.
        start: The index in `received` of the frame's first sample.

    Returns:
        A, indexed ``[doppler, delay]``.
    """
    lags, bins, length = np.asarray(lags), np.asarray(bins), len(probe)
    padded = np.pad(np.asarray(received, complex), 1)
    total: Complex = np.zeros((len(bins), len(lags)), complex)
    for first in range(0, length, _BLOCK):
        index = np.arange(first, min(first + _BLOCK, length))
        echoes = padded.take(start + 1 + np.add.outer(index, lags), mode="clip")
        turns = np.outer(bins, index / length - 0.5) / DOPPLER_OVERSAMPLING
        total += (np.exp(-2j * np.pi * turns) * probe[index].conj()) @ echoes
    total /= energy(probe)
    return total


def dd_cross_ambiguity(
    received: Complex, probe: Complex, period: int, lags: ArrayLike, bins: ArrayLike
) -> Complex:
    """The same quantity as a Riemann sum over one DD period, Eqs. (19) and (48), in O((BT)²).

        A[l, k] ∝ Σ Y[l', k'] · X*[l'−l, k'−k] · exp(−j2πl(k'−k)/(2L))

    Args:
        received: y, from the frame's first sample, of at most 2L samples.
        probe: x, one frame of L samples.
        period: K, the samples in the delay period of the Zak transforms Y and X.
        lags: The whole delays k, in samples.
        bins: The whole Dopplers l, in units of 1/(2T).

    Returns:
        A, indexed ``[doppler, delay]``.
    """
    lags, bins = np.asarray(lags), np.asarray(bins)
    size = DOPPLER_OVERSAMPLING * len(probe)
    echo = zak(np.pad(np.asarray(received, complex), (0, size - len(received))), period)
    sent = zak(np.asarray(probe, complex), period, DOPPLER_OVERSAMPLING)
    total: Complex = np.empty((len(bins), len(lags)), complex)
    for column, lag in enumerate(lags):
        delays = np.arange(period) - lag
        delayed = zak_at(sent, np.arange(len(sent))[:, None], delays)
        for row, shift in enumerate(bins):
            twist = np.exp(2j * np.pi * shift * (delays - len(probe) / 2) / size)
            total[row, column] = np.vdot(np.roll(delayed, shift, axis=0) * twist, echo)
    total /= energy(probe)
    return total


def energy(samples: Complex) -> float:
    """Σ|x|², summed in double precision."""
    return float(np.sum(np.square(np.abs(samples)), dtype=float))
