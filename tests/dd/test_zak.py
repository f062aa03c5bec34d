import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdrradar.dd import inverse_zak, twisted_convolve, zak, zak_at
from tests.support import white

sizes = st.integers(1, 13)
shifts = st.integers(-30, 30)


def signal(count, seed=0):
    return white(np.random.default_rng(seed), count).astype(complex)


@given(sizes, sizes, st.integers(1, 3))
def test_the_transform_is_unitary_and_inverts(period, periods, oversampling):
    x, y = signal(period * periods), signal(period * periods, 1)
    zx, zy = zak(x, period, oversampling), zak(y, period, oversampling)
    assert np.vdot(zx, zy) == pytest.approx(np.vdot(x, y))
    np.testing.assert_allclose(inverse_zak(zx, oversampling), x, atol=1e-12)


@given(sizes, sizes, shifts, shifts)
def test_quasi_periodicity_extends_the_defining_sum(period, periods, doppler, delay):
    x, n = signal(period * periods), np.arange(periods)
    defined = x[(delay + n * period) % len(x)] @ np.exp(-2j * np.pi * n * doppler / periods)
    assert zak_at(zak(x, period), doppler, delay) == pytest.approx(defined / periods**0.5)


@given(sizes, sizes, st.integers(0, 3), st.integers(0, 4))
def test_a_channel_acts_by_twisted_convolution(period, periods, zero_doppler, zero_delay):
    x, taps = signal(period * periods), signal(20, 1).reshape(4, 5)
    time, y = np.arange(len(x)), 0
    for (row, column), gain in np.ndenumerate(taps):
        doppler, delay = row - zero_doppler, column - zero_delay
        y = y + gain * np.roll(x, delay) * np.exp(2j * np.pi * doppler * (time - delay) / len(x))
    found = twisted_convolve(taps, zak(x, period), (zero_doppler, zero_delay))
    np.testing.assert_allclose(found, zak(y, period), atol=1e-9)
