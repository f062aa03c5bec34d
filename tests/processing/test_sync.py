"""The parts of sync, each against samples made from the defining equation."""

from functools import partial
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdrradar.chain import lock_stage
from sdrradar.dd.lattice import Lattice
from sdrradar.processing.correlation.batches import BatchCorrelator
from sdrradar.processing.frame import Frame
from sdrradar.processing.sync.acquisition import Acquisition
from sdrradar.processing.sync.path_meter import PathMeter
from tests.support import LATTICES, SMALL, WAVEFORMS, echo, error_db, plan_of, sliding, white

LENGTH = 20_000
SPAN = range(-3000, 2 * LENGTH + 3000)


def sent_by(waveform):
    return plan_of(**SMALL, waveform=waveform).probe.frame


def noisy(samples, sent, snr_db, seed=0):
    """A frame in which a path of gain 1 has this SNR."""
    noise = white(np.random.default_rng(seed), len(samples))
    return Frame.whole(samples + noise * np.linalg.norm(sent) / 10 ** (snr_db / 20), SPAN)


@pytest.mark.parametrize("waveform", WAVEFORMS)
@pytest.mark.parametrize("slide", [0, -1.3, 17.2])
def test_the_meter_finds_delay_offset_slide_and_gain(waveform, slide):
    sent = sent_by(waveform)
    frame = noisy(0.7j * sliding(sent, SPAN, 103.37, 1.23, slide), sent, 80)
    meter = PathMeter(sent, 2)
    rough = meter.measure(frame, 100, 0, 0)
    path = meter.measure(frame, 103, rough.offset, rough.slide)
    assert (path.lag, path.offset) == pytest.approx((103.37, 1.23), abs=2e-3 + 4e-4 * abs(slide))
    assert path.slide == pytest.approx(slide, abs=0.02 + 0.01 * abs(slide))
    assert path.gain == pytest.approx(0.7j, abs=0.02)
    assert path.steadiness.is_steady
    assert not path.steadiness.is_broken


def test_the_meter_meets_the_cramer_rao_bound():
    sent = sent_by("spread-pulsone")
    meter, clean = PathMeter(sent, 2), echo(sent, SPAN, 0.3, 0.4)
    paths = [meter.measure(noisy(clean, sent, 30, seed), 0, 0, 0) for seed in range(100)]
    errors = [((each.lag - 0.3) / 2, each.offset - 0.4) for each in paths]
    bound = 1 / np.sqrt(2 * 1.584 * 1e3)
    assert np.sqrt(np.mean(np.square(errors), axis=0)) == pytest.approx([bound] * 2, rel=0.25)


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_noise_dc_and_a_carrier_are_no_path(waveform):
    sent, index = sent_by(waveform), np.array(SPAN)
    for other in (0 * index, 1 + 0 * index, np.exp(0.01j * np.pi * index)):
        assert PathMeter(sent, 2).measure(noisy(other, sent, 60), 0, 0, 0) is None


def test_alignment_gives_back_the_probe_and_widens_holes():
    sent, span = sent_by("spread-pulsone"), range(-10, LENGTH + 200)
    frame = noisy(-0.5 * sliding(sent, SPAN, 40.6, -2.2, 3.0), sent, 140)
    hole = frame.index_of(range(5000, 5020))
    frame.samples[:, hole], frame.valid[hole] = 0, False
    aligned = PathMeter(sent, 2).measure(frame, 40, -2, 2).align(frame, LENGTH, span)
    ((first, stop),) = aligned.holes()
    assert 4945 < first <= 4952
    assert 4988 <= stop < 4995
    assert error_db(aligned.samples[0], 0.5 * sent.take(span, mode="wrap") * aligned.valid) < -55


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize("shift", [-0.4, -0.02, 0, 0.01, 0.2])
def test_an_alias_shows_how_far_its_envelope_lies(waveform, shift):
    probe = plan_of(**SMALL, waveform=waveform).probe
    points = probe.lattice.points(range(round(shift * 1e4) - 50, round(shift * 1e4) + 50), 200)
    delay, doppler = points[np.abs(points[:, 1]).argmin()]
    frame = noisy(echo(probe.frame, SPAN, 2 * delay, doppler), probe.frame, 80)
    found = PathMeter(probe.frame, 2).measure(frame, 0, 0, 0).steadiness
    assert abs(found.envelope_shift - delay / 1e4) < 3 * found.envelope_error + 1e-4
    assert found.envelope_error < max(0.2 * abs(delay / 1e4), 1e-3)


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_a_path_that_stops_is_broken_and_a_filtered_one_is_not(waveform):
    sent = sent_by(waveform)
    whole, meter = echo(sent, SPAN, 0, 0), PathMeter(sent, 2)
    droop = 1 / (1 + 1j * np.fft.fftfreq(len(whole)) / 0.08)
    filtered = meter.measure(noisy(np.fft.ifft(np.fft.fft(whole) * droop), sent, 90), 0, 0, 0)
    assert (filtered.steadiness.is_steady, filtered.steadiness.is_broken) == (True, False)
    stopped = whole * (np.array(SPAN) < 0.9 * LENGTH)
    assert meter.measure(noisy(stopped, sent, 90), 0, 0, 0).steadiness.is_broken


