"""The round trip of a channel, a spectrogram's flicker, and what sounding costs.

    python -m benchmarks.sounding [WALKER.cf32]

The file is a measured h(t) at 1050 S/s. Without one, the mover is a made-up gait.
"""

import math
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import signal

import sdrradar
from sdrradar.arrays import Complex, Real
from sdrradar.planning.planner import make_plan
from sdrradar.settings import combine
from sdrradar.sounding.sounder import Sounder, Sounding
from sdrradar.sounding.spectra import RangeHistory, Spectrogram
from sdrradar.sounding.taps import TapFit

GRID: dict[str, Any] = {"preset": "pluto-stream", "carrier": 5.8e9, "max_velocity": 13}
RATE, FRAMES, LAG = 2e6, 12, 0.27
WALKER_RATE, WALKER_START = 1050, 9.0


def mover() -> Callable[[Real], Complex]:
    if len(sys.argv) < 2:
        return lambda t: np.exp(2j * np.pi * 45 * t + 20j * np.sin(4 * np.pi * t))
    heard = np.fromfile(sys.argv[1], np.complex64)
    fine = signal.resample(heard, 64 * len(heard)) / heard.std()
    return lambda t: np.interp((t + WALKER_START) * 64 * WALKER_RATE, np.arange(len(fine)), fine)


def delayed(frame: Complex, lag: float, count: int) -> Complex:
    turns = np.fft.fftfreq(len(frame)) * lag
    return np.resize(np.fft.ifft(np.fft.fft(frame) * np.exp(-2j * np.pi * turns)), count)


def noise(count: int) -> Complex:
    return np.random.default_rng(0).standard_normal(2 * count).view(complex) / math.sqrt(2)


def round_trip(truth: Callable[[Real], Complex], sync: Any, clutter: Any, folder: Path) -> str:
    """A mover of about 80 dB, 50 dB under the leakage and in its cell, played on two waveforms."""
    sent, latency = sdrradar.waveform(**GRID), 1234.4 * (sync != "none")
    times = np.arange(FRAMES * len(sent) + 2000) / RATE
    leakage = delayed(sent, latency, len(times))
    received = 0.3 * leakage + 1e-3 * truth(times) * delayed(sent, latency + LAG, len(times))
    received *= np.exp(2j * np.pi * 3 * times * (sync != "none"))
    received += 1e-7 * np.linalg.norm(sent) * noise(len(times))
    file = folder / "channel.npz"
    sdrradar.identify(received, file=file, overwrite=True, sync=sync, clutter=clutter, **GRID)
    line = f"sync {sync:12} clutter {clutter:7}"
    for waveform in ("spread-pulsone", "chirp-train"):
        scene = sdrradar.Scene(channel={"file": file, "start_s": 0.01}, noise_dbfs=-200)
        options = GRID | {"waveform": waveform, "estimator": "peaks", "overwrite": True}
        with sdrradar.live(scene, frames=FRAMES - 1, record=folder / "played", **options) as radar:
            list(radar)
        probe = sdrradar.waveform(**GRID | {"waveform": waveform})
        played = np.fromfile(folder / "played.sigmf-data", np.complex64)
        played = played[: (FRAMES - 1) * len(probe)]
        wanted = truth(0.01 + times[: len(played)]) * delayed(probe, LAG, len(played))
        found, wanted = (each.reshape(FRAMES - 1, -1) for each in (played, wanted))
        found, wanted = found - found.mean(axis=0), wanted - wanted.mean(axis=0)
        misfit = found * np.vdot(wanted, wanted) / np.vdot(wanted, found) - wanted
        error = 20 * math.log10(np.linalg.norm(misfit) / np.linalg.norm(wanted))
        line += f"  {waveform} {error:.1f} dB"
    return line


def flicker(snr_db: float | None, window: float) -> float:
    """The spread in dB of the mean power over ten parts of the frame, at the echo or of noise."""
    options = GRID | {"bandwidth": 1e5, "delay_period": 5e-4, "max_range": 15e3}
    sent = sdrradar.waveform(**options)
    received = noise(60 * len(sent))
    if snr_db is not None:
        turn = np.exp(2j * np.pi * 83 * np.arange(len(received)) / 2e5)
        received += 10 ** (snr_db / 20) / np.linalg.norm(sent) * np.resize(sent, len(turn)) * turn
    picture = sdrradar.spectrogram(received / 1e3, window, **options)
    power = 10 ** (picture.power_db / 10)
    course = power.mean(axis=0) if snr_db is None else power[power.mean(axis=1).argmax()]
    parts = (picture.time_s / 0.25 + 0.05) % 1 // 0.1
    return float(np.ptp([10 * np.log10(course[parts == n].mean()) for n in range(10)]))


def costs(scene: str, frames: int, **options: Any) -> str:
    """CPU time over the time that the frames last."""
    with sdrradar.live(scene, frames=frames, **options) as radar:
        results, plan = list(radar), make_plan(combine(radar.settings))
    sounder = Sounder(plan)
    jobs: dict[str, Callable[[Sounding], object]] = {
        "spectrogram": Spectrogram(sounder, 0.1).add,
        "range history": RangeHistory(sounder, 0.04).add,
        "taps": TapFit(sounder),
    }
    spent = dict.fromkeys(["sounder", *jobs], 0.0)
    for result in results:
        start = time.process_time()
        soundings = sounder.add(result)
        spent["sounder"] += time.process_time() - start
        for name, job in jobs.items():
            start = time.process_time()
            for sounding in soundings:
                job(sounding)
            spent[name] += time.process_time() - start
    lasted = frames * plan.grid.duration
    return f"{scene:10}" + "".join(f"  {name} {each / lasted:.1%}" for name, each in spent.items())


def main() -> None:
    truth = mover()
    with tempfile.TemporaryDirectory() as folder:
        for sync in ("none", "direct-path"):
            for clutter in ("none", "static"):
                print(round_trip(truth, sync, clutter, Path(folder)))
    for window in (0.04, 0.1):
        spreads = (
            f"{snr or 'noise'}: {flicker(snr, window):.2f}" for snr in (None, 25, 30, 40, 60)
        )
        print(f"flicker in dB, {window} s window ", "  ".join(spreads))
    print(costs("bench", 12))
    print(costs("demo", 50))


if __name__ == "__main__":
    main()
