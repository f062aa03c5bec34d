"""The discrete Zak transform (Section II-A)."""

import numpy as np
from numpy.typing import ArrayLike

from sdrradar.arrays import Complex


def zak(samples: Complex, period: int, oversampling: int = 1) -> Complex:
    """The unitary Zak transform of N whole periods, Eq. (46), with time from the first sample.

        Z[l, k] = (QN)^(−1/2) · Σₙ x[k + nK] · exp(−j2πnl/QN)

    Args:
        samples: x, of length NK.
        period: K, the samples in one delay period.
        oversampling: Q, the rows in one Doppler cell.

    Returns:
        Z, of shape (QN, K).
    """
    periods = np.reshape(samples, (-1, period))
    return np.fft.fft(periods, oversampling * len(periods), axis=0, norm="ortho")


def inverse_zak(signal: Complex, oversampling: int = 1) -> Complex:
    """The samples whose `zak` transform, oversampled by Q, is `signal`: Eq. (16)."""
    return np.fft.ifft(signal, axis=0, norm="ortho")[: len(signal) // oversampling].ravel()


def zak_at(signal: Complex, doppler: ArrayLike, delay: ArrayLike) -> Complex:
    """A Zak transform at any whole indices, which broadcast, by its quasi-periodicity, Eq. (15).

    Z[l + mQN, k + nK] = exp(j2πnl/QN) · Z[l, k]
    """
    rows, columns = signal.shape
    row = np.asarray(doppler) % rows
    periods, column = np.divmod(delay, columns)
    values: Complex = signal[row, column] * np.exp(2j * np.pi * (periods * row % rows) / rows)
    return values
