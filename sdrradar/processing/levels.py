"""The level and spectrum of the received samples."""

import math

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.processing.result import Levels

_ABSURD = 1e12
_CLIPPING = 0.992
"""Just under the top code of an 8-bit converter."""

_FLOOR = 1e-30


def clean(samples: Samples) -> int:
    """Zero the samples that would overflow or poison a sum, and count them."""
    numbers = samples.view(np.float32)
    if not len(samples) or (numbers.min() > -_ABSURD and numbers.max() < _ABSURD):
        return 0
    invalid = ~(np.abs(numbers) < _ABSURD).reshape(-1, 2).all(axis=1)
    samples[invalid] = 0
    return int(invalid.sum())


def measure_levels(samples: Samples, invalid: int) -> Levels:
    """The levels of samples that `clean` has found `invalid` bad ones among."""
    numbers = samples.view(np.float32)
    peak = float(max(numbers.max(), -numbers.min()))
    clipped = 0
    # Samples far beyond full scale are on some other scale, which says nothing of clipping.
    if _CLIPPING <= peak <= 1:
        at_limit = np.abs(numbers) >= _CLIPPING
        clipped = int(np.count_nonzero(at_limit[0::2] | at_limit[1::2]))
    return Levels(
        peak_dbfs=10 * math.log10(max(peak**2, _FLOOR)),
        rms_dbfs=10 * math.log10(max(float(numbers @ numbers) / len(samples), _FLOOR)),
        clipped=clipped,
        invalid=invalid,
        silent=bool((samples[:64] == samples[0]).all() and (samples == samples[0]).all()),
    )


def spectrum_dbfs(samples: Samples, size: int = 1024, segments: int = 16) -> Real:
    """Welch's spectrum from −fs/2 up, in which a full-scale tone reads 0 dB."""
    size = min(size, len(samples))
    starts = np.linspace(0, len(samples) - size, segments).astype(int)
    taper = np.hanning(size + 2)[1:-1].astype(np.float32)
    spectra = np.fft.fft(samples[starts[:, None] + np.arange(size)] * (taper / taper.sum()))
    power = np.fft.fftshift(np.mean(np.abs(spectra) ** 2, axis=0))
    return np.asarray(10 * np.log10(np.maximum(power, _FLOOR)), np.float32)
