"""Replays of what other programs write. Every echo here is made by a plain delay and a tone."""

import logging

import numpy as np
import pytest
from scipy.io import savemat, wavfile

import sdrradar
from sdrradar import InputError, replay
from sdrradar.dd.grid import Region
from sdrradar.processing.correlation.circular import CircularCorrelator
from tests.support import error_db, lines_of, white

RATE, L = 1e6, 10_000
PASSIVE = {"sample_rate": RATE, "duration": L / RATE, "max_delay": 50e-6, "max_doppler": 1e3}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def noise(count, seed=0):
    return white(np.random.default_rng(seed), count)


def tone(hertz, count, rate=RATE):
    return np.exp(2j * np.pi * hertz * np.arange(count) / rate)


def saved(name, samples):
    np.asarray(samples, np.complex64).tofile(name)
    return name


def strongest(results, rate=RATE, step=50):
    firsts = [each.detections[0] for each in results]
    return [(round(d.delay_s * rate), round(d.doppler_hz / step) * step) for d in firsts]


def passive(count=3 * L):
    """What is heard, with an echo at lag 20 and 500 Hz, and what was sent."""
    sent = 0.1 * np.fft.ifft(np.fft.fft(noise(count)) * (abs(np.fft.fftfreq(count)) < 0.25))
    return sent + 0.1 * np.roll(sent, 20) * tone(500, count) + 0.002 * noise(count, 1), sent


def test_channels_of_a_raw_file_and_of_an_arrays_rows():
    both = np.stack(passive())
    np.save("rows.npy", both)
    options = PASSIVE | {"reference_channel": 1, "clutter": "static"}
    assert strongest(replay("rows.npy", **options)) == [(20, 500)] * 3
    assert strongest(replay(saved("a.cf32", both.T), channels=2, **options)) == [(20, 500)] * 3
    with pytest.raises(InputError, match="with --channels"):
        next(replay("a.cf32", **options))


@pytest.mark.parametrize(("length", "frames"), [(3 * L - 100, 3), (3 * L - 1000, 2), (L + 9, 1)])
def test_a_shorter_recorded_reference_serves_over_the_common_length(length, frames, caplog):
    heard, sent = passive()
    reference = saved("sent.cf32", sent[:length])
    results = replay(saved("a.cf32", heard), reference=reference, **PASSIVE, clutter="static")
    assert strongest(results) == [(20, 500)] * frames
    assert "taken as recorded" in caplog.text