@pytest.mark.parametrize("lags", [range(-16, 184), range(-16, LENGTH - 16)])
def test_acquisition_lists_the_strongest_first(lags):
    sent = white(np.random.default_rng(3), LENGTH)
    paths = [(150, -1.0, 1.0), (-7, 1.5, 0.5), (33, 0.0, 0.25)]
    samples = sum(gain * echo(sent, SPAN, lag, offset) for lag, offset, gain in paths)
    search = Acquisition(sent, lags, 2, partial(BatchCorrelator, sent), repeats=True)
    found = search.candidates(noisy(samples, sent, 40).samples[0], -SPAN.start)
    assert list(dict.fromkeys(lag for lag, _ in found)) == [150, -7, 33]
    assert found[0] == (150, -1.0)


@pytest.mark.parametrize("waveform", LATTICES)
@pytest.mark.parametrize("grid", [(20, 15), (21, 15), (16, 12)])
def test_a_probes_lattice_is_that_of_its_symbols(waveform, grid):
    m, n = grid
    probe = plan_of(waveform=waveform, bandwidth=m * 1e4, duration=n * 1e-4).probe
    assert Lattice.of_symbols(probe.symbols()) == probe.lattice


@given(st.sampled_from([1, 2, 6]), st.integers(0, 59), st.integers(-40, 40), st.floats(0, 150))
def test_lattice_points_are_all_those_in_the_box(step, shear, first, reach):
    wanted = [
        [k, shift]
        for k in range(first, first + 25)
        for shift in range(-150, 151)
        if k % step == 0 and (shift - k // step * shear) % 60 == 0 and abs(shift) <= reach
    ]
    assert Lattice(step, shear, 60).points(range(first, first + 25), reach).tolist() == wanted


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_the_lock_stage_searches_once_and_again_after_a_reset(waveform):
    plan = plan_of(**SMALL, waveform=waveform, sync="direct-path")
    lock, sent = lock_stage(plan, range(LENGTH)), plan.probe.frame

    def step(lag):
        return lock(Frame.whole(echo(sent, lock.span, lag, 0.5), lock.span))

    assert (step(12_345.2).start, lock.span) == (12_345, lock.result_span)
    assert (step(3.4).drift, lock.span) == (3, lock.result_span)
    lock.reset()
    assert (lock.span, step(777.0).start) == (lock.reach, 777)


@pytest.mark.parametrize(
    ("offset", "gain", "searches"), [(3.3, 1, 0), (3.3, 0.5, 1), (-1.7, 1, 1), (3.8, 1j, 1)]
)
@pytest.mark.parametrize("waveform", ["spread-pulsone", "chirp-pair"])
def test_after_a_gap_only_a_changed_path_needs_the_whole_search(waveform, offset, gain, searches):
    plan = plan_of(**SMALL, waveform=waveform, sync="direct-path", max_offset=1000)
    lock, sent = lock_stage(plan, range(LENGTH)), plan.probe.frame
    for _ in range(5):
        lock(Frame.whole(echo(sent, lock.span, 0, 3.2), lock.span))
    lock.reset()
    search = Acquisition.candidates
    with patch.object(Acquisition, "candidates", autospec=True, side_effect=search) as spy:
        found = lock(Frame.whole(gain * echo(sent, lock.span, 7_654.2, offset), lock.span))
    assert spy.call_count == searches
    assert (found.start, found.path.offset) == pytest.approx((7_654, offset), abs=1e-2)
