"""`sdrradar.dd`: its names, arguments, scaling and ``[doppler, delay]`` order."""

import numpy as np
import pytest

from sdrradar import dd
from tests.released.support import assert_takes

SIGNATURES = {
    "zak": "samples period oversampling",
    "inverse_zak": "signal oversampling",
    "zak_at": "signal doppler delay",
    "twisted_convolve": "taps signal origin",
    "delay_filter": "cells",
    "doppler_filter": "cells",
    "time_envelope": "fraction",
    "cross_ambiguity": "received probe lags bins start",
    "dd_cross_ambiguity": "received probe period lags bins",
    "crystallizes": "grid window root",
    "Grid": "bandwidth sample_rate period_samples periods",
    "Window": "max_delay max_doppler",
}
SAMPLES = np.random.default_rng(0).standard_normal(48).view(complex)


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    assert name in dd.__all__
    assert_takes(getattr(dd, name), SIGNATURES[name])


def test_the_zak_transform_is_unitary_and_quasi_periodic():
    signal = dd.zak(SAMPLES, 6)
    assert signal == pytest.approx(np.fft.fft(SAMPLES.reshape(4, 6), axis=0) / 2)
    assert dd.inverse_zak(signal) == pytest.approx(SAMPLES)
    assert dd.zak(SAMPLES, 6, 2).shape == (8, 6)
    assert dd.zak_at(signal, 1 + 4, 2 + 6) == pytest.approx(1j * signal[1, 2])


def test_twisted_convolution_with_one_tap_delays_and_shifts():
    taps = np.zeros((2, 3), complex)
    taps[1, 2] = 1
    echo = np.roll(SAMPLES * np.exp(2j * np.pi * np.arange(24) / 24), 2)
    assert dd.twisted_convolve(taps, dd.zak(SAMPLES, 6)) == pytest.approx(dd.zak(echo, 6))


def test_the_filters_are_gaussian():
    assert dd.delay_filter([0, 1]) == pytest.approx([1, np.exp(-1.584)])
    assert dd.doppler_filter([0, 1]) == pytest.approx([1, np.exp(-1.584)])
    assert dd.time_envelope([0, 0.5]) == pytest.approx([1, np.exp(-(np.pi**2) / 4 / 1.584)])


def test_an_echo_peaks_at_its_gain_in_bins_of_half_a_cell():
    shifted = SAMPLES * np.exp(2j * np.pi * (np.arange(24) / 24 - 0.5))
    received = np.pad(0.5j * shifted, (3, 0))
    found = dd.cross_ambiguity(received, SAMPLES, range(5), range(-3, 4))
    assert found.shape == (7, 5)
    assert found[3 + 2, 3] == pytest.approx(0.5j)
    same = dd.dd_cross_ambiguity(received, SAMPLES, 6, range(5), range(-3, 4))
    assert same == pytest.approx(found)


def test_a_grid_and_its_crystallization():
    assert_takes(dd.Grid.of, "bandwidth duration delay_period sample_rate")
    grid = dd.Grid.of(4e6, 20e-3, 100e-6)
    assert grid == dd.Grid(4e6, 8e6, 800, 200)
    sizes = grid.frame_samples, grid.delay_cells, grid.periods, grid.cells, grid.oversampling
    assert sizes == (160_000, 400, 200, 80_000, 2)
    assert (grid.duration, grid.delay_period) == pytest.approx((20e-3, 100e-6))
    assert (grid.doppler_period, grid.bin_width) == pytest.approx((1e4, 25))
    assert dd.crystallizes(grid, dd.Window(90e-6, 4e3))
    assert dd.crystallizes(grid, dd.Window(90e-6, 4e3), 7981)
    assert not dd.crystallizes(grid, dd.Window(110e-6, 4e3))
