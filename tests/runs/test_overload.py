"""A run that cannot keep up, or gets no whole frame, still answers and says what is wrong."""

import threading
import time
from contextlib import suppress
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

import sdrradar
from sdrradar import RadarError, Scene
from sdrradar.cli import terminal
from sdrradar.emulator import loopback
from sdrradar.emulator.loopback import Emulator
from sdrradar.processing.sync.search import PathSearch
from sdrradar.runs import pipeline as pipelines
from sdrradar.runs.live import LiveRun, stall
from sdrradar.runs.pipeline import Pipeline
from sdrradar.runs.progress import Progress, Step, begin
from sdrradar.stream.radio import Block, Tuning
from sdrradar.stream.ring import Reader
from sdrradar.stream.source import NotYetError
from tests.support import plan_of

TINY = {"bandwidth": 2e5, "delay_period": 2e-4, "duration": 0.02, "estimator": "peaks"}
RATE, LENGTH = 4e5, 8000
TARGET = {"range_m": 9000, "velocity_mps": 120, "snr_db": 45, "moving": False}
SCENE = Scene(targets=[TARGET])
LEAKY = Scene(targets=[TARGET], leakage={"snr_db": 60}, faults={"latency_s": 3.21e-3})
PATIENCE = 120  # Seconds. It only keeps a failing test from hanging.


class Unpaced:
    """A real-time radio with no clock. It can break after every `stretch` samples, or be silent."""

    real_time = True

    def __init__(self, scene=SCENE, stretch=None):
        self._radio, self.stretch = Emulator(scene), stretch
        self.received, self.is_on, self.is_silent = 0, False, False

    def configure(self, wanted):
        self.is_on = False
        return self._radio.configure(wanted)

    def transmit(self, frame):
        self.is_on = True
        self._radio.transmit(frame)

    def mute(self):
        self.is_on = False
        self._radio.mute()

    close = mute

    def receive(self, out):
        if self.is_silent:
            time.sleep(0.005)
            return Block(0)
        count = self._radio.receive_channels(np.atleast_2d(out)[:, : self.stretch]).count
        self.received += count
        return Block(count, 10 * LENGTH if self.stretch else 0)

    receive_channels = receive

    def lap(self, run):
        """Return once everything now in the ring has been overwritten."""
        enough = self.received + run._stream.ring.capacity + 2 * LENGTH
        until(lambda: self.received > enough)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.001)


def stall_of(run):
    def has_stalled():
        with pytest.raises(NotYetError):
            run.poll()
        return run.stall

    until(has_stalled)
    return run.stall


def is_accounted_for(result):
    used = result.frame * LENGTH + result.dropped_samples + result.skipped_samples
    return round(result.time_s * RATE) == used


def test_a_search_that_the_ring_laps_still_gives_its_frame_and_keeps_its_lock(monkeypatch):
    radio, searches, search = Unpaced(LEAKY), [], PathSearch.__call__

    def slow_search(*arguments, **options):
        searches.append(radio.lap(run))
        return search(*arguments, **options)

    with LiveRun(TINY, radio=radio, scene=LEAKY) as run:
        monkeypatch.setattr(PathSearch, "__call__", slow_search)
        results = list(islice(run, 3))
    assert len(searches) == 1
    assert results[-1].dropped_samples > 0
    for result in results:
        assert result.sync.locked
        assert [round(each.range_m, -3) for each in result.detections] == [9000]


@pytest.mark.parametrize("scene", [SCENE, LEAKY], ids=["free running", "synchronised"])
def test_short_stretches_are_explained_once_and_a_shorter_frame_ends_the_stall(scene, caplog):
    radio = Unpaced(scene, stretch=4096)
    with LiveRun(TINY, radio=radio, scene=scene) as run:
        reason = stall_of(run)
        assert "at most 10.2 ms came without a gap, and a frame needs 20 ms" in reason
        assert stall_of(run) == reason
        assert caplog.messages == [reason]
        run.apply({"duration": 0.004})
        assert run.stall is None
        assert run.next().dropped_samples > 0


def test_a_stall_ends_with_the_first_whole_frame_and_every_sample_is_counted():
    radio = Unpaced(stretch=4096)
    with LiveRun(TINY, radio=radio, scene=SCENE) as run:
        stall_of(run)
        radio.stretch, result = None, None
        while result is None:
            with suppress(NotYetError):
                result = run.poll()
        assert run.stall is None
    assert is_accounted_for(result)


def test_a_caller_that_only_waits_is_told_why_and_the_radio_is_muted():
    radio = Unpaced(stretch=4096)
    with LiveRun(TINY, radio=radio, scene=SCENE) as run:
        with pytest.raises(RadarError, match="No whole frame: the radio loses samples"):
            run.next()
        assert not radio.is_on


def test_a_ring_that_laps_every_read_is_explained(monkeypatch):
    radio, read = Unpaced(), Reader.read
    with LiveRun(TINY, radio=radio, scene=SCENE) as run:
        with monkeypatch.context() as patch:
            patch.setattr(Reader, "read", lambda *given: radio.lap(run) or read(*given))
            assert "overwritten before this machine can copy" in stall_of(run)
        result = run.next()
    assert is_accounted_for(result)
    assert len(result.detections) == 1


