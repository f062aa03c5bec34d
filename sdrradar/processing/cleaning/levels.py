"""The level and spectrum of the received samples."""

import math

import numpy as np

from sdrradar.arrays import Indices, Mask, Real, Samples
from sdrradar.dsp.jit import brief_kernel
from sdrradar.processing.result import Levels

_ABSURD = 1e12
"""The squares of a frame of larger samples would overflow single precision when summed."""

_CLIPPING = 0.992
"""Just under the top code of an 8-bit converter."""

_FLOOR = 1e-30
"""The power that silence reads, −300 dB, since JSON has no infinity."""


def _peak(samples: Samples) -> float:
    """The largest |I| or |Q| in ``[channel, sample]``, or NaN if there is one."""
    bits = max(_largest_magnitude(row.view(np.int32)) for row in samples)
    return float(np.int32(bits).view(np.float32))


@brief_kernel
def _largest_magnitude(bits: Indices) -> int:
    """Without their signs, floats are in the order of their bits, with NaN above infinity."""
    largest = np.int32(0)
    for i in range(len(bits)):
        largest = max(largest, np.int32(bits[i] & 0x7FFFFFFF))
    return int(largest)


def zero_invalid(samples: Samples) -> Mask | None:
    """Zero the ``[channel, sample]`` values that are NaN, infinite or absurdly large.

    Returns:
        ``[sample]``: which were zeroed, in every channel alike. None if there were none.
    """
    if not samples.size or _peak(samples) < _ABSURD:
        return None
    is_sound = (np.abs(samples.view(np.float32)) < _ABSURD).reshape(len(samples), -1, 2)
    invalid = ~np.asarray(is_sound.all(axis=(0, 2)))
    samples[:, invalid] = 0
    return invalid


def find_clipped(samples: Samples) -> Mask | None:
    """``[sample]``: where I or Q of any of ``[channel, sample]`` is at full scale, if anywhere."""
    # Samples far beyond full scale are on some other scale, which says nothing of clipping.
    if not _CLIPPING <= _peak(samples) <= 1:
        return None
    at_limit = np.abs(samples.view(np.float32)) >= _CLIPPING
    return np.asarray((at_limit[:, 0::2] | at_limit[:, 1::2]).any(axis=0))


def measure_levels(samples: Samples, invalid: int) -> Levels:
    """The levels of one channel's samples, of which `zero_invalid` has zeroed `invalid`."""
    numbers, peak = samples.view(np.float32), _peak(samples[None])
    clipped = find_clipped(samples[None]) if peak >= _CLIPPING else None
    return Levels(
        peak_dbfs=10 * math.log10(max(peak**2, _FLOOR)),
        rms_dbfs=10 * math.log10(max(float(numbers @ numbers) / len(samples), _FLOOR)),
        clipped=0 if clipped is None else int(clipped.sum()),
        invalid=invalid,
        # The first few samples nearly always settle it.
        silent=bool((samples[:64] == samples[0]).all() and (samples == samples[0]).all()),
    )


def spectrum_dbfs(samples: Samples, size: int = 1024, segments: int = 16) -> Real:
    """Welch's spectrum of one channel, from −fs/2 up. A full-scale tone reads 0 dB."""
    size = min(size, len(samples))
    starts = np.linspace(0, len(samples) - size, segments).astype(int)
    taper = np.hanning(size + 2)[1:-1].astype(np.float32)
    spectra = np.fft.fft(samples[starts[:, None] + np.arange(size)] * (taper / taper.sum()))
    power = np.fft.fftshift(np.mean(np.abs(spectra) ** 2, axis=0))
    return np.asarray(10 * np.log10(np.maximum(power, _FLOOR)), np.float32)
