"""Ranges and velocities of a wave that is not light."""

import numpy as np
import pytest

import sdrradar
from sdrradar import Scene, Target

SONAR = {
    "bandwidth": 4e3,
    "duration": 0.4,
    "delay_period": 0.02,
    "carrier": 20e3,
    "propagation_speed": 343,
}


@pytest.mark.parametrize(
    "place",
    [{"range_m": 1.715, "velocity_mps": 0.0343}, {"delay_s": 0.01, "doppler_hz": 4.0}],
)
def test_a_scene_its_detections_and_its_map_share_the_speed(place):
    scene = Scene(targets=[Target(**place, snr_db=40)])
    result = sdrradar.simulate(scene, frames=1, max_range=3, max_velocity=0.1, **SONAR)[0]
    found, picture = result.detections[0], result.map
    assert (found.delay_s, found.doppler_hz) == pytest.approx((0.01, 4), rel=0.02)
    assert (found.range_m, found.velocity_mps) == pytest.approx((1.715, 0.0343), rel=0.02)
    assert found.range_error_m == pytest.approx(343 / 2 * found.delay_error_s)
    assert picture.range_m[-1] == pytest.approx(3, abs=0.05)
    row, column = np.unravel_index(np.abs(picture.ambiguity).argmax(), picture.ambiguity.shape)
    assert picture.velocity_mps[row] == pytest.approx(0.0343, abs=0.01)
    assert picture.detection_at(row, column).range_m == pytest.approx(1.715, abs=0.02)
    assert sdrradar.score(scene, frames=2, **SONAR).passed
