"""Interference, phase noise, filters and crystals, on signals made without the emulator."""

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.signal import resample_poly

from sdrradar.dsp.masking import runs_of
from sdrradar.runs.advice import troubles
from tests.air import STREAM, Air
from tests.support import LATTICES, WAVEFORMS

SHORT = {"bandwidth": 1e6, "duration": 0.02}
LONG = STREAM | {"bandwidth": 2.5e5, "delay_period": 4e-4, "max_range": 6000}
"""The frame of pluto-stream, with a quarter of its samples."""

MOVER, WEAK = (2000, -700), (5000, 1500)


def two_targets(frames, seed=0, **options):
    air = Air(frames, seed, **SHORT | options)
    leakage = 60 if air.options["waveform"] == "pulsone" else 80
    return air.path(leakage).path(leakage - 16, 12).path(56, *MOVER).path(26, *WEAK)


def clean_share(air, results, targets):
    return np.mean([air.is_clean(each, targets) for each in results])


def weak_snr(results):
    return np.mean([each.detections[1].snr_db for each in results if len(each.detections) == 2])


@pytest.mark.parametrize("waveform", LATTICES)
def test_packets_and_a_carrier_cost_a_weak_target_under_3_db(waveform):
    air = two_targets(20, waveform=waveform).packets(35, 0.15).carrier(25, 123_456.7)
    results = air.results(interference="remove")
    assert clean_share(air, results, [MOVER, WEAK]) >= 0.9
    assert weak_snr(results) > 23
    assert np.mean([each.interference.blanked for each in results]) == pytest.approx(0.16, abs=0.04)
    for result in results:
        (tone,) = result.as_json()["interference"]["carriers"]
        assert tone == {
            "offset_hz": pytest.approx(123_457, abs=50),
            "level_dbfs": pytest.approx(-35, abs=0.3),
        }
    assert clean_share(air, air.results(), [MOVER, WEAK]) == 0


def test_real_wifi_packets_are_blanked(public_data):
    numbers = np.fromfile(public_data / "real/wifi/dot11n_6.5mbps.cs16", "<i2").astype(np.float32)
    heard = resample_poly(numbers.view(np.complex64), 1, 10)
    power = np.convolve(np.abs(heard) ** 2, np.ones(9) / 9, "same")
    runs = runs_of(power > np.median(power) / 30)
    packets = [heard[a:b] / np.sqrt(np.median(power)) for a, b in runs if b - a > 40]
    assert len(packets) > 10
    air = two_targets(20).packets(35, 0.15, contents=packets)
    results = air.results(interference="remove")
    assert clean_share(air, results, [MOVER, WEAK]) >= 0.9
    assert weak_snr(results) > 23


@pytest.mark.parametrize("waveform", LATTICES)
def test_several_carriers_are_removed_though_one_drifts(waveform):
    air = (
        two_targets(5, waveform=waveform)
        .carrier(40, -313e3)
        .carrier(25, 24_411, drift=5e3)
        .carrier(10, 397e3)
    )
    results = air.results(interference="remove")
    assert clean_share(air, results, [MOVER, WEAK]) == 1
    assert weak_snr(results) > 25
    assert [round(each.offset_hz, -4) for each in results[0].interference.carriers] == [
        -31e4,
        2e4,
        4e5,
    ]


@pytest.mark.parametrize("waveform", LATTICES)
def test_packets_that_a_strong_echo_hides_are_found_behind_it(waveform):
    air = (
        Air(10, waveform=waveform, **SHORT)
        .path(85)
        .path(70, *MOVER)
        .path(28, *WEAK)
        .packets(22, 0.15)
    )
    results = air.results(interference="remove")
    assert clean_share(air, results, [MOVER, WEAK]) >= 0.9
    assert weak_snr(results) > 26


def test_a_chirp_pair_is_cleaned_too():
    air = (
        Air(8, waveform="chirp-pair", **SHORT)
        .path(70)
        .path(32, *WEAK)
        .packets(35, 0.1)
        .carrier(25, 1e5)
    )
    results = air.results(interference="remove")
    assert np.mean([air.is_clean(each, [WEAK], cells=1) for each in results]) >= 0.75


