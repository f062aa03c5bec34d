from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from sdrradar import Detection, Result
from sdrradar.chain import track_stage
from sdrradar.processing.tracking.assignment import assign
from sdrradar.processing.tracking.points import MAX_MISSES
from tests.support import plan_of

T = 0.02


@pytest.fixture
def tracker():
    return track_stage(plan_of())


def result_of(time, detections):
    unused = dict.fromkeys(("sync", "levels", "estimator", "fell_back", "map"))
    counts = dict.fromkeys(("frame", "dropped_samples", "skipped_samples"), 0)
    return Result(time_s=time, detections=tuple(detections), **unused, **counts)


def tracks_after(tracker, time, detections):
    return tracker(result_of(time, detections)).tracks


def seen(range_m, velocity_mps, random=None):
    noise = random.normal(0, (2, 0.4)) if random else (0, 0)
    unused = dict.fromkeys(
        ("delay_s", "doppler_hz", "delay_error_s", "doppler_error_hz", "gain", "gain_error"), 0
    )
    return Detection(
        range_m=range_m + noise[0],
        velocity_mps=velocity_mps + noise[1],
        range_error_m=2,
        velocity_error_mps=0.4,
        snr_db=20,
        **unused,
    )


def test_three_of_five_frames_confirm_a_track(tracker):
    pattern = [1, 0, 1, 0, 1]
    counts = [
        len(tracks_after(tracker, n * T, [seen(500, 0)] * hit)) for n, hit in enumerate(pattern)
    ]
    assert counts == [0, 0, 0, 0, 1]


def test_sparse_or_ambiguous_detections_confirm_nothing(tracker):
    for n in range(30):
        detections = [seen(500, 0)] * (n % 3 == 0) + [replace(seen(900, 0), ambiguous=True)]
        assert not tracks_after(tracker, n * T, detections)


def test_identities_hold_through_a_crossing_misses_and_gaps(tracker):
    random, time = np.random.default_rng(0), 0.0
    owners = {}
    for n in range(400):
        time += T if n % 10 else 0.3
        truth = [(2000 - 20 * time, 20), (1700 + 12 * time, -12), (2040 - 25 * time, 25)]
        present = [seen(*each, random) for each in truth if n < 3 or random.random() > 0.2]
        tracks = tracks_after(tracker, time, random.permutation(present).tolist())
        for track in tracks:
            nearest = np.abs(np.array(truth)[:, 1] - track.velocity_mps).argmin()
            assert owners.setdefault(track.id, nearest) == nearest
            assert abs(track.range_m - truth[nearest][0]) < 10
    assert len(owners) == len(tracks) == 3


def test_assignment_is_optimal_where_greedy_would_swap(tracker):
    for n in range(20):
        first, second = tracks_after(tracker, n * T, [seen(100, 0), seen(108, 0)]) or (None, None)
    moved = tracks_after(tracker, 20 * T, [seen(105, 0), seen(114, 0)])
    assert [each.id for each in moved] == [first.id, second.id]
    assert [each.missed for each in moved] == [0, 0]
    assert moved[0].range_m < 105 < 108 < moved[1].range_m


def test_a_lost_track_ends_and_its_id_is_not_used_again(tracker):
    frames = [[seen(500, 0)]] * 5 + [[]] * (MAX_MISSES + 1) + [[seen(500, 0)]] * 3
    ids = [
        [each.id for each in tracks_after(tracker, n * T, found)] for n, found in enumerate(frames)
    ]
    assert ids == [[]] * 2 + [[1]] * (3 + MAX_MISSES) + [[]] * 3 + [[2]]


def test_detections_carry_their_tracks_number(tracker):
    for n in range(3):
        result = tracker(result_of(n * T, [seen(900, 5), seen(500, 0), seen(70 * n, -30)]))
    assert [each.track for each in result.detections] == [1, 2, 0]
    assert [each.track for each in result.objects] == [1, 2, 0]
    assert [round(each.range_m, -2) for each in result.tracks] == [900, 500]


@pytest.mark.parametrize("count", [5, 300])
def test_sparse_assignment_is_the_dense_optimum(count):
    random = np.random.default_rng(count)
    places = random.uniform(0, 4 * count**0.5, (count, 2))
    measured = np.c_[
        places + random.normal(0, 1, (count, 2)), np.tile([0.5, 0.5, 0, 1], (count, 1))
    ]
    states = np.c_[places, np.tile([0.5, 0, 0.5, 0, 1], (count, 1))]
    distance = np.square(places[:, None] - measured[:, :2]).sum(axis=2)
    rows, columns = linear_sum_assignment(np.minimum(distance, 20))
    wanted = {c: r for r, c in zip(rows, columns, strict=True) if distance[r, c] < 20}
    assert assign(states, np.ones(count, bool), measured, 20) == wanted
