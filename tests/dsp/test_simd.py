"""Packs against NumPy, at lengths that end within a pack."""

import numba
import numpy as np
import pytest

from sdrradar.arrays import aligned
from sdrradar.dsp.masking import copy_where, mask_of, runs_of
from sdrradar.dsp.resample import shift_frequency, tone
from sdrradar.dsp.simd import (
    LANES,
    dot,
    doubled,
    joined,
    lane_sum,
    larger,
    load,
    pair_sums,
    spread,
    store,
)
from tests.support import error_db, white


@numba.njit
def compute(x, y, weights, mask, out, pairs, twice):
    total = spread(0j)
    for i in range(0, len(x), LANES):
        one, other, weight = load(x, i), load(y, i), load(weights, i)
        total += one * other.conjugate() * load(mask, i)
        mixed = (2 - one) * other / larger(weight, 0.5) + (weight - 1j * one) * (1 + 2j)
        store(out, i, mixed - joined(other.imag, dot(one, other)) + one.real)
        store(pairs, i, pair_sums(load(weights, 2 * i), load(weights, 2 * i + LANES)))
        store(twice, i, doubled(load(weights, i // 2)))
    return lane_sum(total)


@pytest.mark.parametrize("length", [1, 7, 8, 9, 100])
def test_packs_compute_as_numpy_does_and_stay_within_their_arrays(length):
    random = np.random.default_rng(length)
    x, y = (white(random, length + LANES).astype(np.complex64)[:length] for _ in range(2))
    weights = random.random(length + LANES, np.float32)[:length]
    mask = np.append(True, random.random(length + LANES) < 0.5)[:length]
    out, (pairs, twice) = np.zeros(length + LANES, np.complex64), np.zeros((2, 200), np.float32)
    total = compute(x, y, weights, mask, out[:length], pairs[:length], twice[:length])
    assert total == pytest.approx(np.vdot(y, x * mask), rel=1e-5)
    mixed = (2 - x.astype(complex)) * y / np.maximum(weights, 0.5) + (weights - 1j * x) * (1 + 2j)
    assert error_db(out[:length], mixed - y.imag - 1j * (x * y.conj()).real + x.real) < -120
    sums = np.add.reduceat(weights, np.arange(0, length, 2))
    assert pairs == pytest.approx(np.pad(sums, (0, 200 - len(sums))))
    assert twice == pytest.approx(np.pad(weights.repeat(2)[:length], (0, 200 - length)))
    assert not out[length:].any()


def test_a_row_with_gaps_in_memory_is_refused():
    samples = np.zeros(32, np.complex64)
    with pytest.raises(numba.TypingError):
        copy_where(samples[::2], np.ones(16, bool), samples[:16])


@pytest.mark.parametrize("count", [1, 1000, 1024, 70_001])
def test_a_tone_is_its_exponential(count):
    wanted = np.exp(2j * np.pi * 0.1234567 * np.arange(count))
    assert error_db(tone(0.1234567, count, 2.0), wanted * np.exp(2j)) < -130
    samples, out = white(np.random.default_rng(0), count), aligned((count,))
    shift_frequency(samples, 0.1234567, out)
    assert error_db(out, samples * wanted) < -130
    assert out.ctypes.data % 64 == 0


def test_a_mask_and_its_runs_give_each_other():
    mask = np.array([1, 1, 0, 0, 1, 0, 1], bool)
    assert runs_of(mask).tolist() == [[0, 2], [4, 5], [6, 7]]
    assert (mask_of(np.array([[-5, -2], [-3, 2], [4, 5], [6, 99]]), 7) == mask).all()
