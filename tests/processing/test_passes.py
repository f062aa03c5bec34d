"""The fused passes over a frame's samples, against their defining sums."""

import numpy as np
import pytest

from sdrradar.dsp.resample import tone
from sdrradar.processing.blocks import Blocks
from sdrradar.processing.cleaning.carriers import CarrierRemover
from sdrradar.processing.cleaning.periodogram import Periodogram
from sdrradar.processing.clutter.projection import projections
from sdrradar.processing.clutter.receiver_faults import cancel_receiver_faults
from sdrradar.processing.sync.block_sums import correlate_blocks
from tests.support import error_db, plan_of, white


def noise(seed, *shape):
    samples = white(np.random.default_rng(seed), np.prod(shape))
    return samples.astype(np.complex64).reshape(shape)


@pytest.mark.parametrize(("size", "lead"), [(1, 0), (2, 0), (2, 1), (3, 0), (50, 17)])
def test_projections_and_energies_are_block_sums(size, lead):
    samples, static = noise(0, 2, 1001)
    blocks, valid = Blocks(size, lead, -(-(1001 + lead) // size)), static.real > -0.5
    scales = np.linspace(1, 2, blocks.count, dtype=np.float32)
    out = np.empty_like(scales)
    sums = np.add.reduceat(samples * static.conj().astype(complex), blocks.edges[:-1])
    projections(samples, static, 1j, scales, blocks, out)
    assert error_db(out, sums.imag * scales) < -120
    projections(samples, static, 1, None, blocks, out)
    assert error_db(out, sums.real) < -120
    energies = np.add.reduceat(np.abs(samples.astype(complex)) ** 2 * valid, blocks.edges[:-1])
    assert error_db(blocks.energies(samples, valid), energies) < -120


def test_block_correlations_are_their_sums():
    samples, sent = noise(1, 5100), noise(2, 5003)
    edges, firsts = np.array([0, 7, 2500, 5003]), np.array([3, 0, 40])
    out, sums = np.empty((3, 7), complex), np.empty(3, complex)
    correlate_blocks(samples, firsts, sent, 2.3, edges, out, sums)
    shifted = sent * np.exp(2j * np.pi * 2.3 * (np.arange(5003) / 5003 - 0.5))
    for block, index in enumerate(map(np.arange, edges[:-1], edges[1:])):
        wanted = [np.vdot(shifted[index], samples[index + firsts[block] + k]) for k in range(7)]
        assert error_db(out[block], wanted) < -100
        assert sums[block] == pytest.approx(shifted[index].sum(), rel=1e-4)


def test_the_receivers_faults_are_a_least_squares_fit():
    (samples, static, taken), used, offset = noise(3, 3, 3001), slice(5, 2990), 1.7e-4
    dc = np.exp(-2j * np.pi * offset * np.arange(3001))
    signals = np.stack([dc, dc**2 * static.conj(), taken], axis=1)
    samples += signals @ [0.5, 0.3j, -0.2]
    valid = static.real > -1
    usable = valid & (taken.real > -0.5)
    rows = np.arange(3001)[used][usable[used]]
    wanted = (samples - signals @ np.linalg.lstsq(signals[rows], samples[rows])[0]) * valid
    cancel_receiver_faults(samples, valid, usable, used, offset, static, taken)
    assert error_db(samples, wanted) < -75


def test_the_periodogram_gives_each_bands_peak():
    samples = noise(4, 40_000)
    valid = samples.real > -1
    bins, peaks, levels = Periodogram(1024, 40_000, 10**6)(samples, valid)
    segments = np.pad(samples * valid, (0, 960)).reshape(-1, 1024)
    bands = np.sum(np.abs(np.fft.fft(segments)) ** 2, axis=0).reshape(256, 4)
    assert (bins == 4 * np.arange(256) + bands.argmax(axis=1)).all()
    assert peaks == pytest.approx(bands.max(axis=1), rel=1e-4)
    assert levels[1] == np.median(peaks[np.arange(-3, 6)])


def test_short_segments_pass_every_carrier_that_long_ones_find():
    search = plan_of(waveform="spread-pulsone").search
    span = range(search.grid.frame_samples)
    screened, plain = CarrierRemover(search, span), CarrierRemover(search, span)
    assert screened._screen
    plain._screen, valid, counts = None, np.ones(len(span), bool), []
    for n, level_db in enumerate(np.linspace(-34, -16, 37)):
        samples = noise(n, 1, len(span))
        samples += 10 ** (level_db / 20) * tone(0.00731 * n - 0.13, len(span))
        counts.append([len(each(samples.copy(), valid, [], None)) for each in (screened, plain)])
    with_screen, without = np.transpose(counts)
    assert (with_screen == without).all()
    assert 5 < without.sum() < 32
