"""Several receive channels, the reference channel and the illuminators, against closed forms."""

import numpy as np
import pytest
from scipy import signal

from sdrradar import InputError, Scene, simulate
from sdrradar.emulator.channel import Wiring
from sdrradar.emulator.loopback import Emulator
from sdrradar.emulator.truth import truths_at
from sdrradar.stream.radio import Tuning
from tests.emulator.test_loopback import CARRIER, QUIET, RATE, TIME, C, sent
from tests.support import error_db

SPACING = 0.11
NOISY_LOOP = {"latency_s": 1.234e-4, "loop_noise_deg": 5, "linewidth_hz": 3, "filter_share": 0.5}


def listen(radio, channels, count=None, piece=2**20, **tuning):
    radio.configure(Tuning(RATE, CARRIER, channels=channels, **tuning))
    if not tuning.get("receive_only"):
        radio.transmit(sent(np.arange(1000) / RATE))
    out, filled, lost = np.empty((channels, count or len(TIME)), np.complex64), 0, 0
    while filled < out.shape[1]:
        block = radio.receive_channels(out[:, filled : filled + piece])
        filled, lost = filled + block.count, lost + block.lost
    return out, lost


def emulator(scene, reference=None, seed=0):
    radio = Emulator(Scene(**scene), seed)
    radio.wiring = Wiring(SPACING, reference, 10_000)
    return radio


def steering(angle, antennas):
    return np.exp(2j * np.pi * np.arange(antennas)[:, None] * SPACING * np.sin(angle) * CARRIER / C)


@pytest.mark.parametrize(
    ("tables", "angle"),
    [
        ({"targets": [{"range_m": 900, "doppler_hz": 77, "gain_db": 0, "angle_deg": 25}]}, 25),
        ({"clutter": [{"range_m": 900, "gain_db": 0, "angle_deg": -60}]}, -60),
        ({"leakage": {"gain_db": 0}, "faults": NOISY_LOOP | {"hum_db": -20}}, 0),
        ({"leakage": {"gain_db": 0, "angle_deg": 80}}, 80),
        ({"packets": [{"level_db": 120, "duty": 0.5, "angle_deg": 10}]}, 10),
        ({"carriers": [{"level_db": 120, "offset_hz": 1e4, "angle_deg": -5}]}, -5),
    ],
)
def test_each_channel_leads_the_first_by_its_angle(tables, angle):
    heard, alone = (listen(emulator(QUIET | tables), n)[0] for n in (8, 1))
    assert error_db(heard, alone * steering(np.radians(angle), 8)) < -80


def test_a_target_that_crosses_the_beam_follows_its_geometry():
    keys = {"range_m": 3, "angle_deg": -30, "velocity_mps": 4, "cross_velocity_mps": 20}
    scene = QUIET | {"targets": [keys | {"gain_db": 0}]}
    place = (3 - 4 * TIME + 20j * TIME) * np.exp(-1j * np.pi / 6)
    delay = 2 * np.abs(place) / C
    wanted = sent(TIME - delay) * np.exp(-2j * np.pi * CARRIER * delay)
    wanted = wanted * steering(np.angle(place), 3)
    heard = listen(emulator(scene), 3)[0]
    assert error_db(heard, wanted * np.vdot(wanted, heard) / np.vdot(wanted, wanted)) < -50
    (truth,) = truths_at(Scene(**scene), TIME[-2], CARRIER)
    speed = (abs(place[-3]) - abs(place[-1])) * RATE / 2
    assert (truth.range_m, truth.velocity_mps, truth.angle_deg) == pytest.approx(
        (abs(place[-2]), speed, np.degrees(np.angle(place[-2])))
    )


def test_each_channel_has_its_own_noise():
    noise = listen(emulator({"noise_dbfs": 0}, reference=2), 4)[0]
    assert noise @ noise.conj().T / noise.shape[1] == pytest.approx(np.eye(4), abs=0.03)


def test_a_retune_draws_each_channels_gain_again():
    faults = {"channel_gain_db": 2, "channel_phase_deg": 90}
    radio = emulator(QUIET | {"leakage": {"gain_db": 0}, "faults": faults})
    before, after = (listen(radio, 8, 100)[0] for _ in range(2))
    for heard in (before, after):
        gains = heard[:, :1] / heard[0, 0]
        assert error_db(heard, gains * heard[0]) < -100
        assert 1 < np.abs(20 * np.log10(np.abs(gains))).max() <= 2
        assert 45 < np.abs(np.angle(gains, deg=True)).max() <= 90
    assert error_db(before / before[0], after / after[0]) > -10


