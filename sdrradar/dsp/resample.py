"""Fractional delay and frequency shift, for the emulator's echoes and the receiver's alignment."""

import cmath
import math

import numpy as np
from numpy.typing import ArrayLike

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.simd import LANES, load, spread, store

TAPS = 16
"""With `_KAISER_BETA`, the fewest that keep the error at −70 dB over a probe's band."""

REACH = TAPS // 2
"""Samples needed on each side of an interpolated one."""

_PHASES = 512
"""Tabulated fractional delays. Linear interpolation between them errs by under −100 dB."""

_KAISER_BETA = 7.5
"""Kaiser's rule for a stop band of 77 dB."""

_MAX_HOLD_ERROR = 1e-3
"""In samples. A delay that is held within this errs by −70 dB, as the interpolation does."""

_RAMP = 1024
"""The samples of a tone that are tabulated, and fit the first-level cache."""


def _filter_bank() -> Real:
    """Kaiser-windowed sincs for `_PHASES` fractional delays. Error is −70 dB within ±0.35·fs."""
    offsets = np.arange(1 - REACH, REACH + 1) - np.linspace(0, 1, _PHASES + 1)[:, None]
    window = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (offsets / REACH) ** 2, 0)))
    bank: Real = (np.sinc(offsets) * window / np.i0(_KAISER_BETA)).astype(np.float32)
    return bank


_BANK = _filter_bank()


def tone(frequency: float, count: int, phase: float = 0.0) -> Samples:
    """exp(j(2π·frequency·i + phase)) for i below `count`, with `frequency` in cycles a sample."""
    out: Samples = np.empty(count, np.complex64)
    _turn(None, float(frequency), float(phase), out)
    return out


def shift_frequency(samples: Samples, frequency: float, out: Samples) -> None:
    """Write the samples times their `tone`, in one pass."""
    _turn(np.ascontiguousarray(samples, np.complex64), float(frequency), 0.0, out[: len(samples)])


@kernel
def _turn(samples: Samples | None, frequency: float, phase: float, out: Samples) -> None:
    ramp = ramp_of(2 * math.pi * frequency, min(_RAMP, len(out)))
    for first in range(0, len(out), _RAMP):
        start = spread(cmath.exp(1j * (2 * math.pi * frequency * first + phase)))
        for i in range(0, len(ramp), LANES):
            wave = start * load(ramp, i)
            store(out, first + i, wave if samples is None else wave * load(samples, first + i))


@kernel
def ramp_of(step: float, count: int) -> Samples:
    """exp(j·step·i) for a few thousand i at most, by recursion in double precision."""
    ramp, turn, phasor = np.empty(count, np.complex64), cmath.exp(1j * step), 1 + 0j
    for i in range(count):
        ramp[i], phasor = phasor, phasor * turn
    return ramp


def chunk_for(stretch: float) -> int:
    """The longest chunk over which a delay that grows by `stretch` a sample may be held."""
    return next((size for size in (256, 128, 64, 32) if abs(stretch) * size < _MAX_HOLD_ERROR), 16)


def add_shifted(
    source: Samples,
    positions: Real,
    phasors: Complex,
    steps: ArrayLike,
    chunk: int,
    out: Samples,
    *,
    is_first: bool = False,
) -> None:
    """Add delayed, frequency-shifted copies of `source` to `out`, a chunk at a time.

        out[c·chunk + i] += Σₚ phasors[p, c] · exp(j·steps[p]·i) · source(positions[p, c] + i)

    For one copy, the axis p may be left out.

    Args:
        source: The samples to interpolate.
        positions: For each chunk, the fractional index in `source` of its first sample.
        phasors: For each chunk, the complex gain at its first sample.
        steps: The frequency shifts, in radians a sample.
        chunk: Samples over which a delay is held constant. The last chunk may be shorter.
        out: The sum so far.
        is_first: There is none yet, and what `out` holds is overwritten.
    """
    positions, phasors = np.atleast_2d(positions, phasors)
    shifts = np.atleast_1d(np.asarray(steps, float))
    if positions.shape[1] * chunk < len(out) or not positions.shape == phasors.shape == (
        len(shifts),
        positions.shape[1],
    ):
        raise ValueError("every chunk needs a position and a phasor, and every copy a step")
    _add_shifted(source.view(np.float32), positions, phasors, shifts, chunk, _BANK, out, is_first)


@kernel
def _add_shifted(
    source: Real,
    positions: Real,
    phasors: Complex,
    steps: Real,
    chunk: int,
    bank: Real,
    out: Samples,
    is_first: bool,
) -> None:
    taps, delayed = np.empty(TAPS, np.float32), np.empty(2 * chunk, np.float32)
    samples = delayed.view(np.complex64)
    for copy in range(len(steps)):
        ramp = ramp_of(steps[copy], chunk)
        for c in range((len(out) + chunk - 1) // chunk):
            index = int(positions[copy, c])
            if not REACH <= index <= len(source) // 2 - chunk - REACH:
                raise ValueError("the positions reach past the source")
            phase = (positions[copy, c] - index) * _PHASES
            row = int(phase)
            for j in range(TAPS):
                taps[j] = bank[row, j] + (phase - row) * (bank[row + 1, j] - bank[row, j])
            nearby = source[2 * (index + 1 - REACH) :]
            for i in range(2 * chunk):
                total = np.float32(0)
                for j in range(TAPS):
                    total += taps[j] * nearby[i + 2 * j]
                delayed[i] = total
            piece, phasor = out[c * chunk : (c + 1) * chunk], spread(phasors[copy, c])
            for i in range(0, len(piece), LANES):
                values = phasor * load(ramp, i) * load(samples, i)
                store(piece, i, values if is_first and not copy else values + load(piece, i))
