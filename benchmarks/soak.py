"""`python -m benchmarks.soak`: a long live run in the window, with every trouble thrown at it."""

import itertools
import statistics
import sys
import tempfile
import threading
import time
from pathlib import Path

import click
import psutil

from benchmarks.radios import Tapes
from benchmarks.timing import print_table
from sdrradar import Result, Scene, Target, replay
from sdrradar.dd.grid import Grid
from sdrradar.display import display_problem
from sdrradar.emulator.channel import Wiring
from sdrradar.runs.accounting import SampleAccount
from sdrradar.runs.interpreter import prepare_for_threads
from sdrradar.runs.live import LiveRun
from sdrradar.runs.live.stream import RING_SECONDS
from sdrradar.runs.run import Run

_DURATION, _SPACING = 0.02, 0.06
_OPTIONS = {"duration": _DURATION, "max_range": 3000, "max_velocity": 100}
_OPTIONS |= {"channels": 2, "spacing": _SPACING}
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
_MOST_GROWTH_MB, _MOST_UNLOCKED, _MOST_UNEXPLAINED = 20, 3, 0.01

_TAPE_SECONDS = 4
"""The emulator cannot render this scene beside the processor on two cores, so it is done ahead."""


class Soak:
    """Is given every result, on the thread that asks for them. Times are on the radio's clock."""

    def __init__(self, radio: Tapes, seconds: float, folder: Path) -> None:
        self._radio, self._seconds, self._recording = radio, seconds, folder / "soak"
        self._end = self._stalled_until = self._overwritten = self._by_stalls = 0
        self._stalls = self._changes = self._unlocked = self._longest_unlocked = self._detected = 0
        self._recorded = 0.0
        self._memory: list[float] = []
        self._threads: list[int] = []

    def __call__(self, result: Result, run: Run) -> bool:
        assert isinstance(run, LiveRun)
        assert result.sync
        elapsed = result.time_s
        self._unlocked = 0 if result.sync.locked else self._unlocked + 1
        self._longest_unlocked = max(self._longest_unlocked, self._unlocked)
        self._detected += bool(result.detections)
        self._blame_drops(result, run.plan.grid)
        while elapsed >= len(self._memory):
            processes = (own := psutil.Process(), *own.children())
            self._memory.append(sum(each.memory_info().rss for each in processes) / 1e6)
            self._threads.append(threading.active_count())
        if elapsed > self._seconds:
            return False
        if elapsed > _STALL_EVERY * (self._stalls + 1):
            time.sleep(stall := _STALLS[self._stalls % len(_STALLS)])
            if stall > RING_SECONDS:
                self._stalled_until = self._radio.timeline
            self._stalls += 1
        elif elapsed > _CHANGE_EVERY * (self._changes + 1):
            run.apply(_CHANGES[self._changes % len(_CHANGES)])
            self._changes += 1
        self._record(run, elapsed - self._seconds / 2)
        return True

    def _blame_drops(self, result: Result, grid: Grid) -> None:
        """A long stall explains the overwritten samples that had arrived by its end."""
        start, length = round(result.time_s * grid.sample_rate), grid.frame_samples
        overwritten = result.dropped_samples - self._radio.lost_before(start + length // 2)
        excused = max(self._stalled_until - self._end, 0)
        self._by_stalls += min(overwritten - self._overwritten, excused)
        self._end, self._overwritten = start + length, overwritten

    def _record(self, run: LiveRun, since_middle: float) -> None:
        is_wanted = 0 < since_middle < min(_RECORD_FOR, self._seconds / 4)
        if is_wanted and not run.recorder:
            run.start_recording(self._recording, "cs16")
        elif run.recorder and not is_wanted:
            self._recorded = run.recorder.seconds
            run.stop_recording()

    def report(self, account: SampleAccount) -> bool:
        """Print the figures of a run that has been closed, and say whether they pass."""
        quarter, timeline = max(len(self._memory) // 4, 1), self._radio.timeline
        counted = account.framed + account.dropped + account.skipped + account.slid
        lost = self._radio.lost_before(timeline)
        unexplained = account.dropped - lost - self._by_stalls
        early, late = (statistics.median(self._memory[n * quarter :][:quarter]) for n in (1, 3))
        replayed = sum(
            bool(each.detections) for each in itertools.islice(replay(self._recording), 5000)
        )
        checks = {
            "Samples": counted == timeline and unexplained >= 0,
            "Drops": unexplained < _MOST_UNEXPLAINED * timeline,
            "Lock": self._longest_unlocked <= _MOST_UNLOCKED,
            "Memory": late - early < _MOST_GROWTH_MB
            and max(self._threads[-quarter:]) <= max(self._threads[: 2 * quarter]),
            "Recording": replayed > 0,
        }
        figures = {
            "Samples": f"{timeline:,} by the radio's count and {counted:,} by the run's: "
            f"{account.framed:,} in frames, {account.dropped:,} dropped, "
            f"{account.skipped:,} skipped and {account.slid:,} slid",
            "Drops": f"{lost / timeline:.2%} in the radio's gaps, "
            f"{self._by_stalls / timeline:.2%} in stalls, and {unexplained / timeline:.2%} besides",
            "Lock": f"{len(self._radio.gaps) - 1} gaps, "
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
@click.option("--rate", type=click.IntRange(1, 16), default=8, show_default=True, help="In MS/s.")
def main(minutes: float, rate: int) -> None:
    """Run the bench scene on two channels, with gaps, stalls and changes of settings.

    At 8 MS/s it needs 4.5 GB in the temporary folder, for the rendered scene and a recording.
    """
    if problem := display_problem():
        raise click.ClickException(problem)
    from sdrradar.gui.application import show

    bench = Scene.load("bench")
    fast = Target(range_m=1500, gain_db=-50, sway_m=500, sway_period_s=40)
    # With the seam of each loop, there is a gap every 2 s.
    faults = bench.faults.model_copy(update={"drops_per_second": 0.5 - 1 / _TAPE_SECONDS})
    scene = bench.model_copy(update={"faults": faults, "targets": (*bench.targets, fast)})
    options = _OPTIONS | {"bandwidth": rate * 1e6 / 2}
    wiring = Wiring(_SPACING, None, round(rate * 1e6 * _DURATION))
    prepare_for_threads()
    with tempfile.TemporaryDirectory() as folder:
        radio = Tapes(scene, wiring, _TAPE_SECONDS, Path(folder))
        with LiveRun(options, real_time=True, scene=scene, radio=radio) as run:
            soak = Soak(radio, 60 * minutes, Path(folder))
            show(run, soak, lambda: False, is_finite=True)
        sys.exit(not soak.report(run.account))


if __name__ == "__main__":
    main()