def test_drops_and_the_readers_pieces_are_the_same_in_every_channel():
    walker = {"kind": "walker", "range_m": 9, "velocity_mps": 1, "gain_db": 0, "swerling": 3}
    scene = QUIET | {"targets": [walker], "faults": {"drops_per_second": 40}}
    (whole, lost), (cut, again) = (listen(emulator(scene), 3, 10**5, n) for n in (2**20, 777))
    assert lost == again > 0
    np.testing.assert_array_equal(whole, cut)
    assert error_db(whole[2], whole[0]) < -100


@pytest.mark.parametrize("reference", [0, 1, 3])
def test_a_cabled_channel_hears_the_transmitter_and_nothing_else(reference):
    radio = QUIET | {"faults": NOISY_LOOP, "reference": {"gain_db": -9}}
    air = {
        "targets": [{"range_m": 900, "doppler_hz": 77, "gain_db": -9, "angle_deg": 25}],
        "carriers": [{"level_db": 120}],
    }
    heard = listen(emulator(radio | air, reference), 4, tx_gain=-3)[0]
    direct = radio | {"leakage": {"gain_db": -12, "phase_deg": 0}}
    assert np.abs(heard[reference] - listen(emulator(direct), 1)[0][0]).max() < 1e-6
    antennas = listen(emulator(radio | air), 3, tx_gain=-3)[0]
    assert np.abs(np.delete(heard, reference, 0) - antennas).max() < 1e-6


def test_nine_channels_are_refused():
    with pytest.raises(InputError, match="--channels 8"):
        Emulator(Scene()).configure(Tuning(RATE, CARRIER, channels=9))


def broadcast(illuminator, seed=0, **tables):
    scene = QUIET | {"illuminator": illuminator, "reference": {"gain_db": 0}} | tables
    return listen(emulator(scene, 1, seed), 2, 2**18, receive_only=True)[0]


@pytest.mark.parametrize("faults", [{}, {"filter_share": 0.5, "ring_db": -10}])
@pytest.mark.parametrize("illuminator", [{}, {"kind": "ofdm", "bandwidth_hz": 5e5}])
def test_an_echo_is_the_illuminator_delayed_and_shifted(illuminator, faults):
    target = {"delay_s": 123.4e-6, "doppler_hz": 55, "gain_db": -20, "phase_deg": 0}
    echo, reference = broadcast(illuminator, targets=[target], faults=faults)
    turns = np.fft.fftfreq(len(echo), 1 / RATE) * 123.4e-6
    wanted = 0.1 * np.fft.ifft(np.fft.fft(reference) * np.exp(-2j * np.pi * turns))
    wanted *= np.exp(2j * np.pi * 55 * (np.arange(len(echo)) / RATE - 123.4e-6))
    assert error_db(echo[999:-999], wanted[999:-999]) < -40


@pytest.mark.parametrize(("kind", "lag", "alike"), [("fm", 1000, 0), ("ofdm", 1000, 0.2)])
def test_an_illuminator_fills_its_band_and_never_repeats(kind, lag, alike):
    samples, other = (broadcast({"kind": kind, "bandwidth_hz": 2e5}, seed)[1] for seed in (0, 1))
    assert np.mean(np.abs(samples) ** 2) == pytest.approx(1, abs=0.01)
    assert (np.ptp(np.abs(samples)) < 1e-3) == (kind == "fm")
    frequency, density = signal.welch(samples, RATE, return_onesided=False, detrend=False)
    assert density[abs(frequency) < 1.05e5].sum() > 0.985 * density.sum()
    assert density[abs(frequency) < 0.7e5].sum() < 0.97 * density.sum()
    # Only OFDM's cyclic prefix comes again, a symbol later.
    likeness = np.abs(signal.correlate(samples, samples)[len(samples) - 1 :]) / len(samples)
    assert likeness[lag] == pytest.approx(alike, abs=0.03)
    assert likeness[2 * lag :].max() < 0.05
    assert abs(np.vdot(samples, other)) / len(samples) < 0.05


def test_an_illuminated_echos_snr_counts_the_radars_frame():
    echo = broadcast({}, targets=[{"range_m": 0, "snr_db": 160}])[0]
    assert np.sum(np.abs(echo[:10_000]) ** 2) / 1e-20 == pytest.approx(1e16, rel=1e-3)


def test_an_illuminator_wider_than_the_receiver_is_refused():
    with pytest.raises(InputError, match=r"--sample-rate from 1\.92MHz"):
        simulate("passive-ofdm", sample_rate=1e6)
