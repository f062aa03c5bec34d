"""`sdrradar doctor --radio`: each figure against what was injected, and the report."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from sdrradar.diagnostics.selftest import analysis
from sdrradar.diagnostics.selftest.frames import split_frames
from sdrradar.diagnostics.selftest.image import measure_images
from sdrradar.diagnostics.selftest.phase_noise import measure_phase_noise
from sdrradar.runs.pipeline import Pipeline
from tests.air import BENCH, Air
from tests.diagnostics.support import as_json, scene_file
from tests.support import SMALL, SMALL_FLAGS, plan_of

DOCTOR = ["doctor", "--radio", "emulator", *SMALL_FLAGS, "--seconds", "0.2"]


@pytest.fixture
def examine(sdrradar):
    """Tests a scene. Returns the report's figures, and the kinds of its findings."""

    def examine(*options, gain_db=-20, status=0, faults=None, **tables):
        faults = {"latency_s": 1.2345e-3} | (faults or {})
        scene = scene_file(leakage={"gain_db": gain_db}, faults=faults, **tables)
        report = as_json(sdrradar, *DOCTOR, "--scene", scene, *options, status=status)
        return report["figures"], [each["kind"] for each in report["findings"]]

    return examine


def loop_noise_db(offset, level_db):
    return level_db + 10 * np.log10((1 + 1e3 / offset) / (1 + (offset / 1e5) ** 2))


def test_a_perfect_radio_shows_only_its_noise(examine):
    figures, kinds = examine("--tx-gain", "-5", "--rx-gain", "3")
    energy = np.sum(np.abs(plan_of(waveform="spread-pulsone", **SMALL).probe.frame) ** 2)
    assert figures["noise"]["floor_dbfs"] == pytest.approx(-57, abs=0.1)
    assert figures["leakage"]["gain_db"] == pytest.approx(-22, abs=0.05)
    assert figures["leakage"]["snr_db"] == pytest.approx(35 + 10 * np.log10(energy), abs=0.15)
    assert figures["leakage"]["distortion_db"] is None
    assert (figures["rate"]["sustained_hz"], figures["rate"]["gaps"]) == (2e6, 0)
    assert not figures["phase_noise"]["is_seen"]
    assert figures["phase_noise"]["rms_deg"] < 0.5
    (image,) = figures["images"]
    assert not image["is_seen"]
    assert image["rejection_db"] == pytest.approx(figures["leakage"]["snr_db"] - 13, abs=0.5)
    assert np.abs(figures["response"]["gains_db"]).max() < 0.1
    assert kinds == ["noise"]


@pytest.mark.parametrize("others", [{}, {"packets": [{"level_db": 30, "duty": 0.15}]}])
def test_phase_noise_is_measured_beside_distortion_and_packets(examine, others):
    faults = {"loop_noise_deg": 1, "compression_db": 0.5, "dc_dbfs": -45}
    figures, kinds = examine(faults=faults, **others)
    noise, level = figures["phase_noise"], 10 * np.log10(np.radians(1) ** 2 / (np.pi * 1e5))
    for band in noise["sidebands"]:
        assert band["is_seen"]
        assert band["dbc_per_hz"] == pytest.approx(loop_noise_db(band["offset_hz"], level), abs=1.2)
    offsets = np.geomspace(noise["low_hz"], noise["high_hz"], 1000)
    variance = 2 * np.trapezoid(10 ** (loop_noise_db(offsets, level) / 10), offsets)
    assert noise["rms_deg"] == pytest.approx(np.degrees(variance**0.5), rel=0.07)
    assert figures["noise"]["floor_dbfs"] == pytest.approx(-60, abs=0.3)
    assert figures["noise"]["dc_dbfs"] == pytest.approx(-45, abs=0.3)
    assert figures["noise"]["busy"] == pytest.approx(0.15 * len(others), abs=0.04)
    assert kinds == ["busy"] * len(others) + ["phase-noise", "noise"]


def test_image_response_and_crystal(examine):
    faults = {"iq_gain_db": 1.2, "iq_phase_deg": 3, "crystal_ppm": 2, "filter_bandwidth_hz": 8e5}
    faults |= {"ring_db": -20, "ring_delay_s": 3e-6}
    figures, kinds = examine("--max-offset", "3ppm", faults=faults)
    skew = 10 ** (1.2 / 20) * np.exp(1j * np.radians(3))
    receiver, transmitter = figures["images"]
    assert receiver["rejection_db"] == pytest.approx(
        20 * np.log10(abs((1 + skew) / (1 - skew))), abs=0.3
    )
    assert not transmitter["is_seen"]
    assert figures["leakage"]["offset_hz"] == pytest.approx(2000, abs=1)
    assert figures["leakage"]["clock_ppm"] == pytest.approx(-2, abs=0.3)

    def gain_db(offsets):
        filters = signal.freqs(*signal.butter(3, 1, analog=True), offsets / 4e5)[1] ** 2
        return 20 * np.log10(np.abs(filters * (1 + 0.1 * np.exp(-6e-6j * np.pi * offsets)) / 1.1))

    response = figures["response"]
    assert response["gains_db"] == pytest.approx(gain_db(np.array(response["offsets_hz"])), abs=0.4)
    assert gain_db(np.array([response["width_hz"] / 2])) == pytest.approx(-3, abs=0.2)
    assert {"image", "response"} <= set(kinds)


