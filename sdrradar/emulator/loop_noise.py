"""The stationary phase noise between two synthesisers that share a crystal."""

import math

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.emulator.faults import add_noise
from sdrradar.emulator.tables.radio import Faults

_KNOT_SAMPLES = 32
"""Flicker is drawn this far apart, and interpolated."""

_LOWEST_HZ, _CORNER_RATIO = 0.1, 4.0
"""First-order processes with corners this far apart sum to 1/f within 0.1 dB. Anything slower than
the lowest is a steady phase to a frame."""


class LoopNoise:
    """Phase with the single-sideband spectrum L(f) = L0·(1 + f1/f)/(1 + (f/f2)²).

    White noise and flicker pass through the loop's one pole at f2. Its rms without the flicker is
    σ = √(π·f2·L0).
    """

    def __init__(self, faults: Faults, rate: float, random: np.random.Generator) -> None:
        rms, corner = math.radians(faults.loop_noise_deg), faults.loop_bandwidth_hz
        self._rms, self._pole = rms, math.exp(-2 * math.pi * corner / rate)
        knot_rate = rate / _KNOT_SAMPLES
        count = max(math.ceil(math.log(knot_rate / 2 / _LOWEST_HZ, _CORNER_RATIO)), 1)
        self._poles = np.exp(
            -2 * np.pi * _LOWEST_HZ * _CORNER_RATIO ** np.arange(count) / knot_rate
        )
        level = rms**2 / (math.pi * corner)
        self._flicker_rms = math.sqrt(
            2 * level * faults.flicker_corner_hz * math.log(_CORNER_RATIO)
        )
        self._flicker = random.normal(0, self._flicker_rms, count)
        self._phase = random.normal(self._flicker.sum(), rms)

    def turn(self, samples: Samples, random: np.random.Generator) -> None:
        """Turn the next ``[channel, sample]`` in place, every channel alike."""
        if len(samples) == 1:
            self._turn(samples[0], random)
        else:
            self._turn(turning := np.ones(samples.shape[1], np.complex64), random)
            samples *= turning

    def _turn(self, samples: Samples, random: np.random.Generator) -> None:
        knots = math.ceil(len(samples) / _KNOT_SAMPLES)
        steps = random.standard_normal((knots, len(self._poles)))
        steps *= self._flicker_rms * np.sqrt(1 - self._poles**2)
        white: Samples = np.zeros((len(samples) + 1) // 2, np.complex64)
        add_noise(white, 2 * self._rms**2 * (1 - self._pole**2), random)
        self._phase = _turn(
            samples,
            white.view(np.float32),
            self._pole,
            self._phase,
            steps,
            self._poles,
            self._flicker,
        )


@kernel
def _turn(
    samples: Samples,
    white: Real,
    pole: float,
    phase: float,
    steps: Real,
    poles: Real,
    flicker: Real,
) -> float:
    for knot in range(len(steps)):
        before = after = 0.0
        for n in range(len(poles)):
            before += flicker[n]
            flicker[n] = poles[n] * flicker[n] + steps[knot, n]
            after += flicker[n]
        first = knot * _KNOT_SAMPLES
        for i in range(first, min(first + _KNOT_SAMPLES, len(samples))):
            slow = before + (after - before) * (i - first) / _KNOT_SAMPLES
            phase = pole * phase + (1 - pole) * slow + white[i]
            # This has a modulus of exactly 1, and the angle 2·atan(φ/2), which is φ for a small
            # one.
            square = phase * phase / 4
            samples[i] *= np.complex64(complex(1 - square, phase) / (1 + square))
    return phase
