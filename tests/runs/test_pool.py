"""Live frames that are shared with helper processes."""

import os
import pickle
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from sdrradar import RadarError, Scene, replay
from sdrradar.planning.plan import Custom, Transmission
from sdrradar.runs import pipeline
from sdrradar.runs.helper import Helper
from sdrradar.runs.live import LiveRun, crew, pool
from sdrradar.runs.pipeline import Pipeline
from sdrradar.stream.source import NotYetError
from sdrradar.waveforms import BUILT_IN
from tests.runs.test_overload import LEAKY, LENGTH, PATIENCE, SCENE, TINY, Unpaced, until
from tests.support import white

FRAMES = 24


class Ahead(Unpaced):
    """Delivers so many frames at once, which the ring holds, and then no more."""

    def __init__(self, scene=SCENE, frames=FRAMES):
        super().__init__(scene)
        self._samples = frames * LENGTH

    def receive(self, out):
        self.is_silent = self.received >= self._samples
        return super().receive(out)

    receive_channels = receive


def started(run, radio):
    """The first result, once all the samples have come."""
    first = run.next()
    until(lambda: radio.is_silent)
    return first


class OnAThread:
    """A `Helper` that is ready at once, and whose frames a test can watch."""

    def __init__(self):
        self._thread = ThreadPoolExecutor(1)
        self.close = self._thread.shutdown

    def prepare(self, plan):
        self._pipeline, ready = Pipeline(plan), Future()
        ready.set_result(True)
        return ready

    def process(self, job):
        def answer():
            with suppress(RadarError):
                return self._pipeline.process(deepcopy(job))

        return self._thread.submit(answer)


@pytest.fixture(autouse=True)
def two_eager_helpers(monkeypatch, no_helpers):
    monkeypatch.setattr(crew, "cores", lambda: 3)
    monkeypatch.setattr(crew, "Helper", OnAThread)
    monkeypatch.setattr(pool, "_BEHIND_SECONDS", -1)
    monkeypatch.setattr("sdrradar.runs.live.run._HEAVY_LOAD", 1e6)
    monkeypatch.setattr(pipeline, "_FIT_SHARE", 1e6)


