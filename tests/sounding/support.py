"""Channels whose truth is known, on a small grid, with no help from the emulator."""

import numpy as np
from scipy import signal

from tests.air import Air, C
from tests.support import error_db

GRID = {
    "bandwidth": 1e5,
    "duration": 0.05,
    "delay_period": 5e-4,
    "carrier": 5.8e9,
    "max_range": 15e3,
    "max_velocity": 13,
}
FLAGS = [f"--{name.replace('_', '-')}={value:g}" for name, value in GRID.items()]
FLAGS += ["--waveform=spread-pulsone"]
OPTIONS = GRID | {"waveform": "spread-pulsone"}
BENCH = {"sync": "direct-path", "clutter": "static"}
HZ_PER_MPS = 2 * GRID["carrier"] / C


def air_of(frames, *, is_late=False, **options):
    """Unless it `is_late`, sample 0 starts a frame."""
    air = Air(frames, latency=0.31 * is_late, **GRID | options)
    air.latency *= is_late
    return air


def gait(time):
    """A torso that surges twice a second, and a limb that swings out to 200 Hz."""
    swing = np.sin(2 * np.pi * 2 * time)
    return np.exp(2j * np.pi * 45 * time + 3j * swing) + 0.3 * np.exp(
        2j * np.pi * 100 * time + 50j * swing
    )


def real_walker(public_data, start):
    """h(t) from `start` s into the recording, with a power of about 1."""
    first = round(start * 1050) - 512
    heard = np.fromfile(public_data / "real/usrp_walkers/six_passes.cf32", np.complex64)
    fine = signal.resample(heard[first : first + 4096], 64 * 4096)
    times = (np.arange(len(fine)) / 64 - 512) / 1050
    return lambda time: np.interp(time, times, fine) / np.std(fine)


def moving_error_db(channel, truth, range_m):
    """The error of the taps' frequency response, over the band of a Gaussian probe.

    Each side's mean is left out, and one phase is free. The scale is returned too.
    """
    frequencies = np.linspace(-1, 1, 41) * GRID["bandwidth"]
    band = np.exp(-(np.pi**2) * (frequencies / GRID["bandwidth"]) ** 2 / 1.584)
    found = channel.gain @ np.exp(-2j * np.pi * np.outer(channel.delay_s, frequencies)) * band
    delayed = np.exp(-2j * np.pi * frequencies * 2 * range_m / C) * band
    wanted = np.outer(truth(channel.time_s), delayed)
    found, wanted = found - found.mean(axis=0), wanted - wanted.mean(axis=0)
    scale = np.vdot(wanted, found) / np.vdot(wanted, wanted)
    return error_db(found / scale, wanted), abs(scale)


def amplitude_of(air, snr_db):
    """The gain of a path of this SNR in `Air.samples`."""
    return 10 ** (snr_db / 20) / np.linalg.norm(air.sent) / 1000


def delayed(frame, lag, count):
    """`count` samples of a repeating frame, `lag` samples late."""
    turns = np.fft.fftfreq(len(frame)) * lag
    return np.resize(np.fft.ifft(np.fft.fft(frame) * np.exp(-2j * np.pi * turns)), count)