def test_distortion_and_gaps(examine):
    figures, kinds = examine(faults={"compression_db": 4, "drops_per_second": 15})
    sent = plan_of(waveform="spread-pulsone", **SMALL).probe.frame.astype(complex)
    bent = sent / (1 + (10**0.8 - 1) * np.abs(sent) ** 4) ** 0.25
    # Any filter's doing is the response, and not distortion.
    delayed = np.stack([np.roll(sent, lag) for lag in range(-4, 9)], axis=1)
    linear = delayed @ np.linalg.lstsq(delayed, bent)[0]
    expected = 20 * np.log10(np.linalg.norm(bent - linear) / np.linalg.norm(linear))
    assert figures["leakage"]["distortion_db"] == pytest.approx(expected, abs=1)
    rate = figures["rate"]
    assert rate["dropped_samples"] >= 2**14 * rate["gaps"] > 0
    assert rate["sustained_hz"] == pytest.approx(2e6 - rate["dropped_samples"] / rate["seconds"])
    assert kinds[:2] == ["rate", "distortion"]


@pytest.mark.parametrize(
    ("scene", "kind"),
    [
        ({"gain_db": 2, "faults": {"adc_bits": 12}}, "clipping"),
        ({"noise_dbfs": -72, "faults": {"adc_bits": 12}}, "rounding"),
        ({"carrier": [{"offset_hz": 2e5, "level_db": 20}]}, "carrier"),
    ],
)
def test_the_limit_is_named_first(examine, scene, kind):
    assert examine(**scene)[1][0] == kind


def test_a_mover_is_not_taken_for_phase_noise_and_bursts_are_no_fault(examine):
    figures, kinds = examine(
        "--burst", "2", target=[{"range_m": 0, "doppler_hz": 1030, "gain_db": -50}]
    )
    assert not figures["phase_noise"]["is_seen"]
    assert kinds == ["noise", "movement"]


def test_signals_made_without_the_emulator():
    """With a transmitter's image, which the emulator lacks, and an offset to tell it by."""
    air = Air(6, **SMALL)
    air.spectrum = np.fft.fft(air.sent + 0.01 * air.sent.conj()) / np.linalg.norm(air.sent)
    air.path(80, doppler=170).loop_noise(-92)
    pipeline = Pipeline(plan_of(**BENCH, **air.options))
    splits, _ = split_frames(pipeline, [air.samples()], 6)
    receiver, transmitter = measure_images(splits)
    assert (receiver.is_seen, transmitter.rejection_db) == (False, pytest.approx(40, abs=0.3))
    for band in measure_phase_noise(splits, air.rate, 1e6).sidebands[1:]:
        assert band.dbc_per_hz == pytest.approx(loop_noise_db(band.offset_hz, -92), abs=1)


def test_the_summary_the_picture_and_the_report(sdrradar):
    arguments = [*DOCTOR, "--scene", scene_file(leakage={"gain_db": -30}), "--report", "r.json"]
    status, out, errors = sdrradar(*arguments, "--plot", "test.svg")
    assert (status, "r.json" in errors) == (0, True)
    assert "Phase noise  below what can be seen" in out
    assert "The limit    Thermal noise" in out
    assert "room for 1" in out
    assert "Upper bound" in Path("test.svg").read_text()
    text = Path("r.json").read_text("utf-8")
    report = json.loads(text)
    assert (report["version"], report["outcome"]) == (1, "complete")
    assert report["software"]["numpy"] == np.__version__
    assert (report["asked"]["tx_gain"], report["read_back"]["tx_gain"]) == (None, 0)
    status, _, errors = sdrradar(*arguments)
    assert (status, "--overwrite" in errors, Path("r.json").read_text("utf-8")) == (2, True, text)


def test_without_lock_the_rest_is_saved_under_a_new_name_each_time(examine, monkeypatch):
    monkeypatch.setattr("time.strftime", lambda *_: "now")
    for _ in range(2):
        figures, kinds = examine(gain_db=-200, status=1)
    assert (figures["leakage"], kinds) == (None, ["lock"])
    assert figures["noise"]["floor_dbfs"] == pytest.approx(-60, abs=0.1)
    for name in ("now.json", "now-2.json"):
        assert "no lock" in json.loads(Path(name).read_text("utf-8"))["error"]


def test_a_fault_in_the_analysis_still_leaves_a_report(examine, monkeypatch):
    monkeypatch.setattr(analysis, "measure_images", lambda splits: 1 / 0)
    monkeypatch.delenv("SDRRADAR_TRACEBACK", raising=False)
    figures, _ = examine("--report", "r.json", status=1)
    assert figures["leakage"]["gain_db"] == pytest.approx(-20, abs=0.05)
    assert "ZeroDivisionError" in json.loads(Path("r.json").read_text("utf-8"))["error"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--radio made:up", "needs --carrier"),
        ("--radio made:up --carrier 2.45GHz", "no radio called"),
        ("--carrier 2.45GHz", "Add --radio"),
        ("--radio emulator --seconds 0", "--seconds must be"),
        ("--radio emulator --report none/r.json", "no folder"),
        ("--config listen.toml", "receive-only"),
    ],
)
def test_bad_input_is_named_and_leaves_no_report(sdrradar, arguments, cause):
    Path("listen.toml").write_text('version = 1\nradio = "emulator"\nreceive-only = true')
    status, _, errors = sdrradar("doctor", *SMALL_FLAGS, *arguments.split())
    assert (status, list(Path().glob("*.json"))) == (2, [])
    assert cause in errors
