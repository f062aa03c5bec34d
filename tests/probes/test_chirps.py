import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdrradar import InputError
from sdrradar.dd import Grid, Window, crystallizes, delay_filter, time_envelope
from sdrradar.planning.design import design_grid
from sdrradar.probes.chirp_pairs import OnePair, TwoPairs

GRID = Grid.of(1e6, 2e-3, 100e-6)


def shaped_chirp(chirplet, time):
    """w1 ⋆ (W2·exp(jπat²)), by numerical convolution."""
    enveloped = time_envelope(time / chirplet.duration) * np.exp(
        1j * np.pi * chirplet.slope * time**2
    )
    return np.convolve(enveloped, delay_filter(np.arange(-32, 33) / 8), "same")


@pytest.mark.parametrize(("pairs", "slopes"), [(1, [2, -2]), (2, [2, -2, 4, -4])])
def test_each_segment_is_the_filtered_chirp(pairs, slopes):
    probe = (OnePair, TwoPairs)[pairs - 1](GRID)
    assert [
        each.slope * GRID.duration / GRID.bandwidth for each in probe.chirplets
    ] == pytest.approx(slopes)
    for chirplet, segment in zip(probe.chirplets, probe.segments(GRID.frame_samples), strict=True):
        sent = probe.frame[segment]
        wanted = shaped_chirp(chirplet, np.arange(-4 * len(sent), 4 * len(sent)) / 8e6)
        wanted = wanted[2 * len(sent) : 6 * len(sent) : 4]
        np.testing.assert_allclose(sent, wanted / wanted[len(sent) // 2], atol=1e-4)


@pytest.mark.parametrize("index", range(4))
def test_the_corrected_closed_form_matches_the_integral(index):
    chirplet = TwoPairs(GRID).chirplets[index]
    time = np.arange(-8000, 8000) / 8e6
    x = shaped_chirp(chirplet, time)
    for lag, doppler in [(0, 1500), (8, 0), (16, 3000), (-24, 2500), (40, -9000), (40, 9000)]:
        integral = abs(np.vdot(np.roll(x, lag), x * np.exp(-2j * np.pi * doppler * time)))
        wanted = integral / np.vdot(x, x).real
        assert chirplet.ambiguity(lag / 8e6, doppler) == pytest.approx(wanted, abs=1e-5)


@given(st.floats(1e5, 2e7), st.floats(1e-3, 5e-2), st.floats(1e-6, 1e-3), st.floats(0.001, 1))
def test_a_design_meets_what_was_asked(bandwidth, duration, max_delay, spread):
    window = Window(max_delay, spread / (2 * max_delay) * (1 - 1e-12))
    grid = design_grid(bandwidth, duration, window.max_delay, window.max_doppler)
    assert grid.bandwidth >= bandwidth * (1 - 1e-8)
    assert grid.duration >= duration * (1 - 1e-8)
    assert crystallizes(grid, window)


def test_an_overspread_scene_has_no_design():
    with pytest.raises(InputError, match=r"overspread.*factor of 2\b"):
        design_grid(1e6, 1e-2, 1e-3, 1e3)
