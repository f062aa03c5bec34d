import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdrradar import InputError
from sdrradar.dd import Grid, Window, crystallizes
from sdrradar.dd.lattice import best_root, headroom
from tests.support import plan_of

PAPER = Grid.of(4e6, 20e-3, 100e-6)


def test_the_papers_grid():
    assert (PAPER.delay_cells, PAPER.periods, PAPER.frame_samples) == (400, 200, 160_000)
    full = Window(100e-6, 5e3).region(PAPER)
    assert (len(full.lags), len(full.bins)) == (800, 400)


@pytest.mark.parametrize(
    ("window", "holds"),
    [((100e-6, 5e3), True), ((101e-6, 1e3), False), ((1e-6, 5.1e3), False), ((90e-6, 4e3), True)],
)
def test_the_period_lattice_crystallizes_within_one_period(window, holds):
    assert crystallizes(PAPER, Window(*window)) == holds


@given(
    st.integers(3, 20), st.integers(3, 20), st.integers(1, 400), st.floats(1, 30), st.floats(1, 30)
)
def test_headroom_is_that_of_the_nearest_lattice_point(m, n, root, delays, dopplers):
    grid, cells = Grid(1.0, 2.0, 2 * m, n), m * n
    points = [(k, (root * k + cells // 2) % cells - cells // 2) for k in range(1, cells + 1)]
    nearest = min(max(k / delays, abs(shift) / dopplers) for k, shift in [(0, cells), *points])
    assert headroom(grid, Window(delays, dopplers / 2 / cells), root) == pytest.approx(nearest)


def test_the_best_root_leaves_a_margin_on_the_papers_grid():
    window = Window(90e-6, 4e3)
    root = best_root(PAPER, window)
    assert math.gcd(root, PAPER.cells) == 1
    assert headroom(PAPER, window, root) > 1.15


def test_a_fractional_grid_names_the_nearest_that_is_whole():
    with pytest.raises(InputError, match=r"N = T/τp is 200\.5.*--duration 20ms or 20\.1ms"):
        plan_of(duration=20.05e-3)
    with pytest.raises(InputError, match=r"N = T/τp is 200\.5"):
        Grid.of(4e6, 20.05e-3, 100e-6)
