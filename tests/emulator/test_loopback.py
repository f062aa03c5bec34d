import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import kstest

from sdrradar import Scene
from sdrradar.emulator.loopback import Emulator
from sdrradar.stream.radio import Tuning
from tests.support import error_db

RATE, CARRIER, C = 1e6, 1e9, 299_792_458
QUIET = {"noise_dbfs": -200}
DIRECT = {"leakage": {"gain_db": -6, "phase_deg": 0}}
LEVEL = 10 ** (-6 / 20)


def sent(time):
    """Three tones that repeat every millisecond, so it is known at every instant."""
    return sum(0.3 * np.exp(2j * np.pi * f * time) for f in (-230e3, 17e3, 151e3))


def receive(scene, count, pieces=(2**20,), seed=0, frame=None, **tuning):
    radio = Emulator(Scene(**scene), seed)
    radio.configure(Tuning(RATE, CARRIER, **tuning))
    radio.transmit(sent(np.arange(1000) / RATE) if frame is None else frame)
    out, filled, gaps, calls = np.empty(count, np.complex64), 0, {}, 0
    while filled < count:
        block = radio.receive(out[filled : filled + pieces[calls % len(pieces)]])
        if block.lost:
            gaps[filled] = block.lost
        filled, calls = filled + block.count, calls + 1
    return out, gaps


TIME = np.arange(30_000) / RATE


def test_an_echo_follows_the_papers_equation_across_blocks():
    target = {"delay_s": 12.34e-6, "doppler_hz": -777.7, "gain_db": -20, "phase_deg": 60}
    late = TIME - 12.34e-6
    wanted = 0.1 * np.exp(1j * np.pi / 3) * sent(late) * np.exp(-2j * np.pi * 777.7 * late)
    assert error_db(receive(QUIET | {"targets": [target]}, len(TIME))[0], wanted) < -70


def test_a_moving_target_changes_its_delay_and_phase_together():
    target = {"range_m": 3000, "velocity_mps": 250, "acceleration_mps2": -90, "gain_db": 0}
    delay = 2 * (3000 - 250 * TIME + 45 * TIME**2) / C
    wanted = sent(TIME - delay) * np.exp(-2j * np.pi * CARRIER * delay)
    found = receive(QUIET | {"targets": [target]}, len(TIME))[0]
    assert error_db(found, wanted * found[0] / wanted[0]) < -50


def test_snr_is_echo_energy_over_noise_density():
    noise = receive({"noise_dbfs": -30}, 200_000)[0]
    echo = (
        receive({"noise_dbfs": -30, "targets": [{"range_m": 9, "snr_db": 40}]}, 200_000)[0] - noise
    )
    assert np.mean(np.abs(noise) ** 2) == pytest.approx(1e-3, rel=0.01)
    assert np.sum(np.abs(echo[:1000]) ** 2) / 1e-3 == pytest.approx(1e4, rel=0.01)


def test_the_noise_is_white_circular_and_gaussian():
    noise = receive({"noise_dbfs": 0}, 200_000)[0].astype(complex)
    assert kstest(noise.view(float) * 2**0.5, "norm").pvalue > 0.01
    assert abs(np.mean(noise**2)) < 0.01
    assert np.abs(np.fft.ifft(np.abs(np.fft.fft(noise)) ** 2))[1:].max() < 0.015 * len(noise)


EVERYTHING = Scene.load("bench").tables() | {"settings": {}}
EVERYTHING["faults"]["drops_per_second"] = 30


@settings(max_examples=10)
@given(st.lists(st.integers(100, 20_000), min_size=1, max_size=5))
def test_the_block_size_changes_nothing(pieces):
    whole, cut = (
        receive(EVERYTHING, 70_000, each, burst_samples=30_001) for each in ((2**20,), pieces)
    )
    assert whole[1] == cut[1] != {}
    np.testing.assert_array_equal(whole[0], cut[0])


def test_another_seed_gives_other_noise():
    assert not np.array_equal(receive({}, 100, seed=1)[0], receive({}, 100, seed=2)[0])


def test_muted_it_receives_only_noise():
    radio, out = Emulator(Scene(**DIRECT)), np.empty(8000, np.complex64)
    radio.configure(Tuning(RATE, CARRIER))
    radio.transmit(np.ones(10))
    radio.mute()
    radio.receive(out)
    assert np.mean(np.abs(out) ** 2) == pytest.approx(1e-6, rel=0.1)


def test_lost_blocks_and_bursts_keep_the_timeline():
    scene = QUIET | DIRECT | {"faults": {"drops_per_second": 20}}
    found, gaps = receive(scene, 200_000, burst_samples=70_000)
    lost = np.zeros(len(found))
    lost[list(gaps)] = list(gaps.values())
    assert {70_000, 140_000} < set(gaps)
    assert error_db(found, LEVEL * sent((np.arange(len(found)) + lost.cumsum()) / RATE)) < -70


@pytest.mark.parametrize(
    ("faults", "wanted"),
    [
        ({"latency_s": 0.4321e-3}, sent(TIME - 0.4321e-3)),
        ({"oscillator_offset_hz": 33}, sent(TIME) * np.exp(2j * np.pi * 33 * TIME)),
        ({"clock_offset_ppm": 20}, sent(TIME / 1.00002)),
        ({"dc_dbfs": -20}, sent(TIME) + 0.1 * np.exp(0.25j * np.pi) / LEVEL),
        ({"iq_gain_db": 20 * np.log10(1.1)}, 1.05 * sent(TIME) - 0.05 * sent(TIME).conj()),
    ],
)
def test_a_fault_has_its_closed_form(faults, wanted):
    assert (
        error_db(receive(QUIET | DIRECT | {"faults": faults}, len(TIME))[0], LEVEL * wanted) < -65
    )


def test_phase_noise_walks_at_its_linewidth():
    scene = QUIET | DIRECT | {"faults": {"linewidth_hz": 5}}
    phase = np.unwrap(np.angle(receive(scene, 2**20, frame=np.ones(64))[0][::1024]))
    assert np.var(np.diff(phase)) == pytest.approx(2 * np.pi * 5 * 1024 / RATE, rel=0.15)


def test_compression_takes_its_loss_at_full_scale_only():
    scene = QUIET | DIRECT | {"faults": {"compression_db": 3}}
    loud, soft = (abs(receive(scene, 9, frame=np.full(64, a))[0][0]) / a for a in (1, 0.05))
    assert (loud, soft) == pytest.approx((LEVEL * 10 ** (-3 / 20), LEVEL), rel=1e-3)


def test_the_adc_quantises_and_clips():
    codes = receive(DIRECT | {"faults": {"adc_bits": 6}}, 5000, rx_gain=15)[0].view(np.float32) * 32
    assert set(codes.tolist()) == set(range(-32, 32))
