"""`python -m benchmarks.soak`: a long live run in the window, with every trouble thrown at it."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import itertools
import statistics
import sys
import tempfile
import threading
import time
from pathlib import Path

import click
import psutil

from benchmarks.timing import print_table
from sdrradar import Result, Scene, Target, replay
from sdrradar.arrays import Samples
from sdrradar.cli.driving import SWITCH_SECONDS
from sdrradar.display import display_problem
from sdrradar.emulator.loopback import Emulator
from sdrradar.runs.live import LiveRun
from sdrradar.runs.run import Run
from sdrradar.stream.radio import Block

_FRAME, _RATE = 160_000, 8e6
_OPTIONS = {"bandwidth": 4e6, "duration": 0.02, "max_range": 3000, "max_velocity": 100}
_CHANGES = (
    {"waveform": "chirp-train"},
    {"carrier": 2.4e9, "pfa": 1e-7},
    {"waveform": "pulsone", "estimator": "peaks"},
    {"waveform": "spread-pulsone", "taper": "hann", "estimator": None},
    {"carrier": None, "pfa": None, "taper": None},
)
_STALLS = (0.2, 1.5)
"""In s. The ring buffer outlasts the first, and not the second."""

_STALL_EVERY, _CHANGE_EVERY, _RECORD_FOR = 13, 20, 45
_MOST_GROWTH_MB, _MOST_UNLOCKED = 20, 3


class CountingEmulator(Emulator):
    """Keeps its own count of the timeline, against which the run's counts are checked."""

    timeline = gaps = 0

    def receive(self, out: Samples) -> Block:
        block = super().receive(out)
        self.timeline += block.count + block.lost
        self.gaps += block.lost > 0
        return block


class Soak:
    """Is given every result, on the thread that processes them."""

    def __init__(self, radio: CountingEmulator, seconds: float, folder: Path) -> None:
        self._radio, self._seconds, self._recording = radio, seconds, folder / "soak"
        self._began = time.monotonic()
        self._stalls = self._changes = self._unlocked = self._longest_unlocked = self._detected = 0
        self._recorded = 0.0
        self._memory: list[float] = []
        self._threads: list[int] = []

    def __call__(self, result: Result, run: Run) -> bool:
        assert isinstance(run, LiveRun)
        assert result.sync
        elapsed, self._last = time.monotonic() - self._began, result
        self._unlocked = 0 if result.sync.locked else self._unlocked + 1
        self._longest_unlocked = max(self._longest_unlocked, self._unlocked)
        self._detected += bool(result.detections)
        self._unread = self._radio.timeline - round(result.time_s * _RATE) - _FRAME
        if elapsed > len(self._memory):
            self._memory.append(psutil.Process().memory_info().rss / 1e6)
            self._threads.append(threading.active_count())
        if elapsed > self._seconds:
            return False
        if elapsed > _STALL_EVERY * (self._stalls + 1):
            time.sleep(_STALLS[self._stalls % len(_STALLS)])
            self._stalls += 1
        elif elapsed > _CHANGE_EVERY * (self._changes + 1):
            run.apply(_CHANGES[self._changes % len(_CHANGES)])
            self._changes += 1
        self._record(run, elapsed - self._seconds / 2)
        return True

    def _record(self, run: LiveRun, since_middle: float) -> None:
        is_wanted = 0 < since_middle < min(_RECORD_FOR, self._seconds / 4)
        if is_wanted and not run.recorder:
            run.start_recording(self._recording, "cs16")
        elif run.recorder and not is_wanted:
            self._recorded = run.recorder.seconds
            run.stop_recording()

    def report(self, clock_ppm: float) -> bool:
        """Print the figures, and say whether they pass."""
        last, quarter = self._last, max(len(self._memory) // 4, 1)
        counted = last.frame * _FRAME + last.dropped_samples + last.skipped_samples
        unexplained = round(last.time_s * _RATE) - counted
        # Frames follow the transmitter's clock, so each is longer than nominal by its offset.
        slide = round(clock_ppm * 1e-6 * last.frame * _FRAME)
        early, late = (statistics.median(self._memory[n * quarter :][:quarter]) for n in (1, 3))
        replayed = sum(
            bool(each.detections) for each in itertools.islice(replay(self._recording), 5000)
        )
        checks = {
            "Samples": abs(unexplained - slide) <= self._radio.gaps + slide / 2
            and 0 <= self._unread < 2 * _RATE,
            "Lock": self._longest_unlocked <= _MOST_UNLOCKED,
            "Memory": late - early < _MOST_GROWTH_MB
            and max(self._threads[-quarter:]) <= max(self._threads[: 2 * quarter]),
            "Recording": replayed > 0,
        }
        figures = {
            "Samples": f"{self._radio.timeline:,} on the radio's timeline: "
            f"{last.frame + 1:,} frames, "
            f"{last.dropped_samples:,} dropped, {last.skipped_samples:,} skipped, {unexplained:,} "
            f"slid by the clock offset (expected {slide:,}), and the rest still in the ring",
            "Lock": f"{self._radio.gaps} gaps, "
            f"{self._stalls} stalls and {self._changes} changes; at most "
            f"{self._longest_unlocked} frames in a row unlocked; "
            f"{self._detected:,} with a detection",
            "Memory": f"median {early:.0f} MB in the second quarter and {late:.0f} MB in the last; "
            f"peak {max(self._memory):.0f} MB; at most {max(self._threads)} threads",
            "Recording": f"{self._recorded:.0f} s, "
            f"which replays with detections in {replayed:,} frames",
        }
        rows = [[name, "pass" if checks[name] else "FAIL", text] for name, text in figures.items()]
        print_table(f"Soak of {self._seconds / 60:g} minutes", ["Check", "Result", "Figures"], rows)
        return all(checks.values())


@click.command()
@click.option("--minutes", type=click.FloatRange(1, 24 * 60), default=20.0, show_default=True)
def main(minutes: float) -> None:
    """Run the bench scene at 8 MS/s with gaps, stalls, setting changes and 1.5 GB of recording."""
    if problem := display_problem():
        raise click.ClickException(problem)
    from sdrradar.gui.application import show

    bench = Scene.load("bench")
    fast = Target(range_m=1500, gain_db=-50, sway_m=500, sway_period_s=40)
    faults = bench.faults.model_copy(update={"drops_per_second": 0.5})
    scene = bench.model_copy(update={"faults": faults, "targets": (*bench.targets, fast)})
    radio = CountingEmulator(scene, real_time=True)
    sys.setswitchinterval(SWITCH_SECONDS)
    with tempfile.TemporaryDirectory() as folder:
        with LiveRun(_OPTIONS, real_time=True, scene=scene, radio=radio) as run:
            soak = Soak(radio, 60 * minutes, Path(folder))
            show(run, soak, lambda: False, frames=sys.maxsize)
        sys.exit(not soak.report(faults.clock_offset_ppm))


if __name__ == "__main__":
    main()
