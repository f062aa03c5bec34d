"""What a receiver heard at one tuning, reduced to statistics that need no noise floor yet.

The sampled band is cut into *channels*, and time into segments. A *cell* is one channel in one
segment. Its power is scaled so that white noise of power N in a sample reads N, with full scale 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d, median_filter

from sdrradar.arrays import Real, Samples
from sdrradar.dsp.masking import runs_of
from sdrradar.processing.cleaning.levels import find_clipped, zero_invalid

BUSY_RATIO = 10**0.8
"""A cell 8 dB over the floor is busy. Noise is, in under one cell of 10⁴."""

CELL_BINS = 4
"""FFT bins in a cell. With fewer, a packet fades below the threshold more often. With more, a
segment is longer, and each packet seems longer by up to one segment."""

LINE_BINS = 32
"""FFT bins a channel in the search for carriers. A carrier at the noise's power then stands 28 dB
over it, and a segment at 2 MS/s is no longer than a Wi-Fi packet."""

LEAST_SEGMENTS = 16
"""Of that search. With so many, noise passes for a carrier in under one bin of 10⁹."""

_STEADY_QUANTILE, _STANDS_OUT = 0.25, 10.0
"""A carrier is on for three quarters of the time, 10 dB over the bins round it."""

_HARMONIC = 1 / 8
"""Clipping gives a carrier harmonics, of at most a ninth of its power, that are no carriers."""

_LOBE_BINS = 2
"""A Hann window's main lobe reaches this far on each side."""

_LOWEST_DB, _STEP_DB, _STEPS = -260.0, 0.25, 1280
"""The histogram of cells spans any converter's scale, and rounds a mean by under 0.01 dB."""

_LEVELS: Real = 10 ** ((_LOWEST_DB + _STEP_DB * (np.arange(_STEPS) + 0.5)) / 10)

_QUIET_QUANTILE, _QUIET_ROUNDS = 0.02, 6
"""The search for a channel's noise starts here, so it may be busy 95% of the time. In noise that is
8 dB under the mean, from which the level settles within four rounds."""


@dataclass(frozen=True)
class Line:
    """A steady spectral line, with its frequency in cycles a sample and its power."""

    frequency: float
    power: float


@dataclass(frozen=True, eq=False)
class Dwell:
    """Channels run from −fs/2 up, and DC lies on the edge between the middle two.

    Attributes:
        counts: ``[channel, level]``: a histogram of the cells' powers.
        mean: ``[channel]``: their mean.
        lines: The steady carriers, DC aside.
        dc: The power of the samples' mean.
        clipped: The share of the samples that reach full scale.
    """

    counts: Real
    mean: Real
    lines: tuple[Line, ...]
    dc: float
    clipped: float

    def split(self, floor: Real) -> tuple[Real, Real]:
        """``[channel]``: the share of cells that are busy over `floor`, and the rest's mean power.

        Where every cell is busy, that mean is the threshold.
        """
        limit = BUSY_RATIO * floor
        idle = self.counts * (limit[:, None] >= _LEVELS)
        count = idle.sum(axis=1, dtype=float)
        level = np.where(count > 0, idle @ _LEVELS / np.maximum(count, 1), limit)
        return 1 - count / self.counts.sum(axis=1, dtype=float), level

    def quiet(self) -> Real:
        """``[channel]``: the mean power between packets, by clipping at the busy threshold."""
        below = self.counts.cumsum(axis=1)
        level: Real = _LEVELS[np.argmax(below >= _QUIET_QUANTILE * below[:, -1:], axis=1)]
        for _ in range(_QUIET_ROUNDS):
            level = self.split(level)[1]
        return level


def least_samples(channels: int) -> int:
    """The fewest samples from which a dwell can be measured."""
    return LEAST_SEGMENTS * LINE_BINS * channels


def measure_dwell(stretches: Sequence[Samples], channels: int) -> Dwell | None:
    """None if the samples are all the same, or too few are sound. NaNs are zeroed in place."""
    pieces = [piece for stretch in stretches for piece in _sound_pieces(stretch)]
    pieces = [piece for piece in pieces if len(piece) >= CELL_BINS * channels]
    if not pieces or all((piece == pieces[0][0]).all() for piece in pieces):
        return None
    count = sum(map(len, pieces))
    dc = sum(complex(piece.sum(dtype=complex)) for piece in pieces) / count
    fine = _spectra(pieces, dc, LINE_BINS * channels)
    if len(fine) < LEAST_SEGMENTS:
        return None
    bins = _spectra(pieces, dc, CELL_BINS * channels)
    cells = np.mean([bins[:, n::CELL_BINS] for n in range(CELL_BINS)], axis=0)
    steps = (10 * np.log10(np.maximum(cells, 1e-30)) - _LOWEST_DB) / _STEP_DB
    places = steps.clip(0, _STEPS - 1).astype(int) + _STEPS * np.arange(channels)
    counts = np.bincount(places.ravel(), minlength=channels * _STEPS).reshape(channels, -1)
    masks = (find_clipped(piece[None]) for piece in pieces)
    clipped = sum(int(mask.sum()) for mask in masks if mask is not None) / count
    lines = _lines(fine)
    least = _HARMONIC * max(line.power for line in lines) if clipped and lines else 0
    return Dwell(
        counts=counts.astype(np.float32),
        mean=cells.mean(axis=0, dtype=float),
        lines=tuple(line for line in lines if line.power >= least),
        dc=abs(dc) ** 2,
        clipped=clipped,
    )


def _sound_pieces(stretch: Samples) -> list[Samples]:
    invalid = zero_invalid(stretch[None])
    if invalid is None:
        return [stretch]
    return [stretch[first:stop] for first, stop in runs_of(~invalid)]


def _spectra(pieces: Sequence[Samples], dc: complex, size: int) -> Real:
    """``[segment, bin]``: powers under a Hann window. Bin k is at (k + 1/2)/size − 1/2 cycles."""
    index = np.arange(size)
    window = np.sin(np.pi * index / size) ** 2 * np.exp(1j * np.pi * index * (1 - 1 / size))
    rows = np.concatenate([each[: len(each) // size * size].reshape(-1, size) for each in pieces])
    rows -= np.complex64(dc)
    rows *= (window / np.linalg.norm(window)).astype(np.complex64)
    return np.asarray(np.abs(fft.fft(rows, overwrite_x=True)) ** 2)


def _lines(spectra: Real) -> tuple[Line, ...]:
    """The peaks that last through ``[segment, bin]``."""
    size, rank = spectra.shape[1], int(_STEADY_QUANTILE * len(spectra))
    ordered = np.sort(spectra.T.copy(), axis=1)
    lasting, typical = ordered[:, rank], ordered[:, len(spectra) // 2].astype(float)
    is_peak = lasting == maximum_filter1d(lasting, 2 * _LOBE_BINS + 1, mode="wrap")
    is_peak &= lasting > _STANDS_OUT * median_filter(lasting, LINE_BINS + 1, mode="wrap")
    lobe, lines = np.arange(-_LOBE_BINS, _LOBE_BINS + 1), []
    for peak in np.flatnonzero(is_peak).tolist():
        powers = typical.take(peak + lobe, mode="wrap")
        centre = peak + float(powers @ lobe / powers.sum())
        lines.append(Line((centre + 0.5) / size - 0.5, float(powers.sum()) / size))
    return tuple(lines)
