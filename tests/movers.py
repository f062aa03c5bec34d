"""The gain against time of people, fans and trees, made with no help from the emulator."""

import numpy as np
from scipy.signal import resample_poly

from tests.air import C
from tests.support import white

RATE = 4000
"""Gains are made at this rate in Hz, and then interpolated."""

# Of each part: its amplitude, and how far its speed swings over the body's, once a stride.
LIMBS = ((0.3, 0.4), (0.2, 0.9), (0.3, 0.5), (0.25, 0.9), (0.12, 1.0))


def _at_samples(air, make):
    time = np.arange(0, air.time[-1] + 2 / RATE, 1 / RATE)
    return np.interp(air.time, time, make(time, 4 * np.pi * air.plan.carrier / C))


def walker(air, speed, stride_s=1.07):
    """A torso that surges twice a stride, and two of each limb. The feet rest half of the time."""

    def make(time, wavenumber):
        turn = 2 * np.pi * (time / stride_s + air.random.random())
        parts = [(1, 1 + 0.18 * np.sin(2 * turn)), (0.3, 1 + 0.15 * np.sin(2 * turn + 0.5))]
        for side in (1, -1):
            parts += [(size, 1 + side * swing * np.sin(turn)) for size, swing in LIMBS[:-1]]
            parts.append((LIMBS[-1][0], np.pi * np.maximum(side * np.sin(turn), 0)))
        phases = (wavenumber * speed * np.cumsum(share) / RATE for _, share in parts)
        gain = sum(
            size * np.exp(1j * (phase + air.random.uniform(0, 7)))
            for (size, _), phase in zip(parts, phases, strict=True)
        )
        return gain / np.sqrt(np.mean(np.abs(gain) ** 2))

    return _at_samples(air, make)


def fan(air, turns_a_second, radius=0.15, blades=3):
    def make(time, wavenumber):
        angles = 2 * np.pi * (turns_a_second * time + np.arange(blades)[:, None] / blades)
        along = np.linspace(0.3, 1, 6)[:, None, None] * radius
        # Pitched blades show more of one face than of the other.
        gain = ((1 + 0.4 * np.cos(angles)) * np.exp(1j * wavenumber * along * np.sin(angles))).sum(
            (0, 1)
        )
        return gain / np.std(gain)

    return _at_samples(air, make)


def tree(air, wind_mph):
    """Billingsley's exponential spectrum, beside its steady part."""

    def make(time, wavenumber):
        velocity = np.fft.fftfreq(len(time), 1 / RATE) * 2 * np.pi / wavenumber
        shape = np.exp(-np.abs(velocity) / (0.1048 * (np.log10(wind_mph) + 0.4147)) / 2)
        sway = np.fft.ifft(white(air.random, len(time)) * shape)
        steady = 489.8 * wind_mph**-1.55 * (air.plan.carrier / 1e9) ** -1.21
        return (sway / np.std(sway) + np.sqrt(steady)) / np.sqrt(1 + steady)

    return _at_samples(air, make)


def recorded(air, path):
    """A measured channel at 1050 S/s, with its highest power over a quarter of a second as 1."""
    channel = np.fromfile(path, np.complex64)
    power = np.convolve(np.abs(channel) ** 2, np.ones(262) / 262, "same")
    fine = resample_poly(channel, 16, 1) / np.sqrt(power.max())
    return np.interp(air.time, np.arange(len(fine)) / 16_800, fine)
