"""The phase noise between transmitter and receiver, as L(f).

A phase error φ turns the static paths s into s·(1 + jφ), so (y − s)/s is jφ plus noise. Thermal
noise and echoes lie equally in its real and imaginary parts, and φ in the second alone. L(f) is
therefore the imaginary part's two-sided spectrum less the real part's, and can be measured some way
under the thermal noise. Amplitude noise would make it read low.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.special import fdtri

from sdrradar.arrays import Real
from sdrradar.diagnostics.selftest.frames import Split, mean_rest
from sdrradar.diagnostics.selftest.noise import decibels

_OFFSETS = [digit * 10.0**power for power in range(-1, 9) for digit in (1, 3)]
_HALF_BAND = 10**0.25
"""Each offset stands for half a decade, over which the mean of 1/f or 1/f² is within 0.3 dB of its
value at the middle."""

_LEAST_CELLS = 2.5
"""Sync takes out each frame's phase and frequency, and the window spreads that over two cells."""

_MOST_SHARE = 0.6
"""Of B. Further out, the filters cut much of the sidebands of a probe that is B wide."""

_ENVELOPE_PARTS, _DEEPEST_NULL = 64, 0.05
"""A sample with less than the second share of the power round it says too little of the phase.
That power is averaged over a 64th of the frame, which follows the probe's envelope."""

_HANN_BINS = 1.94
"""Under a Hann window, so many neighbouring bins are worth one independent one."""

_FALSE_SIGHTING, _LEAST_EXCESS = 1e-4, 0.1
"""Noise alone passes for phase noise in a band this rarely. However wide the band, an excess under
a tenth is not trusted, as blanking trims the real part a little."""


@dataclass(frozen=True)
class Sideband:
    """L(f) round one offset. Unless it `is_seen`, `dbc_per_hz` is an upper bound.

    Attributes:
        amplitude_dbc_per_hz: The real part's density: half of the thermal noise, and any mover.
    """

    offset_hz: float
    dbc_per_hz: float
    is_seen: bool
    amplitude_dbc_per_hz: float


@dataclass(frozen=True)
class PhaseNoise:
    """The phase noise at offsets from `low_hz` to `high_hz`.

    Attributes:
        rms_deg: Over the sidebands that are seen. If none is, an upper bound over them all.
        is_seen: Some sideband is.
    """

    rms_deg: float
    is_seen: bool
    low_hz: float
    high_hz: float
    sidebands: tuple[Sideband, ...]


def measure_phase_noise(
    splits: Sequence[Split], rate: float, bandwidth: float
) -> PhaseNoise | None:
    """For fs and B in Hz. None with under two frames to compare, or with frames too short."""
    cell = rate / len(splits[0].static)
    reach = min(_MOST_SHARE * bandwidth, rate / 2)
    offsets = [f for f in _OFFSETS if _LEAST_CELLS * cell * _HALF_BAND <= f <= reach / _HALF_BAND]
    spectra = _spectra(splits, rate)
    if spectra is None or not offsets:
        return None
    middles = np.sqrt(np.multiply(offsets[:-1], offsets[1:]))
    hertz = np.array([offsets[0] / _HALF_BAND, *middles, offsets[-1] * _HALF_BAND])
    edges = np.ceil(hertz / cell).astype(int)
    bins = np.diff(edges)
    real, imaginary = np.add.reduceat(spectra[:, : edges[-1]], edges[:-1], axis=1) / bins
    freedom = 2 * np.maximum(bins / _HANN_BINS, 1) * (len(splits) - 1)
    margin = real * np.maximum(fdtri(freedom, freedom, 1 - _FALSE_SIGHTING) - 1, _LEAST_EXCESS)
    excess = np.maximum(imaginary - real, 0)
    is_seen = excess > margin
    levels = np.where(is_seen, excess, excess + margin)
    variances = 2 * levels * bins * cell
    return PhaseNoise(
        rms_deg=math.degrees(math.sqrt(variances[is_seen].sum() or variances.sum())),
        is_seen=bool(is_seen.any()),
        low_hz=float(hertz[0]),
        high_hz=float(hertz[-1]),
        sidebands=tuple(
            Sideband(offset, decibels(levels[n]), bool(is_seen[n]), decibels(real[n]))
            for n, offset in enumerate(offsets)
        ),
    )


def _spectra(splits: Sequence[Split], rate: float) -> Real | None:
    """``[real or imaginary, bin]``: the two-sided densities of (y − s)/s in 1/Hz, 1/T apart."""
    _, departures, compared = mean_rest(splits)
    length = len(compared)
    window = np.hanning(length).astype(np.float32) * compared
    total, weight = np.zeros((2, length // 2 + 1)), 0.0
    for split, departure in zip(splits, departures, strict=True):
        power = np.abs(split.static) ** 2
        envelope = uniform_filter1d(power, max(length // _ENVELOPE_PARTS, 1))
        scale = window * split.valid / np.maximum(power, _DEEPEST_NULL * envelope + 1e-30)
        ratio = departure * split.static.conj() * scale
        total += np.abs(fft.rfft(np.stack([ratio.real, ratio.imag]))) ** 2
        weight += float(np.sum((scale * power) ** 2))
    return total / (rate * weight) if weight else None