def test_a_channel_that_is_mostly_busy_brings_a_warning():
    quiet, busy = (
        two_targets(3).packets(30, duty, 1e-4).results(interference="remove")
        for duty in (0.15, 0.65)
    )
    assert ["busy" in troubles(each, 0) for each in quiet + busy] == [False] * 3 + [True] * 3
    assert [len(each.detections) for each in busy] == [2] * 3


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_clean_air_is_left_as_it_is(waveform):
    air = two_targets(5, waveform=waveform).path(70, 9000, 2222)
    plain = air.results(phase_noise="none")
    for result, wanted in zip(air.results(interference="remove"), plain, strict=True):
        assert (result.interference.blanked, result.interference.carriers) == (0, ())
        for found, same in zip(result.detections, wanted.detections, strict=True):
            assert found.snr_db == pytest.approx(same.snr_db, abs=0.1)


@pytest.mark.parametrize("range_m", [15, 3000])
def test_a_strong_echo_that_fades_is_not_blanked(range_m):
    air, targets = Air(4, **LONG).path(85), [(range_m, each) for each in (20, 27.1, 38.3, 44)]
    for target in targets:
        air.path(62, *target)
    results = air.results(interference="remove")
    assert max(each.interference.blanked for each in results) < 0.01
    assert clean_share(air, results, targets) == 1


@pytest.mark.parametrize("case", ["clean", "packets", "loop noise"])
def test_false_alarms_stay_as_asked(case):
    air = Air(20, **SHORT).path(85).path(70, 12)
    if case == "packets":
        air.packets(35, 0.15).carrier(25, 123_456.7)
    elif case == "loop noise":
        air.loop_noise(-90)
    results = air.results(interference="remove", pfa=1e-3)
    expected = 1e-3 * len(results) * np.prod(air.plan.window.cells(air.plan.grid))
    assert 0.4 < sum(len(each.detections) for each in results) / expected < 2


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize("fault", ["nan", "clipped"])
def test_nan_and_clipped_stretches_are_holes_like_any_other(waveform, fault):
    air = two_targets(10, waveform=waveform)
    samples = air.samples()
    for first in air.random.integers(0, len(samples) - 600, 30):
        stretch = samples[first : first + air.random.integers(20, 600)].view(np.float32)
        stretch[:] = (
            np.nan
            if fault == "nan"
            else (10 * air.random.standard_normal(len(stretch))).clip(-1, 1)
        )
    results = air.results(samples)
    assert clean_share(air, results, [MOVER, WEAK]) == 1
    assert weak_snr(results) > 25


@pytest.mark.parametrize("waveform", LATTICES)
def test_a_target_70_db_down_is_found_under_a_degree_of_loop_noise(waveform):
    air = Air(20, waveform=waveform, **SHORT).path(100, 0, 3).path(84, 12, 3)
    results = air.path(30, WEAK[0], WEAK[1] + 3).loop_noise(-90).results()
    assert clean_share(air, results, [WEAK]) >= 0.9
    assert np.mean([each.phase_noise_deg for each in results]) == pytest.approx(1, abs=0.15)


def test_loop_noise_gives_a_strong_echo_no_mirror_and_costs_it_no_gain():
    air = two_targets(10).path(100).loop_noise(-90)
    results = air.results()
    assert clean_share(air, results, [MOVER, WEAK]) >= 0.9
    gains = [abs(each.detections[0].gain) * np.linalg.norm(air.sent) for each in results]
    assert 20 * np.log10(np.mean(gains) * 1000) == pytest.approx(56, abs=0.3)


def test_a_walker_60_db_under_the_leakage_is_found_and_an_empty_room_stays_empty():
    empty, walked = (Air(10, **LONG).path(91, 0, 3).path(75, 12, 3) for _ in range(2))
    results = walked.path(31, 14, 26).loop_noise(-95, corner=25e3).results()
    assert clean_share(walked, results, [(14, 23)]) >= 0.9
    assert clean_share(empty, empty.loop_noise(-95, corner=25e3).results(), []) == 1


@pytest.mark.parametrize("snr_db", [42, 54])
def test_a_strong_walker_beside_the_leakage_has_no_mirror(snr_db):
    grid = LONG | {"bandwidth": 5e4, "delay_period": 1e-3, "max_range": 15e3}
    air = Air(20, **grid).path(90).path(snr_db, 14, 23).loop_noise(-88, corner=5e3)
    assert clean_share(air, air.results(), [(14, 23)]) >= 0.95


def test_a_sign_that_cannot_be_known_is_flagged():
    air = Air(10, **LONG).path(110).path(31, 5, 23).loop_noise(-95, corner=25e3)
    results = air.results()
    assert clean_share(air, results, [(5, 23)]) >= 0.9
    assert np.mean([each.ambiguous for result in results for each in result.detections]) >= 0.9


