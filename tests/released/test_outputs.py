"""The JSON keys, the CSV columns and the files that commands write."""

import csv
import json

import numpy as np
import pytest

from tests.released.support import (
    DETECTION_KEYS,
    LEVELS_KEYS,
    RECORDINGS,
    RESULT_KEYS,
    SMALL_FLAGS,
    SYNC_KEYS,
    TRACK_KEYS,
    V1,
    assert_holds,
    lines_of,
    words,
)

COLUMNS = (
    "frame,time_s,range_m,velocity_mps,delay_s,doppler_hz,snr_db,range_error_m,velocity_error_mps,"
    "delay_error_s,doppler_error_hz,gain_re,gain_im,gain_error,ambiguous"
)
LIVE = ["live", "--scene", V1 / "every-key.toml", "--frames", "5", "--headless", "--json"]
REPLAY = ["replay", V1 / "every-key", "--headless", "--json"]


@pytest.mark.parametrize("command", [LIVE, REPLAY], ids=["live", "replay"])
def test_a_line_has_every_key(sdrradar, command):
    line = lines_of(sdrradar(*command)[1])[-1]
    assert line.keys() >= RESULT_KEYS
    assert line["detections"][0].keys() >= DETECTION_KEYS
    assert line["tracks"][0].keys() >= TRACK_KEYS
    assert line["sync"].keys() >= SYNC_KEYS
    assert line["levels"].keys() >= LEVELS_KEYS
    assert (line["frame"], line["estimator"], line["fell_back"]) == (4, "fit", False)


def test_sync_is_null_without_sync(sdrradar):
    assert lines_of(sdrradar(*REPLAY, "--sync", "none", "--frames", "1")[1])[0]["sync"] is None


def test_the_csv_begins_with_the_released_columns_and_has_a_row_a_detection(sdrradar, tmp_path):
    lines = lines_of(sdrradar(*REPLAY, "--csv", "found.csv")[1])
    header, *rows = csv.reader((tmp_path / "found.csv").read_text().splitlines())
    columns = COLUMNS.split(",")
    assert header[: len(columns)] == columns
    wanted = [
        [(line | each)[key] for key in columns] for line in lines for each in line["detections"]
    ]
    assert [[float(cell) for cell in row[: len(columns)]] for row in rows] == wanted


def test_a_new_recording_has_the_documented_keys_and_replays_exactly(sdrradar, tmp_path):
    live = sdrradar(*LIVE, "--record", "run")[1]
    assert lines_of(sdrradar("replay", "run", "--headless", "--json")[1]) == lines_of(live) != []
    meta = json.loads((tmp_path / "run.sigmf-meta").read_text("utf-8"))
    names = ("version", "settings", "scene", "scene_time_s")
    assert meta["global"].keys() >= {f"sdrradar:{name}" for name in names}
    assert meta["global"]["core:datatype"] == "cf32_le"
    assert meta["captures"][0].keys() >= words("core:global_index sdrradar:elapsed_samples")


def test_info(sdrradar):
    path = RECORDINGS / "spread-pulsone-bursts"
    capture = {"carrier_hz": 2.45e9, "separate": False}
    wanted = {
        "path": str(path),
        "kind": "SigMF, ci16_le",
        "samples": 58235,
        "channels": 1,
        "sample_rate_hz": 2e6,
        "sample_rate_origin": "the metadata",
        "carrier_hz": 2.45e9,
        "carrier_origin": "the metadata",
        "duration_s": pytest.approx(0.0291175),
        "lost_samples": 34728,
        "captures": [
            capture | {"start": 0, "length": 30808, "time_index": 0, "extension": {}},
            capture | {"start": 30808, "length": 27427, "time_index": 65536, "extension": {}},
        ],
        "extension": {"version": 1, "settings": {"spread_root": 631}},
        "warnings": [],
    }
    assert_holds(json.loads(sdrradar("info", path, "--json")[1]), wanted)


def test_waveform_figures_and_defaults(sdrradar):
    wanted = {
        "bandwidth_hz": 4e6,
        "duration_s": 0.02,
        "delay_period_s": 1e-4,
        "sample_rate_hz": 8e6,
        "carrier_hz": 1e9,
        "delay_cells": 400,
        "doppler_cells": 200,
        "frame_samples": 160_000,
        "range_resolution_m": 37.474,
        "velocity_resolution_mps": 7.4948,
        "max_range_m": 13490.7,
        "max_velocity_mps": 599.58,
        "unambiguous_range_m": 14989.6,
        "unambiguous_velocity_mps": 749.48,
        "papr_db": 29.086,
        "energy_db": -29.086,
        "occupied_bandwidth_hz": 4.12e6,
        "link_rate_bytes_per_s": 32e6,
    }
    found = json.loads(sdrradar("waveform", "--json")[1])
    assert (found["waveform"], found["spread_root"]) == ("pulsone", None)
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, rel=1e-3)


def test_waveform_and_convert_write_the_same_samples_in_each_format(sdrradar, tmp_path):
    for name in ("probe.cf32", "probe.npy", "probe.sigmf-meta"):
        assert sdrradar("waveform", *SMALL_FLAGS, "-o", name)[0] == 0
    assert sdrradar("convert", "probe.npy", "-o", "copy.cf32")[0] == 0
    assert sdrradar("convert", "probe.npy", "-o", "copy", "--sample-rate", "400kHz")[0] == 0
    samples = np.load(tmp_path / "probe.npy")
    assert samples.shape == (2000,)
    for name in ("probe.cf32", "probe.sigmf-data", "copy.cf32", "copy.sigmf-data"):
        assert np.array_equal(np.fromfile(tmp_path / name, "<c8"), samples)
