import numpy as np
import pytest

from sdrradar import Scene, simulate
from sdrradar.dd.gaussian import ALPHA
from tests.support import LATTICES, SMALL, Bench

THREE = [(2.4, -4.4, 34), (3.8, -4.4, 30), (2.4, -5.8, 34)]
UNRESOLVABLE = [(0.5, 1, 42), (1, 1.5, 36), (1.5, -0.5, 32.5), (2, -2, 30)]


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize("scene", [THREE, UNRESOLVABLE])
def test_the_papers_close_targets_are_resolved(waveform, scene):
    bench, resolved = Bench(**SMALL, waveform=waveform), 0
    for down, across in bench.random.uniform(0, 5, (40, 2)):
        targets = [
            (delay + down, doppler + across, bench.gain(snr)) for delay, doppler, snr in scene
        ]
        detections = bench.observe(targets).detections
        resolved += len(detections) == len(scene) and bench.worst_miss(detections, targets) < 0.2
    assert resolved >= 38


@pytest.mark.parametrize("snr_db", [20, 50])
def test_one_target_meets_the_bound_and_reports_its_errors(snr_db):
    bench, errors, reported = Bench(**SMALL), [], []
    for place in bench.random.uniform((2, -35), (85, 35), (200, 2)):
        gain = bench.gain(snr_db)
        (found,) = bench.observe([(*place, gain)]).detections
        errors.append([*(bench.cells([found])[0] - place), abs(found.gain - gain)])
        reported.append(
            [found.delay_error_s * 1e6, found.doppler_error_hz * 10e-3, found.gain_error]
        )
    rms = np.sqrt(np.mean(np.square(errors), axis=0))
    assert max(rms[:2]) < 1.2 / np.sqrt(2 * ALPHA * 10 ** (snr_db / 10))
    assert rms == pytest.approx(np.mean(reported, axis=0), rel=0.15)


def test_close_targets_carry_their_complex_gains():
    bench = Bench(**SMALL, waveform="spread-pulsone")
    targets = [(50.3, 31.2, 900j), (51.1, 31.9, -400 + 300j)]
    for found, (*_, gain) in zip(bench.observe(targets).detections, targets, strict=True):
        assert abs(found.gain - gain) < 4 * found.gain_error < 40


def test_a_crowd_is_found_with_few_false():
    bench = Bench(**SMALL)
    places = bench.random.uniform((0, -40), (90, 40), (125, 2))
    targets = [(*place, bench.gain(bench.random.uniform(25, 35))) for place in places]
    distances = np.hypot(*(places[:, None] - bench.cells(bench.observe(targets).detections)).T)
    assert np.sum(distances.min(axis=0) < 0.3) >= 0.95 * 125
    assert np.sum(distances.min(axis=1) > 0.3) <= 0.03 * 125


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize(
    "faults",
    [
        {"compression_db": 1.0},
        {"linewidth_hz": 0.3},
        {"iq_gain_db": 0.3, "iq_phase_deg": 2.0, "adc_bits": 12, "clock_offset_ppm": 2.0},
    ],
)
def test_a_distorted_strong_echo_stays_one_target(waveform, faults):
    target = {"range_m": 3456.0, "velocity_mps": 123.0, "snr_db": 65.0}
    results = simulate(Scene(targets=[target], faults=faults), 8, waveform=waveform)
    assert [len(each.detections) for each in results] == [1] * 8


@pytest.mark.parametrize("waveform", LATTICES)
def test_a_very_strong_echos_sidelobes_breed_no_targets(waveform):
    bench = Bench(**SMALL, waveform=waveform)
    scene = [(0.05, -11.44, 80), (2.38, -3.58, 46), (7.08, 10.74, 37), (12.74, 6.38, 32)]
    for _ in range(10):
        targets = [(delay, doppler, bench.gain(snr)) for delay, doppler, snr in scene]
        detections = bench.observe(targets).detections
        assert [each.snr_db for each in detections] == pytest.approx([80, 46, 37, 32], abs=1)


def test_a_late_fit_gives_way_to_peaks():
    bench = Bench(**SMALL)
    targets = [(10, 10, 100), (10.8, 10, 100)]
    late, timely = bench.observe(targets, is_late=lambda: True), bench.observe(targets)
    assert (late.fitted, len(late.detections)) == (False, 1)
    assert (timely.fitted, len(timely.detections)) == (True, 2)
