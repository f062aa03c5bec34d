import numpy as np
import pytest

from tests.support import Bench

FOUR = [(4, -8), (12.5, 3.5), (9.5, -11), (17, -12)]
NEAR = {"max_delay": 10e-6, "max_doppler": 1500}


@pytest.mark.parametrize("waveform", ["chirp-pair", "chirp-two-pair"])
@pytest.mark.parametrize("snr_db", [30, 70])
def test_the_papers_single_target(waveform, snr_db):
    bench = Bench(waveform=waveform, **NEAR)
    (found,) = bench.observe([(5, -7, bench.gain(snr_db))]).detections
    assert bench.cells([found])[0] == pytest.approx((5, -7), abs=0.25)
    assert found.snr_db == pytest.approx(snr_db, abs=1.5)
    assert not found.ambiguous


def test_one_pair_reports_every_crossing_as_ambiguous():
    bench = Bench(waveform="chirp-pair", **NEAR)
    detections = bench.observe([(*place, bench.gain(45)) for place in FOUR]).detections
    # In cells, the up-chirp's ridge is ν − 2τ = constant, and the down-chirp's ν + 2τ = constant.
    ups, downs = ([doppler + sign * 2 * delay for delay, doppler in FOUR] for sign in (-1, 1))
    crossings = [((down - up) / 4, (down + up) / 2) for up in ups for down in downs]
    assert len(detections) == 16
    assert all(each.ambiguous for each in detections)
    assert bench.worst_miss(detections, crossings) < 0.3


def test_two_pairs_keep_only_the_targets():
    bench = Bench(waveform="chirp-two-pair", **NEAR)
    for _ in range(20):
        targets = [(*place, bench.gain(45)) for place in FOUR]
        detections = bench.observe(targets).detections
        assert len(detections) == 4
        assert not any(each.ambiguous for each in detections)
        assert bench.worst_miss(detections, targets) < 1


def test_the_map_shows_both_ridges():
    picture = Bench(waveform="chirp-pair", **NEAR).observe([(20, 0, 1e3)]).map
    row = np.abs(picture.ambiguity[picture.doppler_hz == 1000][0])
    assert row[[20, 60]] == pytest.approx(500, rel=0.05)
    assert row[40] < 20
