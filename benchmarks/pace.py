"""Against the clock, on every core: start-up, latency, and the highest rate that is held."""

import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.chains import BENCH, record
from benchmarks.radios import Looper
from benchmarks.timing import print_table
from sdrradar import Scene
from sdrradar.export.tables import json_line
from sdrradar.runs.interpreter import prepare_for_threads
from sdrradar.runs.live import LiveRun
from sdrradar.runs.pipeline import Extra
from sdrradar.stream.radio import Radio

_RATES = (61.44e6, 46.08e6, 30.72e6, 23.04e6, 15.36e6, 11.52e6, 7.68e6, 3.84e6)
_SECONDS = 6

_MOST_LATENCY = 0.1
"""In s, as the median of the last second. With more, the ring is filling and would drop in time."""

# The loop has no seam, since each echo stays in place and turns whole times in it.
_LOOP_FRAMES = 4
_TARGETS = [
    {"range_m": 50 * n, "doppler_hz": 325 * n, "snr_db": 35, "moving": False} for n in range(1, 5)
]
_LEAKY = Scene.model_validate(
    {"target": _TARGETS, "leakage": {"snr_db": 80}, "faults": {"latency_s": 1.2345e-3}}
)
_COLUMNS = [
    "Median latency (ms)",
    "99th percentile",
    "Load",
    "Cores used",
    "Fitted",
    "Detections",
    "Dropped",
]


def report(folder: Path) -> None:
    prepare_for_threads()
    first_frame = ["--headless", "--json", "--frames", "1"]
    commands = {"--help": ["--help"], "live --help": ["live", "--help"], "First frame": first_frame}
    rows = [[name, f"{_best_run(arguments):.2f}"] for name, arguments in commands.items()]
    print_table("Start-up", ["Command", "Seconds"], rows)

    rows = [
        [name, *_live({"waveform": name})[1]]
        for name in ("pulsone", "spread-pulsone", "chirp-pair", "chirp-two-pair")
    ]
    print_table("The demo, live on the emulator at 8 MS/s", ["Waveform", *_COLUMNS], rows)

    chains: dict[str, dict[str, Any]] = {
        "The bench chain": BENCH,
        "The bench chain, two channels": BENCH | {"channels": 2, "spacing": 0.06},
    }
    rows = [[name, *_highest_rate(folder, _LEAKY, options)] for name, options in chains.items()]
    title = "Four targets and leakage, live: the highest rate held"
    print_table(title, ["Chain", "MS/s a channel", *_COLUMNS], rows)


def _best_run(arguments: list[str]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "sdrradar", *arguments], capture_output=True, check=True
        )
        times.append(time.perf_counter() - start)
    return min(times)


def _live(
    options: dict[str, Any], radio: Radio | None = None, scene: Scene | None = None
) -> tuple[bool, list[str]]:
    """Whether the rate was held, and the figures of `_COLUMNS`. It ends at the first drop."""
    rows = []
    with LiveRun(options, real_time=True, radio=radio, scene=scene) as run:
        run.extras = Extra.NONE
        began, worked = time.monotonic(), _cpu_seconds()
        for result in run:
            json_line(result)
            found = len(result.detections)
            rows.append((run.latency, run.load, not result.fell_back, found))
            if result.time_s > _SECONDS or result.dropped_samples:
                break
        cores = (_cpu_seconds() - worked) / (time.monotonic() - began)
    latency, load, fitted, found = np.transpose(rows)
    is_level = np.median(latency[-len(rows) // _SECONDS :]) < _MOST_LATENCY
    return bool(is_level and not result.dropped_samples), [
        *(f"{1e3 * each:.0f}" for each in np.percentile(latency, [50, 99])),
        *(f"{each:.2f}" for each in (load.mean(), cores)),
        f"{fitted.mean():.1%}",
        f"{found.mean():.1f}",
        str(result.dropped_samples),
    ]


def _cpu_seconds() -> float:
    """Those of this process and its helpers."""
    own = psutil.Process()
    return sum(sum(each.cpu_times()[:2]) for each in (own, *own.children()))


def _highest_rate(folder: Path, scene: Scene, options: dict[str, Any]) -> list[str]:
    """The highest rate that is held, in MS/s a channel, and its figures."""
    for rate in _RATES:
        settings = options | {"bandwidth": rate / 2}
        path = record(folder / "loop", _LOOP_FRAMES, scene, **settings)
        channels, length = options.get("channels", 1), _LOOP_FRAMES * options["duration"] * rate
        samples = np.fromfile(f"{path}.sigmf-data", np.complex64, channels * round(length))
        is_held, figures = _live(settings, Looper(samples.reshape(-1, channels).T), scene)
        if is_held:
            return [f"{rate / 1e6:g}", *figures]
    return [f"under {rate / 1e6:g}", *figures]
