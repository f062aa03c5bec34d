"""The whole chain from a file to JSON, stage by stage, and how it grows."""

import math
import time
import tracemalloc
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import compress, islice
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.rival import FRESH, WARM, rivals, speed_ups
from benchmarks.timing import best_seconds, print_table
from sdrradar import Scene
from sdrradar.export.tables import json_line
from sdrradar.processing.angle.stages import EstimateAngles, MeasureDirectPath
from sdrradar.processing.cleaning.interference import RemoveInterference
from sdrradar.processing.clutter.canceller import CancelStatic
from sdrradar.processing.clutter.coupler import UseCoupler
from sdrradar.processing.clutter.phase_noise import MeasurePhaseNoise
from sdrradar.processing.correlation.stage import Correlate
from sdrradar.processing.detection.detector import DetectPeaks
from sdrradar.processing.detection.response import LearnResponse
from sdrradar.processing.estimation.estimator import FitEchoes
from sdrradar.processing.feedback.cycles import Feedback
from sdrradar.processing.ridges.detector import DetectRidges
from sdrradar.processing.sync.synchroniser import Synchroniser
from sdrradar.processing.tracking.tracker import Tracker
from sdrradar.runs.framer import Framer
from sdrradar.runs.live import LiveRun
from sdrradar.runs.pipeline import Extra
from sdrradar.runs.replay import ReplayRun
from sdrradar.waveforms import BUILT_IN

_STAGES: dict[str, list[tuple[type, str]]] = {
    "Read": [(Framer, "next")],
    "Sync": [(Synchroniser, "__call__")],
    "Clutter": [(CancelStatic, "__call__"), (UseCoupler, "__call__")],
    "Interference": [(RemoveInterference, "__call__")],
    "Phase noise": [(MeasurePhaseNoise, "__call__")],
    "Map": [(Correlate, "__call__")],
    "Detect": [(LearnResponse, "__call__"), (DetectPeaks, "__call__"), (DetectRidges, "__call__")],
    "Fit": [(FitEchoes, "__call__")],
    "Feedback": [(Feedback, "__call__")],
    "Angle": [(MeasureDirectPath, "__call__"), (EstimateAngles, "__call__")],
    "Track": [(Tracker, "__call__")],
}
_REST = "Report"
"""All that is in no stage: the result, and its JSON."""

BENCH = {
    "waveform": "spread-pulsone",
    "bandwidth": 8e6,
    "duration": 10e-3,
    "max_range": 300,
    "max_velocity": 100,
    "carrier": 2.45e9,
    "interference": "remove",
}
"""The bench chain. A scene with leakage adds sync, and clutter and phase-noise cancellation."""

_LINK = {"latency_s": 1.2345e-3, "oscillator_offset_hz": 3}
_CLEAN: dict[str, Any] = {
    "target": [
        {"range_m": 60, "velocity_mps": 30, "snr_db": 30},
        {"range_m": 200, "velocity_mps": -55, "snr_db": 25},
    ],
    "leakage": {"snr_db": 85},
    "faults": _LINK,
}
_NOISY = _CLEAN | {"faults": _LINK | {"loop_noise_deg": 1.0}}
AIRS = {
    "clean air": Scene.model_validate(_CLEAN),
    "1° of loop noise": Scene.model_validate(_NOISY),
    "1° and Wi-Fi": Scene.model_validate(_NOISY | {"packets": [{"level_db": 30, "duty": 0.1}]}),
}
_AIR_FRAMES = 21
"""Of a pass. The first, which searches, is left out."""

_ARRAY = {"channels": 8, "spacing": 0.06}
_BURST = 5
"""Frames in a burst. The first burst proves that there is a static path."""

_FOUR = Scene.load("paper-four")
_LEAKY = Scene.model_validate(_FOUR.tables() | {"leakage": {"snr_db": 80}, "faults": _LINK})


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
    run.loops, run.extras = True, Extra.NONE
    results = iter(run)
    return lambda: json_line(next(results))


