"""Spread targets, acceleration, and tracks of people, on signals made without the emulator."""

import numpy as np
import pytest
from scipy.io import wavfile
from scipy.signal import hilbert, resample_poly

import sdrradar
from sdrradar.chain import track_stage
from tests import movers
from tests.air import STREAM, Air, C
from tests.processing.test_tracker import result_of, seen
from tests.support import LATTICES, plan_of, white

NARROW = STREAM | {"bandwidth": 2e4, "delay_period": 1e-3, "max_range": 45e3}
"""The frame of pluto-stream with few samples. As there, a room lies in the leakage's range cell."""

PASSES = [(8, 13, -1), (15, 18, 1), (21, 25, -1), (27, 31, 1), (32, 37, -1), (39, 42, 1)]
"""Each one's start and end in s, and its sign, model-labelled from a spectrogram."""


def room(frames=30, **options):
    return Air(frames, **NARROW | options).path(91)


def people(air, has_loop_noise=True):
    if has_loop_noise:
        air.loop_noise(-95, corner=2e3)
    return air.results(objects="people")


def numbers(results):
    return {track.id for result in results for track in result.tracks}


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize("estimator", ["fit", "peaks"])
def test_scatterers_that_fill_most_of_a_row_are_not_background(waveform, estimator):
    air = Air(1, waveform=waveform, bandwidth=1e6, duration=0.01).path(70)
    dopplers = (2 * np.arange(30) - 29) * 100 + 10
    for doppler in dopplers:
        air.path(30, 5000, doppler)
    (result,) = air.results(estimator=estimator)
    found = np.array([each.doppler_hz for each in result.detections])
    assert (np.abs(np.subtract.outer(dopplers, found)).min(axis=1) < 40).sum() >= 27
    assert len(found) <= 30


