"""Max-pooling, as the window and the saved pictures use it."""

import numpy as np
import pytest

from sdrradar.export.pooling import max_pool


@pytest.mark.parametrize(("count", "most"), [(7, 7), (8, 7), (101, 37), (997, 13), (5, 1)])
def test_pooling_keeps_each_sample_in_the_pixel_that_holds_its_middle(count, most):
    pooled = max_pool(np.eye(count, dtype=np.float32), (count, most))
    assert (pooled.sum(axis=1) == 1).all()
    assert (pooled.argmax(axis=1) == (2 * np.arange(count) + 1) * most // (2 * count)).all()


def test_both_axes_are_pooled_and_the_input_is_unchanged():
    image = np.random.default_rng(1).random((12, 40))
    before = image.copy()
    assert np.array_equal(max_pool(image, (6, 5)), image.reshape(6, 2, 5, 8).max(axis=(1, 3)))
    assert np.array_equal(image, before)


def test_a_plot_with_no_room_still_gets_one_sample():
    assert max_pool(np.array([1.0, 3.0, 2.0]), (0,)).tolist() == [3]
