"""Advice names only what the user can do where they are."""

import re
from dataclasses import replace

import pytest

from sdrradar.emulator.scene import Scene
from sdrradar.processing.result import Lock
from sdrradar.runs.advice import Adviser, troubles
from sdrradar.runs.live import LiveRun
from sdrradar.runs.lock_advice import Setup, why_no_lock
from sdrradar.settings import Settings
from sdrradar.settings.layers import option_of

SMALL = {"bandwidth": 2e5, "delay_period": 2e-4, "duration": 0.02, "sync": "direct-path"}


def unlocked(**tables):
    with LiveRun(SMALL, scene=Scene.model_validate({"noise_dbfs": -50} | tables)) as run:
        return run.next(), Setup.of(run)


def test_silence_is_put_down_to_the_gain_the_switch_or_the_probe():
    result, setup = unlocked()
    said = {
        role: why_no_lock(result, replace(setup, role=role))[1]
        for role in ("sending", "muted", "listening")
    }
    assert re.search(r"-50 dBFS rms.* peak is 1?\d dB.*±100 Hz.*raise --tx-gain", said["sending"])
    assert "transmitter is off" in said["muted"]
    assert "probe is not what was sent" in said["listening"]


def test_a_probe_that_is_heard_is_not_put_down_to_the_gain():
    result, setup = unlocked(leakage={"snr_db": 50}, faults={"oscillator_offset_hz": 900})
    advice = why_no_lock(result, setup)[1]
    assert "--max-offset to 30ppm" in advice
    assert "gain" not in advice


@pytest.mark.parametrize("reason", ["absent", "offset", "unsteady", "broken"])
def test_a_replay_is_told_of_no_option_of_a_live_run(reason):
    result, setup = unlocked()
    result = replace(
        result, sync=Lock(locked=False, reason=reason), levels=replace(result.levels, clipped=5)
    )
    said = " ".join(troubles(result, 0, replace(setup, role="replay")).values())
    names = [name.replace("-", "_") for name in re.findall(r"--([a-z-]+)", said)]
    assert "No lock" in said
    assert not [name for name in names if option_of(Settings.model_fields[name]).only == "live"]


def test_no_lock_is_news_only_once_the_transmitter_has_been_on_for_a_while():
    with LiveRun(SMALL, scene=Scene()) as run:
        adviser, result = Adviser(), run.next()
        run.set_transmit(False)
        assert adviser.news(result, run) == []
        run.set_transmit(True)
        assert [len(adviser.news(result, run)) for _ in range(12)] == [0] * 10 + [1, 0]