def test_a_ridge_of_noise_that_fills_its_row_is_background():
    air = Air(10, bandwidth=1e6, duration=0.01).path(70)
    noise = resample_poly(white(air.random, len(air.time) // 200 + 1), 200, 1)
    results = air.path(40, 5000, 0, noise[: len(air.time)]).results()
    assert sum(len(each.detections) for each in results) <= 1


def test_a_real_echo_in_reverberation_is_found(public_data):
    folder = public_data / "real/acoustic_echo"
    heard, sent = (hilbert(wavfile.read(folder / n)[1][:, 0]) for n in ("echoes.wav", "chirp.wav"))
    heard, sent = (x * np.exp(-2j * np.pi * np.arange(len(x)) / 6) for x in (heard, sent))
    options = {"sample_rate": 48e3, "carrier": 8e3, "delay_period": 1, "duration": 1}
    for result in sdrradar.process(heard, reference=sent, **options):
        lags = np.array([each.delay_s for each in result.detections]) * 48e3
        assert np.abs(lags - lags[0] - 988).min() < 2


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize(("snr_db", "cells"), [(25, 3), (55, 3), (35, -12)])
def test_an_accelerating_car_is_one_detection_at_its_full_snr(waveform, snr_db, cells):
    air = room(3, waveform=waveform)
    time, rate = air.time - air.latency / air.rate - 0.375, cells / 0.25**2
    results = air.path(
        snr_db, 20e3, 0, np.exp(2j * np.pi * (120 + rate * time / 2) * time)
    ).results()
    for n, result in enumerate(results):
        (car,) = result.detections
        assert car.snr_db == pytest.approx(snr_db, abs=1)
        assert car.doppler_hz == pytest.approx(120 + rate * 0.25 * (n - 1), abs=0.4)
        # The Cramér-Rao bound is 4.4 m/s² over the amplitude SNR.
        wanted = pytest.approx(rate * C / 2 / 2.45e9, abs=18 / 10 ** (snr_db / 20) + 0.03)
        assert car.as_json()["acceleration_mps2"] == wanted


@pytest.mark.parametrize("weaker_db", [0, 6, 12])
def test_two_close_echoes_are_not_one_that_accelerates(weaker_db):
    air = room(12).path(40, 20e3, 100).path(40 - weaker_db, 20e3, 103.3)
    for result in air.results():
        assert [each.acceleration_mps2 for each in result.detections] == [None, None]


@pytest.mark.parametrize(("snr_db", "duration"), [(35, 0.25), (55, 0.25), (45, 0.1)])
def test_one_walker_is_one_track(snr_db, duration):
    air = room(round(7 / duration), duration=duration)
    results = people(air.path(snr_db, 14, 0, movers.walker(air, -1.4)))
    assert np.mean([[t.id for t in each.tracks] == [1] for each in results]) >= 0.9
    errors = [track.velocity_mps + 1.4 for each in results for track in each.tracks]
    assert np.sqrt(np.mean(np.square(errors))) < 0.25
    assert min(track.range_m for each in results for track in each.tracks) >= 0
    last = results[-1].as_json()
    assert last["objects"][0]["track"] == last["detections"][0]["track"] == 1
    assert snr_db < 45 or max(o.velocity_extent_mps for each in results for o in each.objects) > 1


@pytest.mark.parametrize("snr_db", [40, 50])
def test_two_walkers_in_one_cell_are_two_tracks(snr_db):
    air = room()
    for speed in (1.4, -1.4):
        air.path(snr_db, 14, 0, movers.walker(air, speed))
    velocities = [sorted(t.velocity_mps for t in each.tracks) for each in people(air)]
    assert np.mean([each == pytest.approx([-1.4, 1.4], abs=0.4) for each in velocities]) >= 0.9


@pytest.mark.parametrize(
    ("range_m", "mover", "arguments"),
    [
        (14, movers.fan, (20,)),
        (14, movers.fan, (2.5, 0.6)),
        (14, movers.tree, (15,)),
        (20e3, movers.tree, (15,)),
        (0, lambda air: np.cos(2 * np.pi * 50 * air.time), ()),
    ],
)
def test_fans_trees_and_hum_give_no_track(range_m, mover, arguments):
    air = room(20)
    results = people(air.path(50, range_m, 0, mover(air, *arguments)))
    assert any(each.detections for each in results)
    assert not numbers(results)


def real_walkers(public_data, name, seconds):
    air = room(4 * seconds, latency=0.01, carrier=5.8e9, max_velocity=8)
    gain = movers.recorded(air, public_data / "real/usrp_walkers" / name)
    return people(air.path(56, 20, 0, gain), has_loop_noise=False)


def test_a_real_walker_is_one_track_in_each_pass(public_data):
    results = real_walkers(public_data, "six_passes.cf32", 43)
    for start, end, sign in PASSES:
        signs = [[np.sign(t.velocity_mps) for t in r.tracks] for r in results[4 * start : 4 * end]]
        assert np.mean([each == [sign] for each in signs]) >= 0.85
    assert len(numbers(results)) <= 8


def test_a_real_walker_and_runner_have_a_track_each(public_data):
    results = real_walkers(public_data, "slow_and_fast.cf32", 35)
    tracks = [track for each in results for track in each.tracks]
    speeds = [np.median([t.velocity_mps for t in tracks if t.id == n]) for n in numbers(results)]
    assert speeds[:2] == pytest.approx([-0.8, 3.1], abs=0.3)
    assert len(speeds) <= 3


@pytest.mark.parametrize(("duration", "interval"), [(0.02, 0.02), (0.25, 0.25), (0.032, 0.5)])
def test_an_objects_times_are_in_seconds(duration, interval):
    track = track_stage(plan_of(duration=duration, objects="vehicles", carrier=24e9))
    times = np.arange(0, 5, interval)
    frames = [[seen(22 - 10 * time, 10)] * int(time <= 2) for time in times]
    tracks = [track(result_of(*each)).tracks for each in zip(times, frames, strict=True)]
    shown = times[[bool(each) for each in tracks]]
    assert (shown[0], shown[-1]) == pytest.approx((0.5, 3), abs=max(duration, 0.03) + 1e-9)
    assert min(each[0].range_m for each in tracks if each) == 0


def test_a_drone_and_its_rotors_are_one_track():
    air = room(6, duration=0.25, max_velocity=24)
    gain = (1 + 0.4 * movers.fan(air, 20)) * np.exp(2j * np.pi * 70 * air.time)
    last = air.path(50, 20e3, 0, gain).results(objects="vehicles")[-1]
    (drone,), (track,) = last.objects, last.tracks
    assert track.velocity_mps == pytest.approx(70 * C / 2 / 2.45e9, abs=0.1)
    assert drone.velocity_extent_mps > 20


def test_the_score_of_objects_judges_tracks_against_bodies():
    walker = {"kind": "walker", "range_m": 20e3, "velocity_mps": 1.3, "snr_db": 40}
    scene = sdrradar.Scene(target=[walker, {"kind": "fan", "range_m": 5e3, "snr_db": 40}])
    options = NARROW | {"waveform": "spread-pulsone", "clutter": "static", "objects": "people"}
    score = sdrradar.score(scene, 12, **options)
    assert (score.passed, score.expected, score.found, score.false) == (True, 11, 11, 0)
    assert not sdrradar.score(scene, 12, **options | {"tx_gain": -40}).passed
