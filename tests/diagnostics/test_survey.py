"""`sdrradar survey`, on the emulator, on made-up receivers and on real Wi-Fi."""

from pathlib import Path

import numpy as np
import pytest

from sdrradar.diagnostics import listening
from sdrradar.diagnostics.survey.bands import Band, band_to_survey
from sdrradar.emulator.loopback import Emulator
from sdrradar.errors import InputError, RadioError
from tests.diagnostics.support import Receiver, as_json, scene_file

SURVEY = ["survey", "--bandwidth", "1MHz", "--dwell", "20ms"]
BAND = ["--from", "2400MHz", "--to", "2405MHz"]


def channels(survey, low, high):
    """The busy shares and mean levels between two frequencies in MHz."""
    frequency, busy, mean = (
        np.array(survey["channels"][key], float) for key in ("frequency_hz", "busy", "mean_db")
    )
    inside = (frequency > low * 1e6) & (frequency < high * 1e6)
    return busy[inside], mean[inside]


def packets(megahertz, width, **keys):
    return {"frequency_hz": megahertz * 1e6, "bandwidth_hz": width * 1e6} | keys


@pytest.fixture
def on(monkeypatch):
    """Has a made-up receiver stand in for any radio, and returns the option that names it."""

    def on(receiver):
        monkeypatch.setattr(listening, "open_radio", lambda spec: receiver)
        return "--radio=made:up"

    return on


def test_it_finds_what_the_scene_holds_and_never_transmits(sdrradar, monkeypatch):
    monkeypatch.setattr(Emulator, "transmit", lambda *_: pytest.fail("it transmitted"))
    scene = scene_file(
        faults={"dc_dbfs": -20, "iq_gain_db": 0.1, "nan_per_second": 50},
        packets=[packets(2401, 2, level_db=30, duty=0.2)],
        # The first lies exactly on a tuning's DC. The last follows the tuning, as a spur does.
        carrier=[
            {"frequency_hz": 2402.0625e6, "level_db": 0},
            {"frequency_hz": 2404.6e6, "level_db": 35},
            {"offset_hz": 3e5, "level_db": 10},
        ],
    )
    survey = as_json(sdrradar, *SURVEY, *BAND, "--scene", scene, "--carrier", "2401MHz")
    assert survey["noise_dbfs"] == pytest.approx(-60, abs=0.2)
    busy, mean = channels(survey, 2400.1, 2401.9)
    assert busy.mean() == pytest.approx(0.2, abs=0.035)  # Each packet seems a segment longer.
    assert mean.mean() == pytest.approx(30 + 10 * np.log10(0.2), abs=0.5)
    assert np.median(channels(survey, 2402.3, 2404.3)[1]) == pytest.approx(0, abs=0.2)
    assert [list(each.values()) for each in survey["carriers"]] == [
        [pytest.approx(2402.0625e6, abs=200), pytest.approx(0, abs=0.5)],
        [pytest.approx(2404.6e6, abs=200), pytest.approx(35, abs=0.5)],
    ]
    assert survey["spur_offsets_hz"] == [pytest.approx(3e5, abs=200)]
    assert 2402.6e6 < survey["quietest"]["carrier_hz"] < 2404e6
    assert survey["given"]["loss_db"] == pytest.approx(-10 * np.log10(0.8), abs=0.4)
    assert (survey["complete"], survey["warnings"]) == (True, [])


def test_the_floor_comes_from_the_little_of_the_band_that_is_ever_quiet(sdrradar):
    scene = scene_file(packets=[packets(2402, 5.2, level_db=20, duty=1)])
    survey = as_json(sdrradar, *SURVEY, *BAND, "--scene", scene)
    assert survey["noise_dbfs"] == pytest.approx(-60, abs=0.5)
    assert channels(survey, 2400, 2404.5)[0].min() > 0.95
    assert 2404.3e6 <= survey["quietest"]["carrier_hz"] <= 2405e6 - 0.515e6
    assert "Even the quietest carrier is busy" in survey["warnings"][0]


def test_rare_strong_packets_are_preferred_to_a_steady_hiss(sdrradar):
    others = [packets(2401, 3, level_db=4, duty=1), packets(2404, 3, level_db=35, duty=0.1)]
    survey = as_json(sdrradar, *SURVEY, *BAND, "--scene", scene_file(packets=others))
    assert survey["quietest"]["carrier_hz"] > 2402.9e6


def test_the_chart_ends_with_a_carrier_to_paste_and_a_picture_is_kept(sdrradar):
    scene = scene_file(carrier=[{"frequency_hz": 864e6, "level_db": 20}])
    arguments = [*SURVEY, "--carrier", "868MHz", "--scene", scene, "--plot", "band.svg"]
    status, out, _ = sdrradar(*arguments)
    assert status == 0
    assert out.startswith("863 MHz to 870 MHz")
    assert "Steady carrier at 864.000 MHz, 20 dB" in out
    assert max(map(len, out.splitlines())) <= 80
    assert out.split()[-2:] == ["--carrier", "867MHz"]
    assert "Quietest" in Path("band.svg").read_text()
    status, _, errors = sdrradar(*arguments)
    assert (status, "band.svg exists" in errors) == (2, True)


def test_gaps_and_clipping_are_counted(sdrradar):
    scene = scene_file(
        faults={"adc_bits": 12, "drops_per_second": 20},
        carrier=[{"frequency_hz": 2400.2e6, "level_db": 62}],
    )
    survey = as_json(sdrradar, *SURVEY, *BAND, "--scene", scene)
    assert survey["clipped_hz"] == [2400e6, 2400.6875e6]
    assert survey["dropped_samples"] >= 2**14 * survey["gaps"] > 0
    assert ["clipped" in survey["warnings"][0], "lost" in survey["warnings"][1]] == [True, True]
    assert [round(each["frequency_hz"], -4) for each in survey["carriers"]] == [2400.2e6]