def test_a_reader_that_was_only_away_has_no_stall():
    radio = Unpaced()
    with LiveRun(TINY, radio=radio, scene=SCENE) as run:
        run.next()
        radio.lap(run)
        radio.is_silent = True
        with pytest.raises(NotYetError):
            list(iter(run.poll, None))
        assert run._stream.pipeline.framer.misses.lapped == 0
        assert run.stall is None


def test_a_silent_radio_holds_up_no_command_and_is_explained(monkeypatch):
    radio, progress = Unpaced(), Progress()
    radio.is_silent = True
    with progress.following(), LiveRun(TINY, radio=radio, scene=SCENE) as run:
        with pytest.raises(NotYetError):
            run.poll()
        assert progress.step is Step.WAITING
        run.apply({"pfa": 1e-9})
        monkeypatch.setattr(stall, "_SILENT_SECONDS", 0)
        assert "delivered no samples" in stall_of(run)


def test_every_long_step_is_named_as_it_begins():
    steps = []

    class Listing(Progress):
        def begin(self, step):
            steps.append(step)

    with Listing().following(), LiveRun(TINY, real_time=True, scene=LEAKY) as run:
        run.next()
        run.apply({"pfa": 1e-9})
    assert list(dict.fromkeys(steps)) == list(Step)[:10]


@pytest.mark.parametrize(("duration", "last"), [(0.02, Step.WARMING_UP), (0.12, Step.BUILDING)])
def test_only_a_frame_that_is_both_large_and_long_gets_no_warm_up(monkeypatch, duration, last):
    monkeypatch.setattr(pipelines, "_LARGE_SAMPLES", LENGTH - 1)
    progress = Progress()
    with progress.following():
        Pipeline(plan_of(**TINY | {"duration": duration})).warm_up()
    assert progress.step is last


def test_muting_waits_for_no_warm_up_and_holds_after_it(monkeypatch):
    radio, has_muted = Unpaced(), []

    def slow_warm_up(pipeline):
        switch = threading.Thread(target=run.set_transmit, args=[False])
        switch.start()
        switch.join(PATIENCE)
        has_muted.append(not switch.is_alive())

    with LiveRun(TINY, radio=radio, scene=SCENE) as run:
        run.next()
        monkeypatch.setattr(Pipeline, "warm_up", slow_warm_up)
        run.apply({"pfa": 1e-9})
        assert (has_muted, radio.is_on) == ([True], False)


def test_a_mute_during_a_change_of_scene_stands(monkeypatch):
    radio, build, out = Emulator(LEAKY), loopback.Channel, np.empty(4096, np.complex64)
    radio.configure(Tuning(RATE, 1e9))
    radio.transmit(np.ones(100))

    def interrupted(scene, tuning, frame, *rest):
        if frame is not None:
            radio.mute()
        return build(scene, tuning, frame, *rest)

    monkeypatch.setattr(loopback, "Channel", interrupted)
    radio.set_scene(LEAKY.model_copy())
    radio.receive(out)
    assert np.mean(np.abs(out) ** 2) == pytest.approx(1e-6, rel=0.1)


def test_an_emulator_that_is_too_slow_loses_nothing_and_says_so(monkeypatch, caplog):
    clock = SimpleNamespace(now=1.0, monotonic=lambda: clock.now, sleep=lambda _: None)
    monkeypatch.setattr(loopback, "time", clock)
    radio, out, blocks = Emulator(SCENE, real_time=True), np.empty(4096, np.complex64), []
    radio.configure(Tuning(RATE, 1e9))
    assert not radio.is_slowed
    for _ in range(8):
        blocks.append(radio.receive(out))
        clock.now += 1
    assert set(blocks) == {Block(4096, 0)}
    assert radio.is_slowed
    assert ["runs slow" in text for text in caplog.messages] == [True]
    clock.now += 10
    assert not radio.is_slowed


def test_a_change_on_the_unpaced_emulator_goes_on_from_the_latest_result():
    def results(read_ahead):
        with sdrradar.live(Scene(targets=[TARGET | {"moving": True}]), **TINY) as radar:
            next(radar)
            until(lambda: radar._run._stream.ring.newest.stop >= read_ahead)
            radar.set(pfa=1e-9)
            return [next(radar), next(radar)]

    soon, late = results(0), results(10 * LENGTH)
    assert [each.time_s for each in late] == pytest.approx([0.02, 0.04])
    assert [each.detections for each in soon] == [each.detections for each in late]
    assert late[-1].skipped_samples == late[-1].dropped_samples == 0


def test_the_terminal_shows_the_step_while_no_result_comes(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "LATE_SECONDS", 0)
    with terminal.TerminalView().watching():
        begin(Step.BUILDING)
        until(lambda: "Building the processing…" in capsys.readouterr().err)


def test_the_terminal_says_what_is_removed_and_why_there_is_no_lock(capsys):
    busy = Scene(
        leakage={"snr_db": 70},
        packets=[{"level_db": 35, "duty": 0.15}],
        carriers=[{"level_db": 25, "offset_hz": 1.2e5}],
    )
    for scene in (busy, Scene()):
        (result,) = sdrradar.simulate(
            scene, 1, **TINY, waveform="spread-pulsone", sync="direct-path"
        )
        terminal.TerminalView().show(result)
    shown = capsys.readouterr().err
    for words in (
        "% blanked, 1 carrier",
        "carrier at 120 kHz, -35 dBFS",
        "NO LOCK: no static path",
    ):
        assert words in shown
