"""A radio's faults, one function each. Those that return nothing work in place."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from sdrradar.arrays import Complex, Indices, Real, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.resample import tone
from sdrradar.emulator.tables.radio import Faults

_KNOT_SAMPLES = 64
"""A random walk is drawn this far apart. What is left out lies beyond fs/128."""

_RADII = np.sqrt(-np.log((np.arange(2**16) + 0.5) / 2**16)).astype(np.float32)
_DIRECTIONS = np.exp(2j * np.pi * (np.arange(2**12) + 0.5) / 2**12).astype(np.complex64)


def compress(samples: Samples, compression_db: float) -> Samples:
    """Rapp's amplifier with a smoothness of 2, which loses `compression_db` at full scale."""
    drive = 10 ** (compression_db / 5) - 1
    return np.asarray(samples / (1 + drive * np.abs(samples) ** 4) ** 0.25, np.complex64)


def butterworth(frequency: Real, order: int) -> Complex:
    """The response at frequencies in units of the 3 dB corner, less its delay at 0."""
    poles = np.exp(1j * np.pi * (2 * np.arange(1, order + 1) + order - 1) / (2 * order))
    response = np.exp(-1j * frequency * np.sum(1 / poles).real)
    for pole in poles:
        response /= 1 - 1j * frequency / pole
    return response


def response(wrong: Faults, length: int, rate: float, carrier: float, offset: float) -> Complex:
    """The gain of both filters and the cable, in the bins of an FFT of this length.

    Args:
        offset: The transmit oscillator's frequency less the receive one's, in Hz.
    """
    frequency, gain = np.fft.fftfreq(length, 1 / rate), np.ones(length, complex)
    width = wrong.filter_width(rate)
    for shift in (0, offset) if width else ():
        gain *= butterworth(2 * (frequency + shift) / width, wrong.filter_order)
    if wrong.ring_db is not None:
        turns = (frequency + carrier) * wrong.ring_delay_s
        gain *= 1 + 10 ** (wrong.ring_db / 20) * np.exp(-2j * np.pi * turns)
    return gain


def filtering(
    wrong: Faults, rate: float, carrier: float, offset: float
) -> Callable[[Samples], Samples] | None:
    """A function that gives one period of a signal that `response`. None if it is flat."""
    if not wrong.filter_width(rate) and wrong.ring_db is None:
        return None
    gain = cache(lambda length: response(wrong, length, rate, carrier, offset))
    return lambda x: np.fft.ifft(np.fft.fft(x.astype(complex)) * gain(len(x))).astype(np.complex64)


def add_noise(samples: Samples, power: float, random: np.random.Generator) -> None:
    """Add white Gaussian noise of this power in each sample.

    It is Box and Muller's method with tabulated radii and angles, which is several times faster
    than NumPy's normals.
    """
    draws = random.bit_generator.random_raw((len(samples) + 1) // 2).view(np.uint16)
    _add_polar(samples, draws, np.float32(math.sqrt(power)), _RADII, _DIRECTIONS)


@kernel
def _add_polar(
    samples: Samples, draws: Indices, scale: np.float32, radii: Real, directions: Samples
) -> None:
    for i in range(len(samples)):
        radius, direction = scale * radii[draws[2 * i]], directions[draws[2 * i + 1] >> 4]
        samples[i] += np.complex64(complex(radius * direction.real, radius * direction.imag))


def wander_phase(
    samples: Samples, linewidth: float, phase: float, random: np.random.Generator
) -> float:
    """Turn by a random walk from `phase`, and return where it ends.

    Args:
        samples: ``[channel, sample]``, in whole runs of 64, between which the walk is interpolated.
        linewidth: The oscillator's 3 dB width, in cycles a sample.
    """
    runs = samples.reshape(len(samples), -1, _KNOT_SAMPLES)
    steps = random.normal(0, math.sqrt(2 * math.pi * linewidth * _KNOT_SAMPLES), runs.shape[1])
    walk = np.cumsum(np.append(phase, steps))
    knots = np.exp(1j * walk).astype(np.complex64)[:, None]
    fraction = np.arange(_KNOT_SAMPLES, dtype=np.float32) / _KNOT_SAMPLES
    runs *= knots[:-1] + np.diff(knots, axis=0) * fraction
    return float(walk[-1])


def hum(samples: Samples, level_db: float, frequency: float, phase: float) -> None:
    """Ripple the gain, for sidebands at `level_db` and ±`frequency` cycles a sample."""
    ripple = tone(frequency, samples.shape[-1], phase).real
    samples *= 1 + np.float32(2 * 10 ** (level_db / 20)) * ripple


def unbalance(samples: Samples, gain_db: float, phase_deg: float) -> None:
    """Give the Q branch an error in gain and in phase."""
    gain, phase = 10 ** (gain_db / 20), math.radians(phase_deg)
    samples.imag = gain * math.cos(phase) * samples.imag + gain * math.sin(phase) * samples.real


def add_dc(samples: Samples, power_dbfs: float) -> None:
    """Add a constant, equally in I and Q."""
    samples += 10 ** (power_dbfs / 20) * (1 + 1j) / math.sqrt(2)


def quantise(samples: Samples, bits: int) -> None:
    """Round I and Q to a signed converter's codes, and clip at its full scale of 1."""
    numbers, scale = samples.view(np.float32), 2 ** (bits - 1)
    numbers *= scale
    np.rint(numbers, out=numbers).clip(-scale, scale - 1, out=numbers)
    numbers /= scale


def spoil(samples: Samples, runs: float, length: int, random: np.random.Generator) -> None:
    """Make runs of this length NaN, so many on average."""
    for first in random.integers(len(samples), size=random.poisson(runs)).tolist():
        samples[first : first + length] = np.nan


def is_dropped(seconds: float, drops_per_second: float, random: np.random.Generator) -> bool:
    """Whether a block this long is lost."""
    return random.random() < min(seconds * drops_per_second, 0.5)