WIDE = {"bandwidth": 30e6, "duration": 2e-3, "max_range": 300, "max_doppler": 4e3}


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize("ring_delay", [40e-9, 130e-9, 400e-9])
def test_an_echo_stays_one_target_through_filters_and_a_ringing_cable(waveform, ring_delay):
    air = Air(2, waveform=waveform, **WIDE).through(10e6, 3, -20, ring_delay).path(80).path(60, 40)
    targets = [(101.3, 2100), (108, -1500)]
    air.path(50, *targets[0]).path(30, *targets[1])
    for result in air.results():
        assert air.is_clean(result, targets)
        assert result.detections[0].range_m == pytest.approx(101.3, abs=0.1)
    assert min(len(each.detections) for each in air.results(response="ideal")) > 2


def test_an_echo_stays_one_target_through_a_real_plutos_filters(public_data):
    saved = loadmat(public_data / "real/pluto_lfm/Scene4.mat")
    heard, sent = saved["received_data"][0], saved["tx_waveform"].ravel()
    # The chirp sweeps the upper half of the band, which is mirrored for the lower half.
    gains = (np.roll(heard, -91) * sent.conj())[:60_480].reshape(30, -1).mean(axis=1)
    air = Air(2, **WIDE)
    air.spectrum *= np.interp(
        np.abs(air.frequency), np.linspace(0, 30e6, 30), gains / abs(gains[0])
    )
    for result in air.path(80).path(50, 101.3, 2100).results():
        assert air.is_clean(result, [(101.3, 2100)], cells=0.05)


def test_a_wall_beside_the_leakage_gives_no_ghost_and_stays_in_sight():
    air = Air(2, **WIDE).path(70).path(60, 20).path(50, 100, 2100)
    assert clean_share(air, air.results(), [(100, 2100)]) == 1
    assert clean_share(air, air.results(clutter="none"), [(0, 0), (20, 0), (100, 2100)]) == 1


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize("ppm", [25, -25])
def test_sync_locks_across_separate_crystals_and_states_no_alias(waveform, ppm):
    air = (
        Air(3, waveform=waveform, **SHORT, carrier=2.45e9)
        .path(80)
        .path(30, *WEAK)
        .crystal(ppm, 2.45e9)
    )
    results = air.results(max_offset="30ppm")
    assert clean_share(air, results, [WEAK]) == 1
    for result in results:
        assert result.sync.clock_ppm == pytest.approx(-ppm, abs=0.5)
        assert result.sync.offset_hz in (None, pytest.approx(2450 * ppm, abs=5))
        assert result.sync.delay_s in (None, pytest.approx(air.latency / air.rate, abs=2e-6))


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize("snr_db", [28, 40, 80])
def test_a_stated_delay_and_offset_are_the_true_ones(waveform, snr_db):
    for seed in range(3):
        air = Air(4, seed, waveform=waveform, **LONG).path(snr_db, 0, 3)
        locks = [each.sync for each in air.path(snr_db - 30, 14, 26).results()]
        assert all(each.locked for each in locks)
        assert {each.offset_hz and round(each.offset_hz) for each in locks} <= {3, None}
        assert {each.delay_s and round(each.delay_s, 5) for each in locks} <= {0.0775, None}
        assert snr_db < 80 or None not in (locks[0].offset_hz, locks[0].delay_s)


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize(("snr_db", "doppler"), [(60, 23), (40, -27), (35, 40)])
def test_a_walker_alone_gives_no_lock_and_a_reason(waveform, snr_db, doppler):
    for result in Air(3, waveform=waveform, **LONG).path(snr_db, 14, doppler).results():
        assert (result.sync.locked, result.detections) == (False, ())
        assert "static path" in " ".join(troubles(result, 0).values())


@pytest.mark.parametrize("waveform", ["spread-pulsone", "pulsone"])
def test_a_real_walker_is_not_taken_for_the_direct_path(public_data, waveform):
    channel = np.fromfile(public_data / "real/usrp_walkers/six_passes.cf32", np.complex64)[8400:]
    grid = LONG | {"bandwidth": 5e4, "delay_period": 1e-3, "carrier": 5.8e9, "max_velocity": 6}
    air = Air(60, waveform=waveform, **grid)
    fine = resample_poly(channel, 16, 1) / np.sqrt(np.mean(np.abs(channel) ** 2))
    air.path(50, 20, 0, np.interp(air.time, np.arange(len(fine)) / 16_800, fine))
    assert not any(each.sync.locked for each in air.results())
    assert all(each.sync.locked for each in air.path(80).results())