@pytest.fixture
def before_each_frame(monkeypatch):
    def install(function):
        def process(self, job, original=Pipeline.process):
            function(job.taken.position // LENGTH)
            return original(self, job)

        monkeypatch.setattr(Pipeline, "process", process)

    return install


def test_a_process_gives_the_same_results_and_its_death_loses_none(
    monkeypatch, before_each_frame, caplog
):
    options = TINY | {"waveform": "spread-pulsone", "interference": "remove"}
    options |= {"channels": 2, "spacing": 0.15}
    helper, own, radio = Helper(), [], Ahead(LEAKY)
    monkeypatch.setattr(crew, "Helper", lambda: helper)
    monkeypatch.setattr(crew, "cores", lambda: 2)
    with LiveRun(options, radio=radio, scene=LEAKY) as run:
        run._crew.prepare(run._stream.pipeline.plan)
        run._crew.wait(PATIENCE)
        assert os.name != "posix" or os.getpgid(helper._process.pid) != os.getpgid(0)
        before_each_frame(own.append)
        shared = [started(run, radio), *islice(run, 5)]
        assert not set(range(6)) <= set(own)
        helper._process.kill()
        shared += islice(run, 14)
    assert caplog.text.count("A helper process has failed") == 1
    monkeypatch.setattr(crew, "cores", lambda: 1)
    with LiveRun(options, radio=Ahead(LEAKY), scene=LEAKY) as run:
        alone = list(islice(run, 20))
    assert shared == alone
    assert all(each.detections for each in shared)
    for one, other in zip(shared, alone, strict=True):
        np.testing.assert_array_equal(one.map.ambiguity, other.map.ambiguity)


@pytest.mark.parametrize("waveform", [*BUILT_IN, "own"])
def test_every_plan_can_be_sent(waveform):
    own = Custom(transmission=Transmission(white(np.random.default_rng(0), 80)))
    options, custom = ({}, own) if waveform == "own" else ({"waveform": waveform}, Custom())
    with LiveRun(TINY | options, scene=LEAKY, custom=custom) as run:
        run.next()
        assert np.array_equal(
            pickle.loads(pickle.dumps(run.plan)).search.sent, run.plan.probe.frame
        )


def test_a_plan_that_cannot_be_sent_ends_the_helper():
    helper = Helper()
    assert helper.prepare(lambda: None).result(PATIENCE) is None
    helper.close()


def test_a_slow_helper_holds_up_no_poll_or_change_and_keeps_its_place(before_each_frame):
    radio, release, caller = Ahead(), threading.Event(), threading.current_thread()
    with LiveRun(TINY, radio=radio, scene=SCENE) as run:
        started(run, radio)
        before_each_frame(lambda _: threading.current_thread() is caller or release.wait(PATIENCE))
        results = []
        with pytest.raises(NotYetError):
            results.extend(iter(run.poll, None))
        assert run.stall is None
        release.set()
        results += islice(run, 12 - len(results))
        assert [each.time_s for each in results] == pytest.approx(np.arange(1, 13) * 0.02)

        release.clear()
        with suppress(NotYetError):
            list(iter(run.poll, None))
        run.apply({"pfa": 1e-9})
        release.set()


def test_frames_under_way_at_a_change_are_counted_and_leave_no_thread():
    threads, radio = threading.active_count(), Ahead()
    with LiveRun(TINY, radio=radio, scene=SCENE) as run:
        started(run, radio)
        run.next()
        run.apply({"pfa": 1e-9})
        assert run.account.skipped == radio.received - 2 * LENGTH
    assert threading.active_count() == threads


def test_a_failure_in_a_helper_comes_in_its_turn_and_mutes(before_each_frame):
    def fail(number):
        if number == 3:
            raise RadarError("a stage failed")

    radio = Ahead()
    with LiveRun(TINY, radio=radio, scene=SCENE) as run:
        started(run, radio)
        before_each_frame(fail)
        assert [each.frame for each in islice(run, 2)] == [1, 2]
        with pytest.raises(RadarError, match="a stage failed"):
            run.next()
        assert not radio.is_on


def test_a_recording_begins_at_the_next_result_and_not_at_the_next_frame_taken(tmp_path):
    radio = Ahead()
    with LiveRun(TINY, radio=radio, scene=SCENE) as run:
        started(run, radio)
        run.next()
        run.start_recording(tmp_path / "part", at_next_result=True)
        live = list(islice(run, 3))
        run.stop_recording(at_last_result=True)
    assert [each.levels for each in replay(tmp_path / "part")] == [each.levels for each in live]


@pytest.mark.parametrize("stage", ["detector", "canceller"])
def test_a_users_stage_stays_on_the_calling_thread(stage):
    radio, users = Ahead(), []

    def own(given):
        users.append(threading.current_thread())
        return [] if stage == "detector" else given.samples

    options = TINY | {"clutter": "static"}
    with LiveRun(options, radio=radio, scene=SCENE, custom=Custom(**{stage: own})) as run:
        started(run, radio)
        list(islice(run, 5))
    assert users == [threading.current_thread()] * 6


@pytest.mark.parametrize("seconds", [0.001, 0.4])
def test_helpers_are_used_only_if_frames_are_slow(monkeypatch, before_each_frame, seconds):
    monkeypatch.setattr(pool, "_BEHIND_SECONDS", 0.3)
    finish = Pipeline.finish
    monkeypatch.setattr(
        Pipeline, "finish", lambda self, done: finish(self, replace(done, busy=seconds))
    )

    class OnDemand(Unpaced):
        wanted = 0

        def receive(self, out):
            self.is_silent = self.received >= self.wanted
            return super().receive(out[:1000])

    radio, users = OnDemand(), set()
    with LiveRun(TINY, radio=radio, scene=SCENE) as run:
        before_each_frame(lambda _: users.add(threading.current_thread()))
        for frames in range(1, 5):
            radio.wanted = (frames + 0.5) * LENGTH
            run.next()
        assert run._crew.is_started == (seconds > 0.02)
    assert (users == {threading.current_thread()}) == (seconds < 0.02)


@pytest.mark.parametrize("ppm", [-80, 80])
def test_the_account_is_exact_while_frames_slide_past_gaps_and_changes(ppm):
    faults = {"latency_s": 3.21e-3, "clock_offset_ppm": ppm, "drops_per_second": 3}
    scene, timeline = Scene.model_validate(LEAKY.tables() | {"faults": faults}), []

    class Counting(Unpaced):
        def receive(self, out):
            timeline.append(block := self._radio.receive(out))
            return block

    with LiveRun(TINY | {"waveform": "spread-pulsone"}, radio=Counting(scene), scene=scene) as run:
        for pfa in (1e-7, 1e-8):
            for result in islice(run, 10):
                unused = result.dropped_samples + result.skipped_samples + result.slid_samples
                assert round(result.time_s * 4e5) == result.frame * LENGTH + unused
            run.apply({"pfa": pfa})
    account = run.account
    assert account.framed == 20 * LENGTH
    assert account.slid * ppm > 0
    assert account.dropped >= sum(block.lost for block in timeline) > 0
    counted = account.framed + account.dropped + account.skipped + account.slid
    assert counted == sum(block.count + block.lost for block in timeline)
