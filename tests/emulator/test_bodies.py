"""Targets of many parts, fading and hum, against their models' own figures and defining sums."""

import numpy as np
import pytest
from scipy import signal, stats

from sdrradar import Scene, Target
from sdrradar.emulator.bodies import Wave, body_of
from sdrradar.emulator.bodies.fluctuation import Fluctuation
from sdrradar.emulator.channel import Channel
from sdrradar.emulator.truth import truths_at
from sdrradar.stream.radio import Tuning
from tests.support import error_db

C = 299_792_458
WAVE = Wave(2.45e9, C)
LENGTH = C / WAVE.carrier
TORSO, THIGH, FOOT = 0, 2, 4


def heard(seconds, rate, *, block=4096, frame=None, start=0.0, seed=0, **tables):
    """What is received of a constant, or of a frame."""
    frame = np.ones(16, np.complex64) if frame is None else frame
    scene = Scene(noise_dbfs=-200, **tables)
    channel = Channel(scene, Tuning(rate, WAVE.carrier), frame, (seed, 0), start)
    samples = np.empty((round(seconds * rate / block), block), np.complex64)
    for number, out in enumerate(samples):
        channel.render(number, 0, out)
    return samples.ravel()


def target(kind, **keys):
    return Target(**{"kind": kind, "range_m": 100, "gain_db": 0} | keys)


def part_velocities(walker, time):
    offsets = body_of(walker, WAVE).offsets(time)
    return np.gradient(offsets - walker.motion(time, *WAVE)[0], time, axis=1)


def test_a_walker_has_boulics_figures():
    time = np.arange(0, 10.7, 1e-3)
    velocities = part_velocities(target("walker", velocity_mps=1.4), time)
    assert velocities.shape[0] == 12
    assert velocities.mean(axis=1) == pytest.approx(1.4, abs=0.01)
    assert np.ptp(velocities[TORSO]) / 2 == pytest.approx(0.25, abs=0.01)
    assert (2 * velocities[THIGH] - velocities[TORSO]).max() == pytest.approx(2.5, abs=0.05)
    assert (velocities[FOOT].min(), velocities[FOOT].max()) == pytest.approx((0, 4.9), abs=0.05)
    for part, period in ((FOOT, 1.07), (TORSO, 0.535)):
        peaks = time[signal.find_peaks(velocities[part], prominence=0.3)[0]]
        assert np.diff(peaks) == pytest.approx(period, abs=0.003)


