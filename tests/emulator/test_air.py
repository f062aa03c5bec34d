"""The emulator's interference, loop noise and filters, against their closed forms."""

import numpy as np
import pytest
from scipy import signal

from sdrradar import Scene, score, simulate
from sdrradar.dsp.masking import runs_of
from sdrradar.emulator.channel import Channel
from sdrradar.stream.radio import Tuning
from tests.support import SMALL, error_db, white

RATE, CARRIER, BLOCK = 2e6, 2.45e9, 2**14
DIRECT = {"noise_dbfs": -200, "leakage": {"gain_db": 0, "phase_deg": 0}}


def received(blocks, sent=None, block=BLOCK, **tables):
    channel = Channel(Scene(**tables), Tuning(RATE, CARRIER), sent, (0, 0), 0)
    samples = np.empty((blocks, block), np.complex64)
    for number, out in enumerate(samples):
        channel.render(number, 0, out)
    return samples.ravel()


def test_loop_noise_has_its_spectrum():
    samples = received(200, np.ones(64, np.complex64), **DIRECT, faults={"loop_noise_deg": 1})
    frequency, density = signal.welch(np.angle(samples), RATE, nperseg=2**16, detrend=False)
    level = np.radians(1) ** 2 / (np.pi * 1e5)
    ratio = density[1:] / 2 / (level * (1 + 1e3 / frequency[1:]) / (1 + (frequency[1:] / 1e5) ** 2))
    for low in (60, 300, 2e3, 2e4, 1e5):
        band = (low <= frequency[1:]) & (frequency[1:] < 3 * low)
        assert np.mean(ratio[band]) == pytest.approx(1, rel=0.15)
    assert np.ptp(np.abs(samples)) < 1e-3


@pytest.mark.parametrize("width", [{"filter_bandwidth_hz": 6e5}, {"filter_share": 0.3}])
def test_filters_and_the_ring_have_their_response(width):
    frequency = np.fft.fftfreq(1024, 1 / RATE)
    spectrum = white(np.random.default_rng(0), 1024) * (abs(frequency) < 0.3 * RATE)
    faults = width | {"ring_db": -20, "ring_delay_s": 3.1e-6}
    heard = received(1, np.fft.ifft(spectrum).astype(np.complex64), **DIRECT, faults=faults)
    one = signal.freqs(*signal.butter(3, 1, analog=True), frequency / 3e5)[1]
    # A third-order Butterworth filter delays by 2/ωc.
    wanted = (one * np.exp(2j * frequency / 3e5)) ** 2
    wanted *= 1 + 0.1 * np.exp(-2j * np.pi * (frequency + CARRIER) * 3.1e-6)
    assert error_db(np.fft.fft(heard[:1024]), spectrum * wanted) < -60


@pytest.mark.parametrize("duty", [0.15, 0.9])
def test_packets_have_their_level_duty_and_length_whatever_the_blocks(duty):
    def busy(blocks, block):
        samples = received(
            blocks, block=block, noise_dbfs=-130, packets=[{"level_db": 100, "duty": duty}]
        )
        return samples, np.abs(samples) > 1e-5

    (samples, is_busy), (_, again) = busy(100, BLOCK), busy(400, BLOCK // 4)
    assert np.mean(is_busy) == pytest.approx(duty, rel=0.07)
    assert np.mean(np.abs(samples[is_busy]) ** 2) == pytest.approx(1e-3, rel=0.03)
    assert np.mean(np.diff(runs_of(is_busy))) == pytest.approx(1000, rel=0.1)
    assert np.mean(is_busy != again) < 1e-4


def test_an_interferer_is_heard_only_where_it_lies():
    packets = {"level_db": 30, "duty": 0.5, "bandwidth_hz": 2e7}
    near = {
        "packets": [packets | {"frequency_hz": CARRIER + 1.05e7}],
        "carriers": [{"level_db": 20, "frequency_hz": CARRIER - 5e5}],
    }
    frequency, density = signal.welch(
        received(20, noise_dbfs=0, **near), RATE, return_onesided=False
    )
    assert frequency[density.argmax()] == -5e5
    assert np.mean(density[frequency > 6e5]) * RATE == pytest.approx(500, rel=0.15)
    assert np.mean(density[abs(frequency) < 3e5]) * RATE < 2
    far = {
        "packets": [packets | {"offset_hz": 1.2e7}],
        "carriers": [{"level_db": 20, "offset_hz": 2e6}],
    }
    assert np.mean(np.abs(received(2, noise_dbfs=0, **far)) ** 2) == pytest.approx(1, rel=0.05)


def test_a_crystal_moves_the_carrier_and_the_clock_alike():
    sent = np.exp(2j * np.pi * np.arange(64) / 8).astype(np.complex64)
    samples = received(8, sent, **DIRECT, faults={"crystal_ppm": 25})
    slope = np.polyfit(np.arange(len(samples)), np.unwrap(np.angle(samples.astype(complex))), 1)[0]
    assert slope * RATE / (2 * np.pi) == pytest.approx(
        RATE / 8 + 25e-6 * (CARRIER + RATE / 8), abs=0.5
    )


def test_runs_of_nan_come_at_their_rate():
    lengths = np.diff(runs_of(np.isnan(received(122, faults={"nan_per_second": 200}))))
    assert (len(lengths), np.median(lengths)) == (pytest.approx(200, abs=45), 20)


def test_a_sharp_sway_keeps_its_reach_and_a_velocity_that_is_its_slope():
    (walker,) = Scene(
        targets=[{"range_m": 20, "snr_db": 0, "sway_m": 8, "sway_sharpness": 0.99}]
    ).targets
    time = np.linspace(0, 1, 20_001)
    distance, velocity, _ = walker.motion(time, CARRIER)
    assert (distance.min(), distance.max()) == pytest.approx((12, 28))
    assert -np.gradient(distance, time) == pytest.approx(velocity, abs=0.01)


def test_interference_is_removed_by_default_only_where_there_may_be_some():
    scene = {"targets": [{"range_m": 900, "doppler_hz": 700, "snr_db": 26}]}
    assert simulate(Scene(**scene), **SMALL)[0].interference is None
    busy = Scene(**scene, packets=[{"level_db": 35, "duty": 0.15}])
    assert score(busy, **SMALL).passed
    assert not score(busy, **SMALL, interference="none").passed


def test_the_bench_scene_passes_its_own_score():
    assert score("bench", 40, bandwidth=2.5e5, delay_period=4e-4, tx_gain=6).passed
