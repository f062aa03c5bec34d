import numpy as np
import pytest
from scipy.linalg import toeplitz

from sdrradar.dsp.delay_line import DelayLine
from sdrradar.dsp.toeplitz import ToeplitzInverse, autocorrelation
from sdrradar.processing.clutter.canceller import CancelStatic
from sdrradar.processing.frame import Frame
from tests.support import LATTICES, SMALL, Bench, error_db, white


@pytest.mark.parametrize("size", [1, 2, 37, 200])
def test_the_toeplitz_inverse_solves_its_system(size):
    random = np.random.default_rng(size)
    column = np.fft.ifft(random.uniform(0.01, 1, 512))[:size]
    vector = white(random, size)
    assert error_db(toeplitz(column) @ ToeplitzInverse(column)(vector), vector) < -120


@pytest.mark.parametrize(("length", "lags"), [(5, 9), (700, 1), (20_001, 256), (30_000, 9000)])
def test_the_autocorrelation_is_its_sum(length, lags):
    samples = white(np.random.default_rng(0), length)
    padded, tried = np.pad(samples.astype(complex), (0, lags)), np.r_[0 : lags : 1 + lags // 50, -1]
    wanted = [np.vdot(padded[:length], padded[k : k + length]) for k in tried % lags]
    assert error_db(autocorrelation(samples, lags)[tried], wanted) < -250


def test_the_delay_line_is_its_matrix():
    random, taps, span = np.random.default_rng(0), range(-3, 40), range(-5, 2500)
    line = DelayLine(taps, span)
    context = white(random, len(line.context))
    line.load(context)
    matrix = context[np.subtract.outer(span, taps) - line.context.start]
    gains, samples = white(random, len(taps)), white(random, len(span))
    assert (
        error_db(line.correlate(samples, slice(7, 2222)), matrix[7:2222].conj().T @ samples[7:2222])
        < -100
    )
    line.synthesise(gains, samples)
    assert error_db(samples, matrix @ gains) < -100


@pytest.mark.parametrize("valid", [range(-4, 3030), range(10, 2985)])
def test_the_canceller_leaves_the_least_squares_residual(valid):
    random, taps, span = np.random.default_rng(0), range(-2, 20), range(-4, 3030)
    frame, noise = white(random, 3000), white(random, len(span))
    matrix = frame[np.subtract.outer(span, taps) % 3000]
    received = np.isin(span, valid)
    samples = ((matrix @ white(random, len(taps)) * 100 + noise) * received).astype(np.complex64)
    used = received & np.isin(span, range(3000))
    wanted = (samples - matrix @ np.linalg.lstsq(matrix[used], samples[used])[0]) * received
    CancelStatic(frame, taps, span)(Frame(samples=samples[None], span=span, valid=received))
    # It also takes out DC and an image, which here hold two dimensions of noise in 3000.
    assert error_db(samples, wanted) < -25


@pytest.mark.parametrize("waveform", LATTICES)
def test_static_paths_vanish_and_a_slow_target_stays(waveform):
    bench = Bench(**SMALL, waveform=waveform, clutter="static")
    static = [(0, 0, bench.gain(100)), (0.7, 0, bench.gain(85)), (33.3, 0, bench.gain(70))]
    targets = [(0.2, 5, bench.gain(30)), (60.5, -1.2, bench.gain(40))]
    seen = bench.observe(static + targets)
    assert len(seen.detections) == 2
    assert bench.worst_miss(seen.detections, targets) < 0.25
    assert seen.map.noise == pytest.approx(1, rel=0.15)


def test_under_a_chirp_pair_only_static_paths_are_cancelled():
    bench = Bench(**SMALL, waveform="chirp-pair", clutter="static")
    target = (40.3, 22.2, bench.gain(35))
    (found,) = bench.observe([(0, 0, bench.gain(75)), (15.4, 0, bench.gain(50)), target]).detections
    assert bench.worst_miss([found], [target]) < 0.25
    assert found.snr_db == pytest.approx(35, abs=1.5)
