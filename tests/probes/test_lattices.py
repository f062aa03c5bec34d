import numpy as np
import pytest

from sdrradar import InputError
from sdrradar.dd import Grid, Window, cross_ambiguity, inverse_zak, twisted_convolve
from sdrradar.dd.gaussian import ALPHA
from sdrradar.planning.planner import make_probe
from sdrradar.probes.figures import energy_db, papr_db
from sdrradar.probes.pulsone import Pulsone
from sdrradar.probes.spread import SpreadPulsone
from sdrradar.processing.correlation.dechirp import DechirpCorrelator
from sdrradar.processing.correlation.zak import ZakCorrelator
from tests.support import LATTICES, echo, error_db, plan_of, white


def grid_of(m, n, oversampling=2):
    return Grid(1e6, oversampling * 1e6, round(oversampling * m), n)


def fast_error_db(probe, window):
    """On noise, which excites every term, at a spread of cells that includes the corners."""
    region = window.region(probe.grid).widened(3, 3)
    correlator = probe.correlator(region)
    samples, start = white(np.random.default_rng(0), len(correlator.span)), -correlator.span.start
    rows, columns = (
        np.linspace(0, len(axis) - 1, 14).astype(int) for axis in (region.bins, region.lags)
    )
    lags, bins = np.array(region.lags)[columns], np.array(region.bins)[rows]
    wanted = cross_ambiguity(samples, probe.frame, lags, bins, start)
    return error_db(correlator(samples, start)[np.ix_(rows, columns)], wanted), correlator


@pytest.mark.parametrize(
    ("m", "n", "oversampling"),
    [(400, 200, 2), (31, 37, 2), (13, 7, 2), (15, 16, 3), (8, 9, 1), (22, 11, 1.5), (97, 1, 4)],
)
def test_the_pulsones_fast_path_matches_the_defining_sum(m, n, oversampling):
    grid = grid_of(m, n, oversampling)
    error, correlator = fast_error_db(
        Pulsone(grid), Window(grid.delay_period, grid.doppler_period / 2)
    )
    assert isinstance(correlator, ZakCorrelator)
    assert error < -75


@pytest.mark.parametrize("waveform", LATTICES[1:])
@pytest.mark.parametrize(
    ("m", "n", "oversampling"), [(400, 200, 2), (405, 175, 3), (31, 37, 2), (22, 11, 1.5)]
)
def test_the_discrete_chirps_maps_match_the_defining_sum(waveform, m, n, oversampling):
    grid = grid_of(m, n, oversampling)
    window = Window(0.9 * grid.delay_period, 0.4 * grid.doppler_period)
    error, correlator = fast_error_db(make_probe(waveform, grid, window), window)
    assert isinstance(correlator, DechirpCorrelator) == (m >= 400)
    assert error < -50


@pytest.mark.parametrize("waveform", LATTICES)
def test_the_main_lobe_is_the_papers_gaussian(waveform):
    frame = plan_of(waveform=waveform, bandwidth=1e6, duration=10e-3).probe.frame
    steps = np.arange(-6, 7)
    found = cross_ambiguity(echo(frame, range(-6, len(frame) + 6), 0, 0), frame, steps, steps, 6)
    lobe = np.exp(-ALPHA * (steps / 2) ** 2 / 2)
    np.testing.assert_allclose(np.abs(found), np.outer(lobe, lobe), atol=0.025)


def test_the_pulsones_ambiguity_lies_on_the_period_lattice():
    frame = Pulsone(grid_of(31, 37)).frame
    lags, bins = np.arange(-70, 71), np.arange(-80, 81)
    found = np.abs(cross_ambiguity(np.tile(frame, 3), frame, lags, bins, len(frame)))
    assert found[np.ix_(bins % 74 == 0, lags % 62 == 0)].min() > 0.98
    off_lattice = np.logical_or.outer(
        abs((bins + 37) % 74 - 37) > 4, abs((lags + 31) % 62 - 31) > 4
    )
    assert found[off_lattice].max() < 0.02


def test_the_spread_pulsone_is_the_dd_chirp_filter_applied_to_the_pulsone():
    m, n, q, root = 31, 37, 3, 595
    index = np.arange(m * n)
    chirp = np.exp(2j * np.pi * (q * index**2 % (m * n)) / (m * n))
    pulsone = np.zeros((n, m), complex)
    pulsone[0, 0] = 1
    filtered = inverse_zak(twisted_convolve(np.outer(chirp, chirp), pulsone))
    ours = SpreadPulsone(grid_of(m, n), root).chirp(index)
    # They are equal up to a gain and a Doppler offset, so their ratio is one pure tone.
    spectrum = np.abs(np.fft.fft(filtered / ours))
    assert spectrum.max() == pytest.approx(np.linalg.norm(spectrum))

    ambiguity = np.abs(np.fft.fft([ours * np.roll(ours, k).conj() for k in index])) / (m * n)
    k, shift = np.meshgrid(index, index, indexing="ij")
    theta = pow(2 * q, -1, m * n) - 2 * q
    lattice = ((2 * q * k - shift) % m == 0) & ((k - theta * shift) % n == 0)
    np.testing.assert_allclose(ambiguity, lattice, atol=1e-9)


@pytest.mark.parametrize(("m", "n"), [(400, 200), (31, 37), (64, 64), (100, 27), (9, 50)])
def test_the_spread_pulsones_papr_is_low_on_any_grid(m, n):
    probe = plan_of(
        waveform="spread-pulsone", bandwidth=1e6, delay_period=m * 1e-6, duration=m * n * 1e-6
    ).probe
    assert 4 < papr_db(probe) <= 6.5


def test_spreading_sends_23_db_more_energy_on_the_papers_grid():
    plain, spread = (plan_of(waveform=name).probe for name in LATTICES[:2])
    assert papr_db(plain) == pytest.approx(10 * np.log10(400) + 3, abs=0.2)
    assert energy_db(spread) - energy_db(plain) == pytest.approx(23, abs=0.3)


def test_a_window_that_breaks_the_rotated_lattice_is_refused_with_one_that_fits():
    options = {"waveform": "spread-pulsone", "spread_root": 101}
    with pytest.raises(InputError, match="crystallization") as refusal:
        plan_of(**options, max_delay=90e-6, max_doppler=4e3)
    words = str(refusal.value).partition("One that fits is ")[2].replace(",", "").split()
    assert plan_of(**options, max_delay=words[1], max_doppler=words[3]).window.max_delay > 50e-6