@pytest.mark.parametrize("kind", ["walker", "runner"])
def test_the_gait_follows_the_bodys_speed_through_a_turn(kind):
    walker = target(kind, sway_m=30, sway_period_s=60, height_m=1.6)
    time = np.arange(0, 60, 2e-3)
    foot, speed = part_velocities(walker, time)[FOOT], walker.motion(time, *WAVE)[1]
    assert np.abs(np.diff(foot)).max() < 0.25
    steps = signal.find_peaks(np.abs(foot), height=2, distance=200)[0]
    middles = np.abs(speed[(steps[1:] + steps[:-1]) // 2])
    wanted = 1.346 / np.sqrt(middles / (0.491 * 1.6))
    assert np.diff(time[steps])[middles > 1.2] == pytest.approx(wanted[middles > 1.2], rel=0.02)
    assert (np.sign(foot[steps]) == np.sign(speed[steps])).all()


@pytest.mark.parametrize(
    "keys",
    [
        {"kind": "walker", "velocity_mps": 1, "acceleration_mps2": 0.01, "cross_velocity_mps": 1},
        {"kind": "vehicle", "velocity_mps": -9, "swerling": 1, "correlation_s": 0.1},
        {"kind": "drone", "velocity_mps": 3},
        {"kind": "tree"},
    ],
    ids=lambda keys: keys["kind"],
)
def test_an_echo_depends_on_the_time_and_the_seed_alone(keys):
    tables = {"targets": [target(**keys, range_m=900)]}
    whole = heard(1, 2**16, start=63.5, **tables)
    assert error_db(heard(0.5, 2**16, block=1024, start=64, **tables), whole[2**15 :]) < -50
    assert error_db(np.abs(heard(1, 2**16, start=63.5, seed=1, **tables)), np.abs(whole)) > -30


@pytest.mark.parametrize(("kind", "keys"), [("runner", {}), ("vehicle", {"length_m": 40})])
def test_the_echo_is_the_sum_of_its_parts(monkeypatch, kind, keys):
    rate, tones = 2e7, np.array([-4e6, 1.25e6, 3.75e6])

    def sent(time):
        return np.exp(2j * np.pi * tones * time[..., None]).sum(axis=-1) / 3

    mover = target(kind, velocity_mps=7, phase_deg=0, **keys)
    body = body_of(mover, WAVE)
    monkeypatch.setattr("sdrradar.emulator.echoes.body_of", lambda *_: body)
    frame = sent(np.arange(400) / rate).astype(np.complex64)
    found = heard(0.08, rate, block=2**16, frame=frame, targets=[mover])[::997]
    time = np.arange(len(found)) * 997 / rate
    distance, _, phase = mover.motion(time, *WAVE)
    copies = sent(time - 2 * (distance + body.places[:, None]) / C)
    assert error_db(found, np.exp(1j * phase) * (body.gains(time) * copies).sum(axis=0)) < -60


@pytest.mark.parametrize(
    ("kind", "speed", "tolerance"),
    [
        ("walker", 1.4, 1.5),
        ("runner", -4, 1),
        ("vehicle", 12, 0.3),
        ("drone", 5, 0.3),
        ("fan", 0, 0.3),
    ],
)
def test_the_parts_share_the_level_and_fill_the_truths_span(kind, speed, tolerance):
    mover = target(kind, velocity_mps=speed)
    (truth,) = truths_at(Scene(targets=[mover]), 0, WAVE.carrier)
    assert (truth.kind, truth.velocity_mps, truth.has_body) == (kind, speed, kind != "fan")
    low, high = truth.velocity_span_mps
    for seed in range(3):
        samples = heard(4, 2**13, seed=seed, targets=[mover])
        assert abs(10 * np.log10(np.mean(np.abs(samples) ** 2))) < tolerance
        frequency, density = signal.periodogram(samples, 2**13, "hann", None, False, False)
        spread = np.abs(frequency * LENGTH / 2 - (low + high) / 2) / (high - low) * 2
        assert density[spread > 1.4].sum() < 1e-4 * density.sum() < density[spread > 0.8].sum()


def test_a_rotor_is_scatterers_along_its_blades():
    fan = target("fan", blades=5, blade_length_m=0.3, rotation_hz=8, blade_share=0.25)
    lines = np.abs(np.fft.fft(heard(1, 2**13, targets=[fan]), norm="forward")) ** 2
    angles = 2 * np.pi * (8 * np.arange(2**10)[:, None, None] / 2**13 + np.arange(5)[:, None] / 5)
    radii = 0.3 * (np.arange(200) + 0.5) / 200
    turn = np.exp(4j * np.pi / LENGTH * radii * np.cos(angles)).sum(axis=(1, 2))
    wanted = np.abs(np.fft.fft(turn)) ** 2
    wanted *= 0.25 / wanted.sum()
    wanted[0] += 0.75
    assert lines[::8] == pytest.approx(wanted, abs=1e-4)
    assert lines[:4000:40].sum() + lines[-4000::40].sum() == pytest.approx(1, abs=2e-3)


def test_a_tree_has_billingsleys_spectrum():
    time = np.arange(0, 400, 1 / 200)
    (gain,) = body_of(target("tree", wind_mps=20 * 0.44704), WAVE).gains(time)
    alpha, width = 489.8 * 20**-1.55 * 2.45**-1.21, 0.1048 * (np.log10(20) + 0.4147)
    assert (abs(gain.mean()) ** 2, gain.var()) == pytest.approx(
        (alpha / (1 + alpha), 1 / (1 + alpha)), rel=0.06
    )
    frequency, density = signal.welch(gain - gain.mean(), 200, detrend=False, return_onesided=False)
    speed = np.abs(frequency) * LENGTH / 2
    slope = np.polyfit(speed[speed < 12 * width], np.log(density[speed < 12 * width]), 1)[0]
    assert -1 / slope == pytest.approx(width, rel=0.02)


@pytest.mark.parametrize(("case", "freedom"), [(1, 2), (2, 2), (3, 4), (4, 4)])
def test_a_fluctuating_echo_has_its_distribution_and_correlation_time(case, freedom):
    power = np.abs(Fluctuation(case, 0.05, (1,))(np.arange(-100, 300, 0.025))) ** 2
    assert stats.kstest(power[::6] * freedom, "chi2", (freedom,)).pvalue > 0.01
    for lag in (1, 2, 4):
        alike = np.corrcoef(power[lag:], power[:-lag])[0, 1]
        assert alike == pytest.approx(np.exp(-2 * (lag / 2) ** 2), abs=0.04)


def test_hum_gives_two_sidebands():
    tables = {"leakage": {"gain_db": 0}, "faults": {"hum_db": -66, "hum_hz": 60}}
    lines = 20 * np.log10(np.abs(np.fft.fft(heard(1, 2**14, **tables), norm="forward")) + 1e-20)
    assert lines[[0, 60, -60]] == pytest.approx([0, -66, -66], abs=0.02)
    assert np.delete(lines, [0, 60, -60]).max() < -120


def test_a_cross_section_follows_the_radar_equation():
    link = {"power_dbm": 50, "tx_antenna_dbi": 9, "rx_antenna_dbi": 3, "noise_figure_db": 7}
    car = {"range_m": 20, "velocity_mps": -30, "rcs_m2": 10}
    noise_watts = 1.380649e-23 * 290 * 10**0.7 * 2**14
    echo = heard(2, 2**14, link=link | {"loss_db": 2}, targets=[car])
    distance = 20 + 30 * np.arange(len(echo)) / 2**14
    watts = 100 * 10 * LENGTH**2 * 10 / (4 * np.pi) ** 3 / distance**4
    np.testing.assert_allclose(np.abs(echo) ** 2 / 1e-20, watts / noise_watts, rtol=0.01)
    leakage = heard(1, 2**14, link=link | {"isolation_db": 40})
    assert np.mean(np.abs(leakage) ** 2) / 1e-20 == pytest.approx(1e-2 / noise_watts, rel=0.01)
