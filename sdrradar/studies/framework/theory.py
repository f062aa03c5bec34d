"""What theory predicts for one steady target in white noise."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sdrradar.arrays import Complex, Real


def spreads(frame: Complex, sample_rate: float) -> Real:
    """The 2 × 2 covariance of frequency in Hz and time in s, weighted by the frame's energy.

    Its diagonal holds the squares of the rms bandwidth and the rms duration.
    """
    signal = frame.astype(complex) / np.linalg.norm(frame.astype(complex))
    frequency = np.fft.fftfreq(len(signal), 1 / sample_rate)
    time = np.arange(len(signal)) / sample_rate
    weighted = np.array([np.fft.ifft(frequency * np.fft.fft(signal)), time * signal])
    centred = weighted - np.outer(weighted @ signal.conj(), signal)
    covariance: Real = (centred @ centred.conj().T).real
    return covariance


def cramer_rao(frame: Complex, sample_rate: float, snr_db: float) -> Real:
    """The least standard errors of delay in s and Doppler in Hz, when the gain is unknown too.

    This is the Cramér-Rao bound. The Fisher information is 8π²·SNR·`spreads`, apart from the sign
    of its off-diagonal terms, which does not affect the bound.
    """
    information = 8 * math.pi**2 * 10 ** (snr_db / 10) * spreads(frame, sample_rate)
    bound: Real = np.sqrt(np.diag(np.linalg.inv(information)))
    return bound


def detection_probability(snr_db: ArrayLike, pfa: float) -> Real:
    """Marcum's Q₁(√(2·SNR), √(−2·ln Pfa)): one cell is tested, and the noise level is known."""
    snr = 10 ** (np.asarray(snr_db, float) / 10)
    probability: Real = 1 - special.chndtr(-2 * math.log(pfa), 2, 2 * snr)
    return probability
