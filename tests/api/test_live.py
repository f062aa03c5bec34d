"""`sdrradar.live`: muting, changing settings, and recording."""

import os
import signal
import subprocess
import sys
from contextlib import nullcontext
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import sdrradar
from tests.api.support import LEAKY, QUICK, SCENE, assert_finds_the_target

LAMP = {"radio": "lamp:state", "carrier": 2.45e9, "waveform": "spread-pulsone", **QUICK}


def lamp():
    return Path("state").read_text()


def test_it_transmits_from_the_first_result_until_the_last(plugin):
    with sdrradar.live(frames=3, **LAMP) as radar:
        assert lamp() == "off"
        assert [lamp() for _ in radar] == ["on", "on", "off"]
    assert lamp() == "off"


@pytest.mark.parametrize("error", [None, ZeroDivisionError, KeyboardInterrupt, SystemExit])
def test_it_mutes_when_the_loop_is_left_early(plugin, error):
    with pytest.raises(error) if error else nullcontext(), sdrradar.live(**LAMP) as radar:
        for _ in radar:
            assert lamp() == "on"
            if error:
                raise error
            break
    assert lamp() == "off"
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_it_mutes_at_once_when_a_detector_fails(plugin):
    with sdrradar.live(detector=lambda _: 1 / 0, **LAMP) as radar:
        with pytest.raises(ZeroDivisionError):
            next(radar)
        assert lamp() == "off"


def test_sigterm_mutes_it_and_finishes_the_recording(plugin):
    script = f"""
import sdrradar
with sdrradar.live(record="run", **{LAMP}) as radar:
    for result in radar:
        print("running", flush=True)
        input()
"""
    paths = os.pathsep.join([str(plugin), str(Path(__file__).parents[2])])
    with subprocess.Popen(
        [sys.executable, "-c", script],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": paths},
    ) as process:
        assert (process.stdout.readline(), lamp()) == (b"running\n", "on")
        process.terminate()
        assert (process.wait(), lamp()) == (128 + signal.SIGTERM, "off")
    assert len(list(sdrradar.replay("run"))) == 1


def test_the_transmitter_stays_off_through_a_change_of_settings(plugin):
    with sdrradar.live(**LAMP) as radar:
        next(radar)
        radar.transmit = False
        radar.set(tx_gain=-20)
        assert (lamp(), radar.transmit, radar.settings["tx_gain"]) == ("off", False, -20)
        radar.transmit = True
        assert lamp() == "on"


def test_the_next_result_has_the_new_settings_and_scene():
    with sdrradar.live(SCENE, **QUICK) as radar:
        assert_finds_the_target(next(radar))
        radar.set(max_range="6km")
        assert next(radar).map.range_m[-1] == pytest.approx(6000, abs=150)
        radar.set(scene=sdrradar.Scene())
        assert next(radar).detections == ()


def test_a_refused_change_leaves_it_running_as_it_was():
    with sdrradar.live(SCENE, **QUICK) as radar:
        before = radar.settings
        with pytest.raises(sdrradar.InputError, match="crystallization"):
            radar.set(max_range="100km")
        with pytest.raises(AttributeError):
            radar.tx_gain = -10
        assert radar.settings == before
        assert_finds_the_target(next(radar))


def test_it_runs_only_within_its_block_and_afresh_in_each():
    radar = sdrradar.live(SCENE, frames=np.int64(2), record="run", overwrite=True, **QUICK)
    for _ in range(2):
        with pytest.raises(sdrradar.RadarError, match="only within"):
            next(radar)
        with radar:
            assert [result.frame for result in radar] == [0, 1]


@pytest.mark.parametrize("scene", [SCENE, LEAKY], ids=["free running", "synchronised"])
def test_a_recording_holds_the_frames_that_were_seen_while_it_ran(scene):
    with sdrradar.live(scene, waveform="spread-pulsone", **QUICK) as radar:
        next(radar)
        path = radar.record("run")
        seen = list(islice(radar, 3))
        radar.stop_recording()
        next(radar)
    replayed = list(sdrradar.replay(path))
    assert len(replayed) == 3
    for ours, theirs in zip(seen, replayed, strict=True):
        (live,), (again,) = ours.detections, theirs.detections
        # Noise moves a detection by metres from one frame to the next.
        assert again.range_m == pytest.approx(live.range_m, abs=0.1)
