"""Pairing, confidence intervals and theory, against values that are known independently."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from sdrradar.dd.gaussian import ALPHA
from sdrradar.studies.framework.confidence import bootstrap, median_absolute, proportion, rate, rms
from sdrradar.studies.framework.pairing import count_found, paired_errors
from sdrradar.studies.framework.simulation import SimulatedRadar, cell_of, default_window
from sdrradar.studies.framework.theory import cramer_rao, detection_probability

UNIT = np.ones(2)


def along_delay(*delays):
    return np.array([(delay, 0.0) for delay in delays]).reshape(-1, 2)


@pytest.mark.parametrize(
    ("estimates", "errors"),
    [((2.0, 0.9), (0.9, 1.0)), ((0.25,), (0.25, -0.75)), ((), (5, 4)), ((9, 1, 0), (0, 0))],
)
def test_every_target_gets_an_error(estimates, errors):
    paired = paired_errors(along_delay(0, 1), along_delay(*estimates), UNIT, np.array([5, 0]))
    assert_allclose(paired, along_delay(*errors))


def test_pairing_measures_distance_in_cells():
    estimates = np.array([(2.0, 0.0), (0.0, 10.0)])
    assert paired_errors(np.zeros((1, 2)), estimates, np.array([1, 50]), UNIT).tolist() == [[0, 10]]


@pytest.mark.parametrize(
    ("estimates", "found"), [((0.1,), 1), ((0.1, -0.25), 2), ((0, 0.3), 2), ((0.61,), 0), ((), 0)]
)
def test_an_estimate_finds_one_target_at_most(estimates, found):
    assert count_found(along_delay(0, 0.3), along_delay(*estimates), UNIT, 0.3) == found


@pytest.mark.parametrize("successes", [0, 7, 20])
def test_proportions_match_scipy(successes):
    expected = stats.binomtest(successes, 20).proportion_ci()
    assert_allclose(proportion(successes, 20)[1:], expected, atol=1e-9)


def test_rates_match_the_published_table():
    assert_allclose(rate(0, 1), (0, 0, 3.689), atol=1e-3)
    assert_allclose(rate(10, 2), np.divide((10, 4.795, 18.390), 2), atol=1e-3)


def test_the_bootstrap_resamples_whole_trials():
    errors = np.random.default_rng(1).standard_normal((400, 1)).repeat(4, axis=1)
    value, low, high = bootstrap(rms, errors)
    assert low < value == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert (high - low) / value == pytest.approx(2 * 1.96 / math.sqrt(2 * 400), rel=0.2)
    assert bootstrap(median_absolute, errors).value == pytest.approx(0.674, abs=0.1)


def test_the_bound_is_the_gaussian_lobes_but_for_the_frames_cut():
    probe = SimulatedRadar("pulsone", default_window()).probe
    delay, doppler = cramer_rao(probe.frame, probe.grid.sample_rate, 40) / cell_of()
    uncut = 1 / math.sqrt(2 * ALPHA * 1e4)
    time_spread = stats.truncnorm.std(-(edge := math.pi / math.sqrt(ALPHA)), edge)
    assert_allclose((delay, doppler), (uncut, uncut / time_spread), rtol=2e-3)


def test_detection_theory_matches_a_simulated_cell():
    noise = np.random.default_rng(2).standard_normal(200_000).view(complex) / math.sqrt(2)
    share = np.mean(np.abs(math.sqrt(10) + noise) ** 2 > -math.log(1e-4))
    assert detection_probability(10, 1e-4) == pytest.approx(share, abs=0.006)
    assert detection_probability(-100, 1e-4) == pytest.approx(1e-4)
