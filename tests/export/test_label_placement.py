"""Labels never overlap, and never sit by another mark."""

import itertools

import numpy as np
import pytest

from sdrradar.export.label_placement import place_labels

AREA, SIZE = (600, 300), (24, 13)


def distance(place, point):
    """From a label's box to a point."""
    corner = np.array([place.left, place.top])
    return np.hypot(*(np.clip(point, corner, corner + SIZE) - point))


@pytest.mark.parametrize("centre", [(300, 150), (3, 150), (590, 8)])
@pytest.mark.parametrize("seed", range(5))
def test_in_a_crowd_each_label_is_clear_and_its_line_leads_to_its_own_mark(centre, seed):
    points = np.clip(np.random.default_rng(seed).normal(centre, 18, (9, 2)), 0, AREA)
    placed = place_labels(points[:5], np.tile(SIZE, (5, 1)), points[5:], AREA)
    assert all(placed)
    for one, other in itertools.combinations(placed, 2):
        assert abs(one.left - other.left) > SIZE[0] or abs(one.top - other.top) > SIZE[1]
    for place, own in zip(placed, points, strict=False):
        assert 0 <= place.left <= AREA[0] - SIZE[0]
        assert 0 <= place.top <= AREA[1] - SIZE[1]
        assert np.hypot(*(place.line[:2] - own)) == pytest.approx(8)
        assert distance(place, np.array(place.line[2:])) == pytest.approx(0, abs=1e-9)
        assert all(distance(place, each) > 16 for each in points if np.hypot(*(each - own)) > 4)


def test_a_label_keeps_its_side_and_one_out_of_view_has_none():
    anchors, sizes = np.array([[100.0, 100], [-5, 100]]), np.tile(SIZE, (2, 1))
    pushed, unseen = place_labels(anchors, sizes, np.array([[120.0, 85]]), AREA)
    alone = [
        place_labels(anchors, sizes, anchors, AREA, slots)[0] for slots in ((), [pushed.slot, None])
    ]
    assert unseen is None
    assert alone[0] != alone[1] == pushed