def test_a_transient_a_drooping_passband_and_a_coerced_rate_leave_no_mark(sdrradar, on):
    def shape(samples):
        samples[:20_000] *= 100
        droop = 1 - 1.5 * np.fft.fftfreq(len(samples)) ** 2
        return np.fft.ifft(np.fft.fft(samples) * droop)

    radio = on(Receiver(shape=shape, sample_rate=lambda wanted: 1.92e6))
    survey = as_json(sdrradar, *SURVEY, *BAND, radio)
    busy, mean = channels(survey, 2400, 2405)
    assert survey["sample_rate_hz"] == 1.92e6
    assert busy.max() < 0.01
    assert np.abs(mean).max() < 0.5
    assert survey["quietest"]["carrier_hz"] == pytest.approx(2402.5e6, abs=1e6)


def test_tunings_that_a_driver_clamps_are_not_taken_for_quiet(sdrradar, on):
    radio = on(Receiver(carrier=lambda wanted: min(wanted.carrier, 2402e6)))
    survey = as_json(sdrradar, *SURVEY, *BAND, radio)
    assert min(survey["refused_hz"]) == 2402.75e6
    assert np.isnan(channels(survey, 2402.8, 2405)[1]).all()
    assert survey["quietest"]["carrier_hz"] < 2402.3e6


@pytest.mark.parametrize(("stop", "status"), [(KeyboardInterrupt(), 0), (RadioError("lost"), 1)])
def test_what_was_heard_is_shown_when_it_is_cut_short(sdrradar, on, stop, status):
    def hear(tuning, count):
        if tuning.carrier > 2402e6:
            raise stop
        return 0

    receiver = Receiver(hear)
    survey = as_json(sdrradar, *SURVEY, *BAND, on(receiver), status=status)
    assert (survey["complete"], survey["tunings"], receiver.is_closed) == (False, 3, True)


def test_a_silent_receiver_is_not_a_quiet_band(sdrradar, on):
    status, out, errors = sdrradar(*SURVEY, *BAND, on(Receiver(shape=np.zeros_like)))
    assert (status, out) == (1, "")
    assert "No tuning gave usable samples" in errors


@pytest.mark.parametrize("kept", [160_000, 48_000])
def test_real_wifi(sdrradar, on, public_data, kept):
    """At 2412 MHz and 35 dB over the noise. Its packets come back to back, so some are cut out."""
    counts = np.fromfile(public_data / "real/wifi/dot11n_6.5mbps.cs16", "<i2")
    wifi = counts.astype(np.float32).view(np.complex64)[:160_000]
    wifi = wifi - wifi.mean()
    wifi *= np.sqrt(10**-2.5 / np.mean(np.abs(wifi) ** 2))
    wifi[kept:] = 0
    duty = np.mean((np.abs(wifi) ** 2).reshape(-1, 80).mean(axis=1) > 1e-5)
    spectrum = np.fft.fft(wifi) / len(wifi)

    def hear(tuning, count):
        bins = np.fft.fftfreq(64_000, 1 / 64_000) + round((tuning.carrier - 2412e6) / 125)
        passed = spectrum[bins.astype(int) % len(wifi)] * (np.abs(bins) < len(wifi) / 2)
        return np.resize(np.fft.ifft(passed, norm="forward"), count)

    band = ["--from", "2402MHz", "--to", "2428MHz", "--dwell", "8ms"]
    survey = as_json(sdrradar, "survey", *band, on(Receiver(hear)))
    assert survey["noise_dbfs"] == pytest.approx(-60, abs=0.5)
    assert channels(survey, 2405, 2419)[0].mean() == pytest.approx(duty, abs=0.04)
    assert survey["carriers"] == []
    assert 2423.5e6 < survey["quietest"]["carrier_hz"] <= 2428e6 - 2.06e6


def test_the_default_band():
    assert band_to_survey(None, None, 2.45e9, 1e6) == Band(2400e6, 2483.5e6, "2.4 GHz ISM band")
    assert band_to_survey(None, None, 1296e6, 1e6) == Band(1291e6, 1301e6)
    with pytest.raises(InputError, match=r"occupies 4\.12 MHz"):
        band_to_survey(None, None, 434e6, 4e6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--radio made:up", "Say where to listen"),
        ("--from 2.4GHz", "both --from and --to"),
        ("--from 2.5GHz --to 2.4GHz", "--to above --from"),
        ("--from 2.4GHz --to 2400GHz", "tunings, and the limit"),
        ("--dwell 1ms", "--dwell must be from"),
        ("--dwell 100", "--dwell must be from"),
        ("--plot band.txt", "End its name with"),
    ],
)
def test_bad_input_is_named(sdrradar, arguments, cause):
    status, _, errors = sdrradar("survey", *arguments.split())
    assert status == 2
    assert cause in errors


def test_a_played_channel_is_surveyed_round_its_own_carrier(sdrradar):
    np.savez("room.npz", gain=[[0.1 + 0j]], time_s=[0.0], delay_s=[0.0], carrier_hz=434e6)
    survey = as_json(sdrradar, *SURVEY, "--scene", "room.npz")
    assert survey["given"]["carrier_hz"] == 434e6


def test_a_scene_cannot_choose_the_radio(sdrradar):
    scene = scene_file(settings={"radio": "made:up"})
    status, _, errors = sdrradar(*SURVEY, *BAND, "--scene", scene)
    assert status == 2
    assert "a scene cannot set radio" in errors
