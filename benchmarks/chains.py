"""The whole chain from a file to JSON, stage by stage, and how it grows with the frame."""

import time
import tracemalloc
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks.rival import FRESH, WARM, rivals, speed_ups
from benchmarks.timing import best_seconds, print_table
from sdrradar import Scene
from sdrradar.export.tables import json_line
from sdrradar.processing.clutter.canceller import CancelStatic
from sdrradar.processing.correlation.stage import Correlate
from sdrradar.processing.detection.detector import DetectPeaks
from sdrradar.processing.estimation.estimator import FitEchoes
from sdrradar.processing.ridges.detector import DetectRidges
from sdrradar.processing.tracking.tracker import Tracker
from sdrradar.runs.framer import Framer
from sdrradar.runs.live import LiveRun
from sdrradar.runs.replay import ReplayRun
from sdrradar.waveforms import BUILT_IN

_STAGES = (
    ("Read, sync", Framer, "next"),
    ("Clutter", CancelStatic, "__call__"),
    ("Map", Correlate, "__call__"),
    ("Detect", DetectPeaks, "__call__"),
    ("Detect", DetectRidges, "__call__"),
    ("Fit", FitEchoes, "__call__"),
    ("Track", Tracker, "__call__"),
)
_FOUR = Scene.load("paper-four")
_LEAKY = Scene.model_validate(
    _FOUR.tables()
    | {"leakage": {"snr_db": 80}, "faults": {"latency_s": 1.2345e-3, "oscillator_offset_hz": 3}}
)


def record(path: Path, frames: int, scene: Scene, **options: Any) -> Path:
    with LiveRun(options, scene=scene) as run:
        run.start_recording(path, overwrite=True)
        for _ in islice(run, frames):
            pass
        run.stop_recording(at_last_result=True)
    return path


def _looping(path: Path, runs: ExitStack) -> Callable[[], str]:
    """One frame a call. Each loop searches for the direct path again, which the best time omits."""
    run = runs.enter_context(ReplayRun(path, {}))
    run.loops = True
    results = iter(run)
    return lambda: json_line(next(results))


@contextmanager
def _stage_times() -> Iterator[dict[str, list[float]]]:
    times: dict[str, list[float]] = defaultdict(list)

    def timed(name: str, method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            start = time.perf_counter()
            answer = method(*arguments)
            times[name][-1] += time.perf_counter() - start
            return answer

        return call

    with ExitStack() as patches:
        for name, owner, method in _STAGES:
            patches.enter_context(patch.object(owner, method, timed(name, getattr(owner, method))))
        yield times


def report(folder: Path, rounds: int) -> None:
    names = list(dict.fromkeys(name for name, *_ in _STAGES))
    with ExitStack() as runs:
        jobs: dict[str, Callable[[], object]] = {}
        for waveform in BUILT_IN:
            for leaky in (False, True):
                name = waveform + ", sync and clutter" * leaky
                jobs[name] = _looping(
                    record(folder / name, 12, _LEAKY if leaky else _FOUR, waveform=waveform), runs
                )
        seconds, rows = best_seconds(runs.enter_context(rivals()) | jobs, rounds), []
        for name, job in jobs.items():
            with _stage_times() as times:
                for _ in range(5 * rounds):
                    for stage in names:
                        times[stage].append(0)
                    job()
            whole, plain = seconds[name], seconds[name.partition(",")[0]]
            stages = [f"{1e3 * min(times[stage]):.1f}" for stage in names]
            ratios = [*speed_ups(seconds, name), f"{whole / plain:.2f}"]
            rows.append([name, *stages, f"{1e3 * whole:.1f}", *ratios])
    fresh, warm = (f"{1e3 * seconds[name]:.1f}" for name in (FRESH, WARM))
    title = f"From file to JSON, in ms. pyAPRiL's map alone took {fresh} fresh and {warm} warm."
    print_table(title, ["Chain", *names, "Whole", "× fresh", "× warm", "Over plain"], rows)


def report_growth(folder: Path, rounds: int) -> None:
    rows = []
    for waveform in ("pulsone", "spread-pulsone"):
        for grown, options in (("T", {"duration": 0.2}), ("B", {"bandwidth": 40e6})):
            jobs, peaks = {}, {}
            with ExitStack() as runs:
                for size, extra in (("small", {}), ("large", options)):
                    path = record(folder / size, 6, _FOUR, waveform=waveform, **extra)
                    tracemalloc.start()
                    jobs[size] = _looping(path, runs)
                    jobs[size]()
                    tracemalloc.reset_peak()
                    jobs[size]()
                    peaks[size] = tracemalloc.get_traced_memory()[1]
                    tracemalloc.stop()
                seconds = best_seconds(jobs, rounds // 2 + 1)
            ratios = (f"{each['large'] / each['small']:.1f}" for each in (seconds, peaks))
            rows.append([f"{waveform}, 10 × {grown}", *ratios, f"{peaks['small'] / 1e6:.0f}"])
    header = ["Chain", "Time ratio", "Memory ratio", "MB at the paper's frame"]
    print_table("Ten times the samples in a frame", header, rows)
