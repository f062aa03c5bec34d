"""The frames that the studies make, and the paper's estimator."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sdrradar.dd.grid import Window
from sdrradar.studies.experiments.capacity import GRID
from sdrradar.studies.experiments.cost_maps import methods
from sdrradar.studies.framework.pairing import count_found
from sdrradar.studies.framework.simulation import (
    WAVEFORMS,
    SimulatedRadar,
    Targets,
    cell_of,
    default_window,
)

CELL = cell_of(GRID)
WINDOW = default_window(GRID)
PLACE = np.array([[20.3, -7.6]]) * CELL


def test_an_echo_has_the_gain_and_snr_that_were_asked_for():
    radar, targets = (
        SimulatedRadar("pulsone", WINDOW, GRID),
        Targets(PLACE, np.array([40.0]), np.array([70])),
    )
    (seen,) = radar.detect(radar.receive(targets, np.random.default_rng(0)), "fit")
    assert seen.snr_db == pytest.approx(40, abs=0.5)
    assert np.angle(seen.gain, deg=True) == pytest.approx(70, abs=2)


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_the_strongest_peak_is_at_a_lone_target(waveform):
    radar = SimulatedRadar(waveform, WINDOW, GRID)
    samples = radar.receive(Targets(PLACE, np.zeros(1), np.zeros(1)), None)
    assert_allclose(radar.locate(samples, "strongest", 1) / CELL, PLACE / CELL, atol=0.02)


def test_the_papers_method_has_no_threshold_and_stays_in_the_window():
    radar, random = SimulatedRadar("pulsone", Window(*(8 * CELL)), GRID), np.random.default_rng(0)
    samples = radar.receive(Targets.at(PLACE, 30.0, random), random)
    cells = radar.locate(samples, "strongest", 4) / CELL
    assert len(cells) == 4
    assert (np.abs(cells - (4, 0)) <= (5, 9)).all()
    assert len(radar.locate(samples, "fit", 4)) == 0


def test_one_chirp_pair_has_ghosts_that_a_second_removes():
    places = np.array([(15.0, -10.0), (40.0, 6.0)]) * CELL
    ghosts = np.array([(31.5, 23.0), (23.5, -27.0)]) * CELL
    window, targets = Window(*(CELL * (57, 30))), Targets(places, np.zeros(2), np.zeros(2))
    one, two = (SimulatedRadar(name, window, GRID) for name in ("chirp-pair", "chirp-two-pair"))
    crossings = one.locate(one.receive(targets, None), "strongest", 4)
    assert count_found(np.vstack([places, ghosts]), crossings, CELL, 0.1) == 4
    assert (
        count_found(places, two.locate(two.receive(targets, None), "strongest", 2), CELL, 0.1) == 2
    )


def test_the_three_timed_methods_compute_the_same_map():
    maps = {name: compute() for name, compute in methods(16, np.random.default_rng(0), True)}
    size = np.abs(maps["time-domain"]).max()
    assert_allclose(maps["dense-dd"], maps["time-domain"], atol=1e-6 * size)
    assert_allclose(maps["fast-dd"], maps["time-domain"], atol=1e-3 * size)