@contextmanager
def _stage_times() -> Iterator[Counter[str]]:
    """Nanoseconds by stage. One that runs inside another is counted once, under its own name."""
    times, running = Counter[str](), [_REST]

    def timed(name: str, method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            running.append(name)
            start = time.perf_counter_ns()
            answer = method(*arguments, **keywords)
            spent = time.perf_counter_ns() - start
            times[running.pop()] += spent
            times[running[-1]] -= spent
            return answer

        return call

    with ExitStack() as patches:
        for name, methods in _STAGES.items():
            for owner, method in methods:
                patches.enter_context(
                    patch.object(owner, method, timed(name, getattr(owner, method)))
                )
        yield times


def _print_stages(title: str, jobs: Mapping[str, Callable[[], object]], frames: int) -> None:
    """Each stage's median time in ms. A stage that no job runs is left out."""
    medians = {}
    for name, job in jobs.items():
        taken = []
        with _stage_times() as times:
            for _ in range(frames):
                times.clear()
                times[_REST] = round(1e9 * _seconds(job)) + times[_REST]
                taken.append([times[stage] / 1e6 for stage in (*_STAGES, _REST)])
        medians[name] = np.median(taken, axis=0)
    used = np.any(list(medians.values()), axis=0)
    rows = [[name, *(f"{ms:.2f}" for ms in each[used])] for name, each in medians.items()]
    print_table(title, ["Chain", *compress((*_STAGES, _REST), used)], rows)


def _seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def report(folder: Path, rounds: int) -> None:
    with ExitStack() as runs:
        jobs: dict[str, Callable[[], object]] = {}
        for waveform in BUILT_IN:
            for leaky in (False, True):
                name = waveform + ", sync and clutter" * leaky
                jobs[name] = _looping(
                    record(folder / name, 12, _LEAKY if leaky else _FOUR, waveform=waveform), runs
                )
        seconds = best_seconds(runs.enter_context(rivals()) | jobs, rounds)
        rows = [
            [
                name,
                f"{1e3 * seconds[name]:.1f}",
                *speed_ups(seconds, name),
                f"{seconds[name] / seconds[name.partition(',')[0]]:.2f}",
            ]
            for name in jobs
        ]
        fresh, warm = (f"{1e3 * seconds[name]:.1f}" for name in (FRESH, WARM))
        title = f"From file to JSON. pyAPRiL's map alone took {fresh} ms fresh and {warm} ms warm."
        print_table(title, ["Chain", "ms", "× fresh", "× warm", "Over plain"], rows)
        _print_stages("Their stages, in ms", jobs, 5 * rounds)


def report_bench(folder: Path, rounds: int) -> None:
    """Frames differ in their work, so each has its own best time, and their mean is given."""
    with ExitStack() as runs:
        paths = {
            name: record(folder / f"air{n}", _AIR_FRAMES + 1, scene, **BENCH)
            for n, (name, scene) in enumerate(AIRS.items())
        }
        rival = runs.enter_context(rivals())[WARM]
        replays = {name: runs.enter_context(ReplayRun(path, {})) for name, path in paths.items()}
        passes, warm = defaultdict(list), math.inf
        for _ in range(rounds):
            for name, run in replays.items():
                warm = min(warm, best_seconds({WARM: rival}, 1)[WARM])
                passes[name].append(_frame_seconds(run, _AIR_FRAMES))
        means = {name: np.min(each, axis=0)[1:].mean() for name, each in passes.items()}
        rows = [[name, f"{1e3 * each:.1f}", f"{warm / each:.2f}"] for name, each in means.items()]
        title = f"The bench chain. pyAPRiL's map alone took {1e3 * warm:.1f} ms on a warm heap."
        print_table(title, ["Air", "ms", "× warm"], rows)
        jobs = {name: _looping(path, runs) for name, path in paths.items()}
        _print_stages("Its stages, in ms", jobs, 5 * rounds)


def _frame_seconds(run: ReplayRun, frames: int) -> list[float]:
    """The time of each frame from the start of a recording to its JSON, with a lock in all."""
    run.seek(0)
    run.extras = Extra.NONE  # As with --headless.
    results, times = iter(run), []
    for _ in range(frames):
        start = time.perf_counter()
        result = next(results)
        json_line(result)
        times.append(time.perf_counter() - start)
        if result.sync and not result.sync.locked:
            raise RuntimeError(f"frame {result.frame} of {run.path} has no lock")
    return times


def report_locks(folder: Path, rounds: int) -> None:
    """A frame in which the direct path is searched for, over one in which it is followed."""
    rows = []
    for waveform in BUILT_IN:
        options = BENCH | {"waveform": waveform, "burst": _BURST}
        path = record(folder / "bursts", 3 * _BURST + 1, AIRS["clean air"], **options)
        with ReplayRun(path, {}) as run:
            dropped = [each.dropped_samples for each in islice(run, 3 * _BURST)]
            best = np.min([_frame_seconds(run, len(dropped)) for _ in range(rounds)], axis=0)
        after_gap = np.diff(dropped) > 0
        ordinary, later = np.median(best[1:][~after_gap]), best[1:][after_gap].mean()
        ratios = (f"{each / ordinary:.1f}" for each in (best[0], later))
        rows.append([waveform, f"{1e3 * ordinary:.1f}", *ratios])
    header = ["Waveform", "An ordinary frame (ms)", "The first", "Each later burst's first"]
    print_table("A frame that locks, in ordinary frames' time", header, rows)


def report_growth(folder: Path, rounds: int) -> None:
    air, plain = AIRS["clean air"], {"waveform": "pulsone"}
    cases: list[tuple[str, Scene, dict[str, Any], dict[str, Any]]] = [
        ("pulsone, 10 × T", _FOUR, plain, {"duration": 0.2}),
        ("pulsone, 10 × B", _FOUR, plain, {"bandwidth": 40e6}),
        ("The bench chain, 10 × T", air, BENCH, {"duration": 0.1}),
        ("The bench chain, 10 × B", air, BENCH, {"bandwidth": 80e6}),
        ("The bench chain, 8 × channels", air, BENCH, _ARRAY),
        ("The bench chain, N = 101 for 100", air, BENCH, {"duration": 10.1e-3}),
    ]
    rows = []
    for name, scene, options, change in cases:
        jobs, peaks = {}, {}
        with ExitStack() as runs:
            for size, extra in (("small", {}), ("large", change)):
                path = record(folder / size, 6, scene, **options | extra)
                tracemalloc.start()
                jobs[size] = _looping(path, runs)
                jobs[size]()
                tracemalloc.reset_peak()
                jobs[size]()
                peaks[size] = tracemalloc.get_traced_memory()[1]
                tracemalloc.stop()
            seconds = best_seconds(jobs, rounds // 2 + 1)
        ratios = (f"{each['large'] / each['small']:.1f}" for each in (seconds, peaks))
        rows.append([name, *ratios, f"{peaks['small'] / 1e6:.0f}"])
    print_table("Growth", ["Chain", "Time ratio", "Memory ratio", "MB before"], rows)
