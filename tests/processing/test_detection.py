import numpy as np
import pytest

from tests.support import LATTICES, SMALL, WAVEFORMS, Bench, white


def false_alarm_ratio(bench, frames, targets=()):
    count = sum(len(bench.observe(targets).detections) - len(targets) for _ in range(frames))
    return count / (frames * bench.plan.settings.pfa * np.prod(bench.plan.window.cells(bench.grid)))


@pytest.mark.parametrize(
    ("options", "frames"),
    [
        ({"pfa": 1e-2}, 4),
        ({"pfa": 1e-4, "estimator": "peaks"}, 250),
        ({"pfa": 1e-3, "waveform": "spread-pulsone"}, 25),
        ({"pfa": 1e-3, "waveform": "chirp-train", "taper": "hann"}, 25),
        ({"pfa": 1e-3, "sample_rate": 1e6}, 25),
        ({"pfa": 1e-3, "sample_rate": 4e6}, 25),
        ({"pfa": 1e-2, "max_delay": 10e-6, "max_doppler": 800}, 100),
        ({"pfa": 1e-3, "waveform": "chirp-pair"}, 50),
    ],
)
def test_false_alarms_are_within_a_factor_of_two_of_pfa(options, frames):
    assert 0.5 < false_alarm_ratio(Bench(**SMALL | options), frames) < 2


@pytest.mark.parametrize("estimator", ["peaks", "fit"])
@pytest.mark.parametrize("waveform", LATTICES)
def test_a_70_db_target_is_one_detection_and_hides_no_25_db_one(waveform, estimator):
    bench, misses = Bench(waveform=waveform, estimator=estimator), []
    pairs = [
        ((30.3, 41.7), (200.6, -63.2)),
        ((357.5, -79.25), (357.1, -20.4)),
        ((0, 0), (6.2, 0.4)),
    ]
    for strong, weak in 3 * pairs:
        targets = [(*strong, bench.gain(70)), (*weak, bench.gain(25))]
        detections = bench.observe(targets).detections
        assert [each.snr_db for each in detections] == pytest.approx([70, 25], abs=1.5)
        misses.append(bench.worst_miss(detections, targets))
    # The Cramér-Rao bound at 25 dB is 0.045 cell.
    assert np.sqrt(np.mean(np.square(misses))) < 0.09


def test_peaks_are_placed_between_samples():
    bench = Bench(**SMALL, estimator="peaks")
    for delay, doppler in bench.random.uniform((2, -35), (85, 35), (10, 2)):
        (found,) = bench.observe([(delay, doppler, bench.gain(55))]).detections
        assert bench.cells([found])[0] == pytest.approx((delay, doppler), abs=0.01)
        assert found.snr_db == pytest.approx(55, abs=0.4)
        assert found.range_m == pytest.approx(299_792_458 * found.delay_s / 2)
        assert found.velocity_mps == pytest.approx(299_792_458 * found.doppler_hz / 2e9)


def test_two_peaks_that_stand_apart_are_both_reported():
    bench, targets = Bench(**SMALL, estimator="peaks"), [(20, 5, 100), (21.5, 5, 97j)]
    assert bench.worst_miss(bench.observe(targets).detections, targets) < 0.25


def test_neighbours_do_not_mask_a_weak_target():
    bench = Bench(**SMALL, estimator="peaks")
    ring = [
        (40 + d, 10 + v, bench.gain(40))
        for d in (-10, -5, 0, 5, 10)
        for v in (-10, -5, 0, 5, 10)
        if d or v
    ]
    targets = [*ring, (40, 10, bench.gain(22))]
    detections = bench.observe(targets).detections
    assert len(detections) == 25
    assert bench.worst_miss(detections, targets) < 0.3


def test_a_strong_target_outside_the_window_casts_no_detection_into_it():
    bench = Bench(**SMALL, max_delay=40e-6, max_doppler=1e3)
    for place in [(20.2, 13.3), (20.2, 30.6), (41.7, 3), (20, -45.5)]:
        assert not bench.observe([(*place, bench.gain(70))]).detections


def test_a_target_on_the_edge_of_a_full_period_is_reported_once():
    bench = Bench(**SMALL, max_delay=100e-6, max_doppler=5e3)
    for place in [(0, 0), (0.2, 49.2), (98.7, -12.3)]:
        (found,) = bench.observe([(*place, bench.gain(50))]).detections
        assert bench.cells([found])[0] == pytest.approx(place, abs=0.05)


def test_noise_that_varies_with_delay_raises_the_threshold():
    bench = Bench(**SMALL)
    for _ in range(5):
        samples = bench.samples([])
        samples[(np.arange(len(samples)) + bench.chain.span.start) % 200 < 50] *= 2.5
        assert not bench.process(samples).detections


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize("scale", [0, 1e-12, 1e9])
def test_noise_at_any_scale_gives_nothing(waveform, scale):
    bench = Bench(**SMALL, waveform=waveform, clutter="static")
    samples = white(bench.random, len(bench.chain.span)) * np.float32(scale)
    seen = bench.process(samples)
    assert not seen.detections
    assert np.isfinite(seen.map.snr_db()).all()


def test_the_taper_lowers_doppler_sidelobes_and_keeps_the_gain():
    levels = {}
    for taper in ("none", "hann"):
        seen = Bench(**SMALL, taper=taper).observe([(30, 0, 1e5)])
        (found,) = seen.detections
        assert found.gain == pytest.approx(1e5, rel=1e-3)
        levels[taper] = np.abs(seen.map.ambiguity[np.abs(seen.map.doppler_hz) > 750]).max() / 1e5
    assert levels["none"] > 10 ** (-52 / 20) > 10 ** (-72 / 20) > levels["hann"]
