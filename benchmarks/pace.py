"""Against the clock, on every core: start-up, latency, and the highest rate that is held."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.chains import record
from benchmarks.timing import print_table
from sdrradar import Scene
from sdrradar.arrays import Samples
from sdrradar.cli.driving import SWITCH_SECONDS
from sdrradar.runs.live import LiveRun
from sdrradar.stream.radio import Block, Radio, Tuning

_RATES = (122.88e6, 61.44e6, 46.08e6, 30.72e6, 23.04e6, 15.36e6, 7.68e6)
_SECONDS = 6
_BENCH = {"duration": 10e-3, "max_range": 300, "max_velocity": 100, "carrier": 2.45e9}


class Looper:
    """A radio that plays recorded samples by the clock, and so costs about what a driver does."""

    real_time = True

    def __init__(self, samples: Samples) -> None:
        self._samples = samples

    def configure(self, wanted: Tuning) -> Tuning:
        self._rate, self._count, self._began = wanted.sample_rate, 0, 0.0
        return wanted

    def receive(self, out: Samples) -> Block:
        self._began = self._began or time.monotonic()
        piece = self._samples[self._count % len(self._samples) :][: len(out)]
        out[: len(piece)] = piece
        self._count += len(piece)
        time.sleep(max(self._began + self._count / self._rate - time.monotonic(), 0))
        return Block(len(piece))

    def transmit(self, frame: Samples) -> None:
        """The samples already hold its echoes."""

    def mute(self) -> None:
        """Nothing radiates."""

    def close(self) -> None:
        """Nothing is held."""


def report(folder: Path) -> None:
    sys.setswitchinterval(SWITCH_SECONDS)
    first_frame = ["--headless", "--json", "--frames", "1"]
    commands = {"--help": ["--help"], "live --help": ["live", "--help"], "First frame": first_frame}
    rows = [[name, f"{_best_run(arguments):.2f}"] for name, arguments in commands.items()]
    print_table("Start-up", ["Command", "Seconds"], rows)

    rows = [
        [name, *_live({"waveform": name})]
        for name in ("pulsone", "spread-pulsone", "chirp-pair", "chirp-two-pair")
    ]
    header = ["Median latency (ms)", "99th percentile (ms)", "Load", "Dropped"]
    print_table("The demo, live on the emulator at 8 MS/s", ["Waveform", *header], rows)
    print_table(
        "A bench window, live: the highest rate held",
        ["Chain", "MS/s", *header],
        list(_highest_rates(folder)),
    )


def _best_run(arguments: list[str]) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "sdrradar", *arguments], capture_output=True, check=True
        )
        times.append(time.perf_counter() - start)
    return min(times)


def _live(
    options: dict[str, Any], radio: Radio | None = None, scene: Scene | None = None
) -> list[str]:
    latencies, loads = [], []
    with LiveRun(options, real_time=True, radio=radio, scene=scene) as run:
        for result in run:
            latencies.append(1e3 * run.latency)
            loads.append(run.load)
            if result.time_s > _SECONDS:
                break
    figures = (*np.percentile(latencies, [50, 99]), statistics.mean(loads))
    return [
        *(f"{each:.{digits}f}" for each, digits in zip(figures, (1, 1, 2), strict=True)),
        str(result.dropped_samples),
    ]


def _highest_rates(folder: Path) -> Iterator[list[str]]:
    """A rate is held if nothing is dropped and a frame takes less time than it lasts."""
    for waveform in ("pulsone", "spread-pulsone"):
        for leaky in (False, True):
            for rate in _RATES:
                options = _BENCH | {"waveform": waveform, "bandwidth": rate / 2}
                # The recording must loop without a seam, so its phases turn whole times in it.
                faults = {"latency_s": 1.2345e-3 * leaky}
                targets = [
                    {"range_m": 50 * n, "doppler_hz": 325 * n, "snr_db": 35} for n in range(1, 5)
                ]
                scene = Scene.model_validate(
                    {"target": targets, "faults": faults}
                    | ({"leakage": {"snr_db": 80}} if leaky else {})
                )
                path = record(folder / "loop", 4, scene, **options)
                samples = np.fromfile(f"{path}.sigmf-data", np.complex64, round(0.04 * rate))
                figures = _live(options, Looper(samples), scene)
                if figures[-1] == "0" and float(figures[-2]) < 1:
                    yield [waveform + ", sync and clutter" * leaky, f"{rate / 1e6:g}", *figures]
                    break
