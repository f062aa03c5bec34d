"""A scene that plays a file, against the defining sum."""

import numpy as np
import pytest

import sdrradar
from sdrradar.emulator.loopback import Emulator
from sdrradar.runs.advice import doubts
from sdrradar.runs.live import LiveRun
from sdrradar.stream.radio import Tuning
from tests.sounding.support import GRID, OPTIONS, delayed, gait
from tests.support import error_db

RATE, COUNT = 2e5, 20_000
SENT = sdrradar.waveform(**OPTIONS)
TIME = np.arange(COUNT) / RATE


def heard(file, faults=None, **keys):
    scene = sdrradar.Scene(channel={"file": file, **keys}, noise_dbfs=-200, faults=faults or {})
    radio, out, done = Emulator(scene), np.empty(COUNT, np.complex64), 0
    radio.configure(Tuning(RATE, 1e9))
    radio.start_time = -0.5 / RATE
    radio.transmit(SENT)
    while done < COUNT:
        done += radio.receive(out[done:]).count
    return out


def written(folder, save=np.savez, **arrays):
    save(folder / "channel.npz", **arrays)
    return folder / "channel.npz"


@pytest.mark.parametrize(
    ("times", "save"),
    [
        (np.arange(-0.02, 0.13, 1 / 800), np.savez),
        (np.arange(-0.02, 0.13, 1 / 3e5), np.savez_compressed),
        (np.cumsum(np.random.default_rng(0).uniform(2e-4, 8e-4, 300)) - 0.02, np.savez),
    ],
    ids=["four rows a cycle", "faster than the samples", "uneven"],
)
def test_it_plays_the_sum_over_delays_on_and_off_the_grid(times, save, tmp_path):
    def gains(time):
        return np.array([0.1 + 0 * time, 0.05 * gait(time), 0.02 * gait(-time), 0.03j + 0 * time])

    lags = [0, 3.37, -1.5, 25_000.2]
    file = written(tmp_path, save, gain=gains(times).T, time_s=times, delay_s=np.divide(lags, RATE))
    wanted = sum(g * delayed(SENT, lag, COUNT) for g, lag in zip(gains(TIME), lags, strict=True))
    assert error_db(heard(file), wanted) < -48


def test_the_radios_faults_and_the_tables_keys_apply(tmp_path):
    times = np.arange(0, 1, 1e-3)
    file = written(tmp_path, gain=gait(times), time_s=1e9 + times, delay_s=1e-5)
    faults = {"latency_s": 1e-3, "oscillator_offset_hz": 300.0, "clock_offset_ppm": 10.0}
    played = heard(file, faults, gain_db=-20, delay_s=2e-5, start_s=1e9 + 0.25)
    fine, sent_at = delayed(SENT, 206, COUNT), TIME / (1 + 1e-5)
    slope = (delayed(SENT, 205.99, COUNT) - delayed(SENT, 206.01, COUNT)) / 0.02
    echo = fine + slope * (sent_at - TIME) * RATE
    turn = np.exp(2j * np.pi * 300 * (sent_at - 0.5 / RATE))
    assert error_db(played, 0.1 * echo * gait(0.25 + sent_at) * turn) < -35


@pytest.mark.parametrize("loop", [False, True])
def test_a_gap_is_crossed_straight_and_the_end_is_held_or_looped(loop, tmp_path):
    times = np.r_[0:20, 40:60] / 1000
    gain = np.where(times < 0.03, 1 + times, 2j)
    file = written(tmp_path, gain=gain[:, None], time_s=times, delay_s=[0])
    wanted = np.interp(TIME % 0.06 if loop else TIME, times, gain) * np.resize(SENT, COUNT)
    assert error_db(heard(file, loop=loop), wanted) < -30


def test_one_row_is_a_static_channel(tmp_path):
    file = written(tmp_path, gain=[0.5, 0.25], time_s=0, delay_s=[0, 2 / RATE])
    assert error_db(heard(file), delayed(SENT, 0, COUNT) / 2 + delayed(SENT, 2, COUNT) / 4) < -80


def test_a_scene_finds_its_file_and_carrier_and_its_recording_outlives_the_file(tmp_path):
    times = np.arange(0, 0.2, 1e-3)
    gain = 1e-3 * np.exp(2j * np.pi * 100 * times)
    file = written(tmp_path, gain=gain, time_s=times, delay_s=[41e-6], carrier_hz=GRID["carrier"])
    (tmp_path / "scene.toml").write_text('[channel]\nfile = "channel.npz"')
    options = OPTIONS | {"carrier": None}
    for scene in (tmp_path / "scene.toml", file):
        with sdrradar.live(scene, frames=2, record=tmp_path / "a", overwrite=True, **options) as on:
            [found] = list(on)[1].detections
        assert found.range_m == pytest.approx(6146, abs=100)
        assert found.velocity_mps == pytest.approx(2.584, abs=0.03)
    file.unlink()
    assert len(list(sdrradar.replay(tmp_path / "a.sigmf-meta"))) == 2


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"gain": None}, "has no gain"),
        ({"gain": np.ones((2, 3))}, "Transpose"),
        ({"gain": np.ones((0, 2)), "time_s": []}, "at least one"),
        ({"gain": [[1, 1], [1, np.nan], [1, 1]]}, "row 1"),
        ({"gain": np.full((3, 2), None)}, "must hold numbers"),
        ({"time_s": [0, 2, 1]}, "rise"),
        ({"delay_s": [0, 150]}, "in seconds"),
        ({"carrier_hz": [1e9, 2e9]}, "one finite number"),
        ({"version": 2}, "version 2"),
    ],
)
def test_a_bad_file_is_refused_with_its_fault(changes, reason, tmp_path):
    arrays = {"gain": np.ones((3, 2)), "time_s": [0, 1, 2], "delay_s": [0, 1e-6]} | changes
    file = written(tmp_path, **{name: each for name, each in arrays.items() if each is not None})
    with pytest.raises(sdrradar.InputError, match=reason):
        sdrradar.simulate(sdrradar.Scene(channel={"file": file}), **OPTIONS)


def test_a_missing_or_cut_file_is_refused(tmp_path):
    file = written(tmp_path, gain=np.ones((300, 2)), time_s=np.arange(300), delay_s=[0, 1e-6])
    file.write_bytes(file.read_bytes()[:2000])
    with pytest.raises(sdrradar.InputError, match="not a readable"):
        sdrradar.MeasuredChannel.load(file)
    with pytest.raises(sdrradar.InputError, match="No such file"):
        sdrradar.MeasuredChannel.load(tmp_path / "none.npz")


@pytest.mark.parametrize(("noise_dbfs", "is_warned"), [(-60, True), (-37, False)])
def test_noise_too_low_to_hide_the_files_own_is_warned_of(tmp_path, noise_dbfs, is_warned):
    file = written(tmp_path, gain=np.ones((2, 1)), time_s=[0, 1], delay_s=[0], noise_dbfs=-50)
    scene = sdrradar.Scene(channel={"file": file, "gain_db": 3}, noise_dbfs=noise_dbfs)
    with LiveRun(OPTIONS, scene=scene) as run:
        assert ("noise_dbfs to -37." in "".join(doubts(run))) == is_warned
