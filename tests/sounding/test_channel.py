"""The identified channel, against the one that made the samples."""

import numpy as np
import pytest

import sdrradar
from sdrradar.cli.main import main
from sdrradar.export.channels import ChannelSaver
from sdrradar.sounding.sounder import Sounder
from tests.sounding.support import (
    BENCH,
    FLAGS,
    GRID,
    OPTIONS,
    air_of,
    amplitude_of,
    delayed,
    gait,
    moving_error_db,
    real_walker,
)
from tests.support import error_db, plan_of

QUIET = 1e-3
"""Keeps a leakage of 130 dB under full scale."""


def bench(truth, frames=20, *, sync=True, **options):
    """A mover in the leakage's range cell and 50 dB under it, and a wall."""
    air = air_of(frames, is_late=sync, **options)
    return air.path(80, 300, channel=truth(air.time)).path(130).path(110, 9000)


@pytest.mark.parametrize(
    ("waveform", "sync", "clutter"),
    [
        ("spread-pulsone", "none", "none"),
        ("spread-pulsone", "none", "static"),
        ("spread-pulsone", "direct-path", "none"),
        ("spread-pulsone", "direct-path", "static"),
        ("pulsone", "direct-path", "static"),
        ("chirp-train", "direct-path", "none"),
    ],
)
def test_the_taps_hold_the_moving_part(waveform, sync, clutter):
    air = bench(gait, sync=sync != "none", waveform=waveform)
    channel = sdrradar.identify(air.samples() * QUIET, **air.options, sync=sync, clutter=clutter)
    error, scale = moving_error_db(channel, gait, 300)
    assert error < -25
    assert scale == pytest.approx(amplitude_of(air, 80) * QUIET, rel=0.02)
    assert np.ptp(np.diff(channel.time_s)) < 1e-9
    assert channel.time_s[-1] - channel.time_s[0] == pytest.approx(1, abs=0.002)
    leakage = channel.gain.mean(axis=0)[np.abs(channel.delay_s) < 3e-5].sum()
    assert abs(leakage) == pytest.approx(amplitude_of(air, 130) * QUIET, rel=0.03)


@pytest.mark.parametrize("doppler", [20, 23, -7], ids=["frame rate", "beside it", "slow"])
def test_sync_takes_the_oscillator_offset_out_and_leaves_the_mover(doppler):
    def tone(time):
        return np.exp(2j * np.pi * doppler * time)

    air = bench(tone)
    air.paths *= np.exp(2j * np.pi * 7.3 * air.time)
    channel = sdrradar.identify(air.samples() * QUIET, **air.options, **BENCH)
    assert moving_error_db(channel, tone, 300)[0] < -25


def test_a_mover_that_clutter_cancellation_takes_leaves_no_spike_between_frames():
    air, options = (
        air_of(6, waveform="pulsone"),
        GRID | {"waveform": "pulsone", "clutter": "static"},
    )
    sounder = Sounder(plan_of(**options))
    results = sdrradar.process(air.path(100, 0, 10).samples() * QUIET, **options)
    gain = np.vstack([each.gain for result in results for each in sounder.add(result)][1:])
    assert np.ptp(np.abs(gain), axis=0).max() < 0.02 * np.abs(gain).max()


def test_a_wandering_oscillator_is_followed():
    air = air_of(30, is_late=True).path(110)
    air.paths *= np.exp(2j * np.sin(2 * np.pi * 0.8 * air.time))
    channel = sdrradar.identify(air.samples() * QUIET, **air.options, **BENCH)
    direct = channel.gain[:, channel.delay_s == 0].ravel()
    assert np.abs(np.angle(direct)).max() < 0.05
    assert np.abs(np.diff(np.angle(direct))).max() < 0.005


def test_a_real_walker_makes_the_round_trip_onto_another_waveform(public_data, tmp_path):
    truth, file = real_walker(public_data, 9), tmp_path / "walk.npz"
    air = bench(truth)
    sdrradar.identify(air.samples() * QUIET, file=file, **air.options, **BENCH)
    other = GRID | {"waveform": "chirp-train", "duration": 0.03, "sample_rate": 2.6e5}
    scene = sdrradar.Scene(channel={"file": file, "start_s": 0.1}, noise_dbfs=-200)
    with sdrradar.live(scene, frames=28, record=tmp_path / "again", **other) as radar:
        list(radar)
    sent = sdrradar.waveform(**other)
    played = np.fromfile(tmp_path / "again.sigmf-data", np.complex64)[: 28 * len(sent)]
    echo = delayed(sent, 2 * 300 / 299_792_458 * 2.6e5, len(played))
    wanted = (echo * truth(0.1 + np.arange(len(played)) / 2.6e5)).reshape(28, -1)
    played = played.reshape(28, -1)
    played, wanted = played - played.mean(axis=0), wanted - wanted.mean(axis=0)
    scale = np.vdot(wanted, played) / np.vdot(wanted, wanted)
    assert error_db(played / scale, wanted) < -25
    assert abs(scale) == pytest.approx(amplitude_of(air, 80) * QUIET, rel=0.02)


