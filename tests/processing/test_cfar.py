"""The noise estimates and the threshold, against closed forms and against counts in noise."""

import math

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter, maximum_filter

from sdrradar.processing.detection import cfar
from sdrradar.processing.detection.subcell import local_maxima
from sdrradar.processing.noise import NoiseFloor
from tests.support import white


def noise_map(shape, width=0.0, seed=0):
    """Unit power, with neighbours correlated by exp(−1/(4·width²))."""
    cells = white(np.random.default_rng(seed), math.prod(shape)).reshape(shape)
    cells = gaussian_filter(cells, width, mode="wrap")
    return (cells / np.sqrt(np.mean(np.abs(cells) ** 2))).astype(np.complex64)


def test_the_noise_floor_is_the_mean_power_whatever_the_targets():
    cells = 3 * noise_map((300, 400))
    cells[::17, ::13] = 1e4
    assert NoiseFloor.of(cells).power == pytest.approx(9, rel=0.04)


def test_bands_follow_the_noise_along_delay():
    cells = noise_map((128, 128))
    cells[:, 96:] *= 2
    assert NoiseFloor.of(cells).bands() == pytest.approx([1] * 12 + [4] * 4, rel=0.15)


@pytest.mark.parametrize("rate", [1e-3, 1e-8])
@pytest.mark.parametrize("samples", [100, 10_000])
def test_for_independent_cells_it_is_the_textbook_cell_averaging_threshold(rate, samples):
    worth = samples * math.log(2) ** 2
    assert cfar.threshold_factor(rate, (), samples) == pytest.approx(
        worth * (rate ** (-1 / worth) - 1)
    )


@pytest.mark.parametrize("width", [0, 1.12, 2.2])
def test_noise_peaks_cross_the_threshold_at_the_rate_asked(width):
    cells, rate = noise_map((1500, 1500), width), 1e-4
    rho = math.exp(-1 / (4 * width**2)) if width else 0
    threshold = cfar.threshold_factor(rate, (rho, rho), cells.size) * NoiseFloor.of(cells).power
    assert len(local_maxima(cells, threshold)) == pytest.approx(rate * cells.size, rel=0.25)


def test_local_maxima_are_those_of_a_maximum_filter():
    cells = noise_map((40, 70), 1)
    power = np.abs(cells) ** 2
    wanted = np.argwhere(((power == maximum_filter(power, 3)) & (power > 2)).T)
    assert local_maxima(cells, 2).tolist() == wanted.tolist()


def test_a_lines_noise_is_measured_beside_targets_that_fill_a_fifth_of_it():
    cells = 2 * noise_map((400, 200), 1.12)
    lines, places = np.arange(400), np.full(400, 100)
    assert np.mean(cfar.line_power(cells, lines, places, 64)) == pytest.approx(4, rel=0.1)
    cells[:, 60:85] = 1e3
    assert np.mean(cfar.line_power(cells, lines, places, 64)) < 1.4 * 4


@pytest.mark.parametrize("level", [0, 1e6])
def test_a_skirt_is_measured_and_noise_alone_gives_none(level):
    offsets = np.r_[-40:-4, 5:41].astype(float)
    powers = np.abs(noise_map((500, len(offsets)))) ** 2 * (1 + level / offsets**2)
    found = cfar.skirt_power(powers, offsets, 1.0, math.log(2))
    assert np.median(found) == pytest.approx(level, rel=0.1)