@pytest.mark.parametrize("skew", [2108, -2108, L // 2, -L // 2])
def test_sync_finds_a_skew_of_up_to_half_a_frame(skew):
    heard, sent = passive()
    options = PASSIVE | {"reference": saved("sent.cf32", sent), "clutter": "static"}
    results = list(replay(saved("a.cf32", np.roll(heard, skew)), **options, sync="direct-path"))
    assert strongest(results) == [(20, 500)] * (2 if skew > 0 else 3)
    assert round(results[0].time_s * RATE) == skew


def test_a_recorded_reference_that_repeats_is_not_given_a_far_skew():
    sent = np.tile(passive(2000)[1], 15)
    heard = saved("a.cf32", np.roll(sent, -5) + 0.002 * noise(3 * L, 1))
    results = replay(heard, reference=saved("sent.cf32", sent), **PASSIVE, sync="direct-path")
    assert round(next(results).time_s * RATE) == -5


@pytest.mark.parametrize("doppler", [750, -625])
def test_one_period_of_a_repeating_code_holds_all_of_a_late_echo(doppler):
    code = np.repeat(np.random.default_rng(0).choice([-1.0, 1], 2000), 2)
    heard = saved("a.cf32", 0.1 * np.roll(code, 2500) * tone(doppler, 4000) + 0.2 * noise(4000))
    options = {"sample_rate": RATE, "delay_period": 4e-3, "max_doppler": 2e3}
    (result,) = replay(heard, reference=saved("code.cf32", code), **options)
    assert strongest([result], step=125) == [(2500, doppler)]
    assert abs(result.detections[0].gain) == pytest.approx(0.1, rel=0.1)


def test_the_circular_map_is_its_defining_sum():
    sent, heard = (noise(60, seed).astype(np.complex64) for seed in (0, 1))
    region, n = Region(range(-3, 58), range(-5, 4)), np.arange(60)
    wanted = [
        [
            np.vdot(np.roll(sent, k), heard * np.exp(-1j * np.pi * shift * (n - k - 30) / 60))
            for k in region.lags
        ]
        for shift in region.bins
    ]
    found = CircularCorrelator(sent, region)(heard, 0)
    assert error_db(found, np.array(wanted) / np.vdot(sent, sent)) < -100


@pytest.mark.parametrize("axis", ["rows", "columns"])
def test_a_matrix_of_pulses_gives_the_period_and_the_doppler(axis, sdrradar):
    pulse = 0.5 * np.exp(0.5j * np.pi * np.arange(-32, 32) ** 2 / 64)
    train = 0.1 * np.roll(np.tile(np.pad(pulse, (0, 192)), 64), 30) * tone(400, 2**14)
    matrix = (train + 0.01 * noise(2**14)).reshape(64, 256)
    savemat("a.mat", {"rx": matrix if axis == "rows" else matrix.T, "fs": RATE})
    reference = saved("pulse.cf32", pulse)
    assert strongest(replay("a.mat", reference=reference, pulses=axis)) == [(30, 400)]
    assert strongest(replay("a.mat", reference=pulse, pulses=axis)) == [(30, 400)]
    options = ["--reference", reference, "--duration", "16.384ms", "--headless"]
    status, _, err = sdrradar("replay", "a.mat", *options)
    assert (status, "--pulses" in err) == (2, True)


@pytest.mark.parametrize("length", [1, 700, 2 * L])
def test_a_carrier_alone_gives_velocities_and_no_range(length, sdrradar):
    saved(
        "a.cf32", 0.3 + 0.02 * tone(730, 2 * L) + 0.005 * tone(-1510, 2 * L) + 0.01 * noise(2 * L)
    )
    options = ["--reference", saved("one.cf32", np.ones(length)), "--sample-rate", RATE]
    options += ["--duration=10ms", "--clutter=static", "--headless", "--json"]
    _, out, err = sdrradar("replay", "a.cf32", *options)
    assert [
        [(each["range_m"], round(each["doppler_hz"], -1)) for each in line["detections"]]
        for line in lines_of(out)
    ] == [[(0, 730), (0, -1510)]] * 2
    assert "no range" in err


def sweep(time):
    """A real chirp from 16 to 22 kHz, in the first 10 ms of every 25."""
    time = time % 0.025
    return (
        np.cos(2 * np.pi * (16e3 + 3e5 * time) * time)
        * np.sin(100 * np.pi * time) ** 2
        * (time < 0.01)
    )


def test_a_moving_echo_of_real_sound_has_one_sign_and_its_true_speed():
    time, speed, sound = np.arange(48000) / 48e3, -0.02, 343
    heard = 0.1 * sweep(time - 2 * (1.5 - speed * (time - 0.25)) / sound) + 1e-3 * noise(48000).real
    heard[30_000] = np.nan
    wavfile.write("a.wav", 48000, heard.astype(np.float32))
    options = {"duration": 0.5, "delay_period": 0.025, "propagation_speed": sound}
    options["reference"] = sweep(time[:480])
    results = list(replay("a.wav", **options))
    (found,) = results[0].detections
    assert (found.range_m, found.velocity_mps) == pytest.approx((1.5, speed), rel=0.02)
    assert results[0].map.carrier_hz == pytest.approx(19e3, rel=0.01)
    assert [each.levels.invalid for each in results] == [0, 1]
    same = sdrradar.process(heard, sample_rate=48e3, **options)[0].map.ambiguity
    np.testing.assert_array_equal(same, results[0].map.ambiguity)


def test_a_baseband_probe_on_a_carrier_in_real_samples():
    options = {"bandwidth": 4e3, "sample_rate": 48e3, "duration": 0.2, "delay_period": 0.01}
    sent = np.tile(sdrradar.waveform(**options), 2)
    heard = (np.roll(sent, 240) * tone(12e3 - 20, len(sent), 48e3)).real
    results = sdrradar.process(heard + 0.1 * noise(len(sent)).real, carrier=12e3, **options)
    assert strongest(results, 48e3, 1) == [(240, -20)] * 2
    assert [len(each.detections) for each in results] == [1, 1]


def test_two_real_tracks_are_a_reference_and_its_echo():
    sound = 0.1 * noise(2880).real
    wavfile.write("a.wav", 48000, np.stack([sound, 0.3 * np.roll(sound, 40)], 1))
    results = replay("a.wav", real=True, reference_channel=0, channel=1)
    assert strongest(results, 48e3) == [(40, 0)] * 3


def test_a_real_code_stays_as_it_is_against_complex_samples():
    code = np.random.default_rng(0).choice([-1.0, 1], 500)
    np.save("code.npy", code)
    heard = saved("a.cf32", np.roll(np.tile(code, 20), 7) * tone(-300, L) + noise(L))
    (result,) = replay(heard, reference="code.npy", sample_rate=RATE)
    assert abs(result.detections[0].gain) == pytest.approx(1, abs=0.05)


def test_a_loudspeakers_chirp_in_a_room(public_data, caplog):
    folder = public_data / "real/acoustic_echo"
    options = {"reference": folder / "chirp.wav", "delay_period": 1, "propagation_speed": 343}
    with caplog.at_level(logging.WARNING):
        (result,) = replay(folder / "echoes.wav", frames=1, **options)
    (level,) = result.map.snr_db()
    direct, echo = level.argmax(), 13_800 + level[13_800:].argmax()
    assert (direct, echo - direct) == (13_313, 988)
    assert level[direct] - level[echo] == pytest.approx(2.2, abs=0.5)
    assert result.map.range_m[988] == pytest.approx(3.53, abs=0.01)
    assert result.map.carrier_hz == pytest.approx(8e3, rel=0.01)
    assert "--no-real" in caplog.text


def test_a_carrier_alone_has_a_spectrogram(sdrradar):
    saved("a.cf32", 0.1 * tone(-40, 2000, 1e3) + 0.01 * noise(2000))
    options = ["--reference", saved("one.cf32", np.ones(100)), "--sample-rate=1kHz"]
    assert sdrradar("spectrogram", "a.cf32", *options, "--window=0.2", "-o", "s.npz")[0] == 0
    with np.load("s.npz") as found:
        peaks = found["velocity_mps"][found["power_db"].argmax(axis=0)]
    assert peaks == pytest.approx(-40 * 0.2998 / 2, abs=0.15)