def test_frames_without_lock_are_a_gap(caplog):
    air = bench(gait)
    air.paths[(air.time > 0.4) & (air.time < 0.6)] = 0
    channel = sdrradar.identify(air.samples() * QUIET, **air.options, **BENCH)
    [(last, again)] = channel.gaps_s
    assert 0.3 < last < 0.42
    assert 0.58 < again < 0.85
    assert not ((channel.time_s > last) & (channel.time_s < again)).any()
    assert "no lock" in caplog.text


def test_a_run_with_no_lock_says_so_and_keeps_the_old_file(tmp_path):
    (file := tmp_path / "old.npz").write_bytes(b"old")
    with pytest.raises(sdrradar.RadarError, match="--sync none"):
        sdrradar.identify(air_of(3).samples(), file=file, overwrite=True, **OPTIONS, **BENCH)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_live_bursts_and_their_replay_give_one_file(tmp_path):
    (scene := tmp_path / "scene.toml").write_text(
        "[[target]]\nrange_m = 6000\ndoppler_hz = 130\nsnr_db = 70"
    )
    live, again, split = (tmp_path / f"{name}.npz" for name in ("live", "again", "split"))
    run = ["--headless", f"--scene={scene}", *FLAGS, "--burst=3", "--frames=12"]
    assert main([*run, f"--record={tmp_path / 'a'}", f"--save-channel={live}"]) == 0
    replay = ["replay", str(tmp_path / "a.sigmf-meta"), "--headless"]
    assert main([*replay, f"--save-channel={again}"]) == 0
    assert main([*replay, f"--save-channel={split}", "--workers=1"]) == 0
    assert main([*replay, f"--save-channel={split}"]) == 2
    with np.load(live) as saved, np.load(again) as replayed, np.load(split) as merged:
        assert (saved["version"], saved["carrier_hz"]) == (1, GRID["carrier"])
        assert saved["gain"].shape == (len(saved["time_s"]), len(saved["delay_s"]))
        assert len(saved["gaps_s"]) == 3
        for other in (replayed, merged):
            assert np.allclose(other["time_s"], saved["time_s"])
            assert np.allclose(
                other["gain"], saved["gain"], atol=1e-6 * np.abs(saved["gain"]).max()
            )
    channel = sdrradar.MeasuredChannel.load(live)
    assert moving_error_db(channel, lambda time: np.exp(2j * np.pi * 130 * time), 6000)[0] < -25


def test_a_live_radar_keeps_what_fits_the_first_axes(tmp_path, caplog):
    file, scene = tmp_path / "live.npz", sdrradar.Scene()
    with sdrradar.live(scene, save_channel=file, **OPTIONS) as radar:
        for change in ({}, {"max_range": 9000}, {"max_range": GRID["max_range"], "pfa": 1e-6}):
            radar.set(**change)
            next(radar), next(radar)
    channel = sdrradar.MeasuredChannel.load(file)
    assert len(channel.gaps_s) == 1
    assert len(channel.time_s) * np.median(np.diff(channel.time_s)) == pytest.approx(0.2)
    assert "2 frames had other settings" in caplog.text


def test_settings_that_change_before_the_first_frame_set_the_axes(tmp_path):
    with sdrradar.live(sdrradar.Scene(), save_channel=tmp_path / "a.npz", **OPTIONS) as radar:
        radar.set(carrier=2e9)
        next(radar)
    assert sdrradar.MeasuredChannel.load(tmp_path / "a.npz").carrier_hz == 2e9


def test_a_replay_that_goes_back_is_saved_once(tmp_path):
    plan, results = plan_of(**OPTIONS), sdrradar.process(air_of(4).samples(), **OPTIONS)
    saver = ChannelSaver(tmp_path / "once.npz", plan)
    for result in (*results[:3], *results):
        saver.add(result, plan)
    saver.finish()
    times = sdrradar.MeasuredChannel.load(tmp_path / "once.npz").time_s
    assert np.allclose(times, np.linspace(0, 0.2, len(times), endpoint=False))


def test_a_repeating_reference_is_deconvolved():
    barker = np.array([1.0, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1])
    sent, time = np.resize(np.pad(barker, (0, 27)), 40_000), np.arange(40_000) / 2e5
    received = (np.roll(sent, 5) * gait(time) + np.roll(sent, 6)) / 10
    options = {"sample_rate": 2e5, "delay_period": 2e-4, "duration": 0.05, "max_doppler": 600}
    channel = sdrradar.identify(received, reference=barker, **options)
    wanted = np.zeros_like(channel.gain)
    wanted[:, np.isclose(channel.delay_s, 25e-6)] = gait(channel.time_s)[:, None] / 10
    wanted[:, np.isclose(channel.delay_s, 30e-6)] = 0.1
    assert error_db(channel.gain, wanted) < -25


@pytest.mark.parametrize(
    ("flag", "reason"),
    [("--waveform=chirp-pair", "looks like a delay"), ("--taper=hann", "--taper none")],
)
def test_what_cannot_work_is_refused_before_the_run(flag, reason, tmp_path, capsys):
    assert main(["--headless", *FLAGS, flag, f"--save-channel={tmp_path / 'no.npz'}"]) == 2
    assert reason in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
