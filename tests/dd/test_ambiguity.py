import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdrradar.dd import cross_ambiguity, dd_cross_ambiguity, delay_filter, time_envelope
from sdrradar.dd.grid import Region
from sdrradar.dsp.fft import padded_fft
from sdrradar.dsp.resample import add_shifted
from sdrradar.processing.correlation.batches import BatchCorrelator
from tests.support import echo, error_db, white


def test_the_time_domain_sum_is_the_definition():
    random = np.random.default_rng(0)
    x, y = white(random, 21), white(random, 25)
    for lag, shift in [(0, 0), (3, -5), (-2, 7.5), (9, 1)]:
        terms = [
            y[i + lag] * x[i].conj() * np.exp(-2j * np.pi * shift * (i - 21 / 2) / 42)
            for i in range(21)
            if 0 <= i + lag < 25
        ]
        wanted = sum(terms) / np.vdot(x, x).real
        assert cross_ambiguity(y, x, [lag], [shift])[0, 0] == pytest.approx(wanted, rel=1e-5)


@given(st.integers(2, 11), st.integers(2, 7))
def test_the_dd_sum_equals_the_time_domain_sum(period, periods):
    random, length = np.random.default_rng(0), period * periods
    x, y = white(random, length), white(random, length + period)
    lags, bins = range(period + 1), range(-periods - 2, periods + 3)
    found = dd_cross_ambiguity(y, x, period, lags, bins)
    assert error_db(found, cross_ambiguity(y, x, lags, bins)) < -120


def test_moyals_identity():
    random = np.random.default_rng(0)
    x1, x2, y1, y2 = (white(random, 35).astype(complex) for _ in range(4))
    plane = range(-35, 36), range(70)
    first, second = (cross_ambiguity(y, x, *plane) * np.vdot(x, x) for x, y in ((x1, y1), (x2, y2)))
    assert np.vdot(second, first) / 70 == pytest.approx(np.vdot(y2, y1) * np.vdot(x1, x2))


def test_an_echo_peaks_at_its_gain():
    x = white(np.random.default_rng(0), 400)
    y = (0.3 - 0.4j) * echo(x, range(420), 7, 3.5)
    assert cross_ambiguity(y, x, [7], [7])[0, 0] == pytest.approx(0.3 - 0.4j)


def test_the_filter_holds_its_stated_share_of_energy_in_band_and_in_time():
    cells = np.linspace(-8, 8, 4001)
    fraction = np.linspace(-3, 3, 6001)
    spectrum = np.cos(2 * np.pi * np.outer(fraction, cells)) @ delay_filter(cells)
    np.testing.assert_allclose(spectrum / spectrum.max(), time_envelope(fraction), atol=1e-9)
    share = np.sum(spectrum[np.abs(fraction) < 0.5] ** 2) / np.sum(spectrum**2)
    assert share == pytest.approx(0.987, abs=1e-3)


@given(
    st.integers(40, 3000),
    st.integers(-20, 20),
    st.integers(1, 60),
    st.integers(-90, 60),
    st.integers(1, 70),
)
def test_batches_match_the_sum_for_any_probe_and_region(length, lag, lags, shift, bins):
    random = np.random.default_rng(length)
    x, y = white(random, length), white(random, length + 120)
    region = Region(range(lag, lag + lags), range(shift, shift + bins))
    wanted = cross_ambiguity(y, x, region.lags, region.bins, 20)
    found = BatchCorrelator(x, region)(y, 20)
    # One cell of noise can be near zero, so the error is taken against the mean level.
    assert np.mean(np.abs(found - wanted) ** 2) * length < 10 ** (-55 / 10)


@pytest.mark.parametrize(("lags", "bins"), [(128, 127), (700, 9), (5, 3000)])
def test_batches_match_the_sum_over_many_groups_and_after_another_probe(lags, bins):
    random, length = np.random.default_rng(0), 50_021
    x, y = white(random, length), white(random, length + lags)
    correlator = BatchCorrelator(1e3 * white(random, length), Region(range(lags), range(bins)))
    correlator(y[::-1], 0)
    correlator.load(x)
    rows, columns = (np.linspace(0, count - 1, 5).astype(int) for count in (bins, lags))
    wanted = cross_ambiguity(y, x, columns, rows)
    assert error_db(correlator(y, 0)[np.ix_(rows, columns)], wanted) < -55


@pytest.mark.parametrize(("length", "filled"), [(400, 200), (422, 211), (101, 101), (59, 1)])
def test_a_padded_transform_of_any_length_is_the_dft(length, filled):
    rows = white(np.random.default_rng(0), 3 * filled).reshape(3, filled)
    transform = padded_fft(3, length, filled)
    transform.source[:, :filled] = rows
    assert error_db(transform(), np.fft.fft(rows.astype(complex), length)) < -120


@pytest.mark.parametrize("cells", [0.5, 5, 16.5, -47, 120])
def test_batches_lose_under_the_stated_bound_beyond_half_the_repetition_rate(cells):
    code = np.tile(np.sign(white(np.random.default_rng(0), 500).real), 10).astype(np.complex64)
    correlator = BatchCorrelator(code, Region(range(500), range(-240, 241)))
    found = correlator(echo(code, correlator.span, 321, cells), 0)
    assert np.unravel_index(np.abs(found).argmax(), found.shape) == (240 + 2 * cells, 321)
    assert abs(20 * np.log10(np.abs(found).max())) < 0.02


@given(st.floats(-0.35, 0.35), st.floats(10, 20), st.floats(-0.1, 0.1))
def test_a_tone_is_delayed_and_shifted(frequency, position, step):
    tone = np.exp(2j * np.pi * frequency * np.arange(400)).astype(np.complex64)
    out, starts = np.zeros(100, np.complex64), np.arange(0, 100, 32)
    add_shifted(tone, position + starts, 2j * np.exp(1j * step * starts), step, 32, out)
    time = np.arange(100)
    assert (
        error_db(out, 2j * np.exp(2j * np.pi * frequency * (time + position) + 1j * step * time))
        < -68
    )
