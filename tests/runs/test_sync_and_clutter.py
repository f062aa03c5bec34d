"""Sync and clutter cancellation together, as on a real radio."""

import numpy as np
import pytest

from sdrradar import Scene, process, replay, simulate
from tests.support import LATTICES, SMALL, WAVEFORMS, echo, plan_of, white

C = 299_792_458
SYNC = {"sync": "direct-path", "clutter": "static"}


def scene(**faults):
    target = {"range_m": 4000, "doppler_hz": 1500, "snr_db": 35}
    return Scene(leakage={"snr_db": 70}, targets=[target], faults={"latency_s": 3.21e-3} | faults)


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_delay_offset_and_phase_are_found_in_samples_made_by_hand(tmp_path, waveform):
    frame, random = plan_of(**SMALL, waveform=waveform).probe.frame, np.random.default_rng(0)
    span, lag, offset = range(4 * len(frame)), 7654.37, 1.23
    samples = 3e3j * echo(frame, span, lag, offset) + 50 * echo(
        frame, span, lag + 61.5, offset - 17.3
    )
    samples = samples / np.linalg.norm(frame) + white(random, len(span))
    samples.astype(np.complex64).tofile(tmp_path / "a.cf32")
    results = list(
        replay(tmp_path / "a.cf32", **SMALL, **SYNC, waveform=waveform, range_offset=-10)
    )
    assert len(results) == 3
    assert np.exp(1j * results[0].sync.phase_rad) == pytest.approx(1j, abs=0.01)
    for result in results:
        assert result.sync.delay_s * 2e6 == pytest.approx(lag, abs=0.01)
        assert result.sync.offset_hz == pytest.approx(123, abs=0.2)
        assert result.sync.snr_db == pytest.approx(69.5, abs=1.5)
        (found,) = result.detections
        assert found.range_m == pytest.approx(61.5 / 4e6 * C - 10, abs=15)
        assert found.doppler_hz == pytest.approx(-1730, abs=25)


@pytest.mark.parametrize("seed", range(3))
def test_a_target_60_db_under_the_leakage_and_4_cells_from_zero(seed):
    random = np.random.default_rng(seed)
    distance = [10, 400, 3000][seed]
    hard = Scene(
        noise_dbfs=-55,
        leakage={"gain_db": -15},
        clutter=[
            {"range_m": random.uniform(5, 3000), "gain_db": level} for level in (-30, -35, -45, -50)
        ],
        targets=[{"range_m": distance, "doppler_hz": 200, "gain_db": -75}],
        faults={"latency_s": random.uniform(0, 0.02), "oscillator_offset_hz": 3, "adc_bits": 12},
    )
    for result in simulate(hard, 4, waveform="spread-pulsone", seed=seed):
        (found,) = result.detections
        assert found.range_m == pytest.approx(distance, abs=37.5 / 4)
        assert found.doppler_hz == pytest.approx(200, abs=50 / 4)


@pytest.mark.parametrize("waveform", LATTICES)
def test_lock_follows_a_drifting_clock(waveform):
    results = simulate(
        scene(clock_offset_ppm=-60, oscillator_offset_hz=-40), 40, **SMALL, waveform=waveform
    )
    assert [len(each.detections) for each in results] == [1] * 40
    assert results[-1].detections[0].range_m == pytest.approx(4000, abs=10)
    assert results[-1].sync.clock_ppm == pytest.approx(-60, abs=1)
    assert results[-1].skipped_samples == results[0].skipped_samples


@pytest.mark.parametrize("waveform", LATTICES)
def test_every_frame_between_gaps_is_locked(waveform):
    results = simulate(scene(drops_per_second=15), 25, **SMALL, waveform=waveform)
    assert len({each.dropped_samples for each in results}) > 3
    for result in results:
        assert [round(each.range_m, -2) for each in result.detections] == [4000]


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize("at", [0.3, 0.6, 0.9])
def test_a_gap_that_nobody_reported_gives_no_false_target(waveform, at):
    frame, span = plan_of(**SMALL, waveform=waveform).probe.frame, range(140_000)
    samples = (1e4 * echo(frame, span, 5.3, 0) + 50 * echo(frame, span, 65.3, 15)) / np.linalg.norm(
        frame
    )
    samples += white(np.random.default_rng(0), len(span))
    cut = round((2 + at) * len(frame))
    results = process(
        np.delete(samples, slice(cut, cut + 4321)), **SMALL, **SYNC, waveform=waveform
    )
    seen = [
        [round(each.doppler_hz, -2) for each in result.detections]
        for result in results
        if result.sync.locked
    ]
    # Of the seven frames sent, the gap spoils the third, and the fourth too if it reaches it.
    assert seen == [[1500]] * (6 if cut + 4321 < 3 * len(frame) else 5)


def test_each_burst_gives_its_frames():
    results = simulate(scene(), 8, **SMALL, waveform="spread-pulsone", burst=2)
    assert (
        np.unique([each.dropped_samples for each in results], return_counts=True)[1].tolist()
        == [2] * 4
    )
    assert [each.id for each in results[-1].tracks] == [1]


@pytest.mark.parametrize("waveform", LATTICES)
def test_without_a_static_path_there_is_no_lock_and_no_range(waveform):
    moving = Scene(
        targets=[{"range_m": 4000, "doppler_hz": 1500, "snr_db": 60}], faults={"dc_dbfs": -40}
    )
    for result in simulate(moving, 3, **SMALL, **SYNC, waveform=waveform):
        assert (result.sync.locked, result.detections, result.tracks) == (False, (), ())


@pytest.mark.parametrize("waveform", LATTICES)
def test_a_stronger_moving_target_is_not_taken_for_the_direct_path(waveform):
    loud = Scene(
        leakage={"snr_db": 45}, targets=[{"range_m": 4000, "doppler_hz": 1500, "snr_db": 55}]
    )
    (found,) = simulate(loud, **SMALL, waveform=waveform)[0].detections
    assert found.range_m == pytest.approx(4000, abs=10)


def test_a_large_offset_is_found_when_allowed_for():
    far = scene(oscillator_offset_hz=-2345)
    assert not simulate(far, **SMALL)[0].sync.locked
    result = simulate(far, 2, **SMALL, max_offset=3000)[-1]
    assert result.sync.offset_hz == pytest.approx(-2345, abs=0.5)
    assert [round(each.doppler_hz, -1) for each in result.detections] == [1500]


def test_the_users_own_waveform_is_synchronised(tmp_path):
    time = np.arange(150) / 150
    np.save(tmp_path / "chirp.npy", np.exp(60j * np.pi * (time - 0.5) ** 2) * np.hanning(150))
    options = {"reference": tmp_path / "chirp.npy", "sample_rate": 2e6, "delay_period": 200e-6}
    for result in simulate(scene(oscillator_offset_hz=7), 3, **options):
        (found,) = result.detections
        assert (found.range_m, found.doppler_hz) == pytest.approx((4000, 1500), abs=20)
