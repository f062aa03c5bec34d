import csv
import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

from sdrradar import replay
from tests.support import SMALL_FLAGS, WAVEFORMS, lines_of, plan_of


def test_json_csv_map_and_picture_agree(sdrradar):
    outputs = ["--json", "--csv", "d.csv", "--save-map", "m.npz", "--save-picture", "m.png"]
    status, out, _ = sdrradar("--headless", "--frames", 2, "--scene", "paper-one", *outputs)
    lines = lines_of(out)
    assert (status, [line["frame"] for line in lines]) == (0, [0, 1])
    (found,) = lines[1]["detections"]
    wanted = {
        "delay_s": 1.25e-6,
        "doppler_hz": -350,
        "range_m": 187.4,
        "velocity_mps": -52.5,
        "snr_db": 40,
    }
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, rel=0.01)

    with Path("d.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {key: float(rows[1][key]) if rows[1][key] else None for key in found} == found

    saved = np.load("m.npz")
    row, column = np.unravel_index(np.abs(saved["ambiguity"]).argmax(), saved["ambiguity"].shape)
    assert (saved["doppler_hz"][row], saved["delay_s"][column]) == pytest.approx((-350, 1.25e-6))
    assert (np.diff(saved["doppler_hz"]) > 0).all()
    assert imread("m.png").shape[:2] == (750, 1350)


def test_an_output_is_replaced_only_when_asked(sdrradar):
    Path("d.csv").write_text("precious")
    run = ["--headless", "--frames", 1, *SMALL_FLAGS, "--csv", "d.csv"]
    assert (sdrradar(*run)[0], Path("d.csv").read_text()) == (2, "precious")
    assert (sdrradar(*run, "--overwrite")[0], Path("d.csv").read_text()[:5]) == (0, "frame")


@pytest.mark.parametrize(
    ("snr_db", "options", "status"), [(30, [], 0), (3, [], 1), (30, ["--range-offset", 400], 1)]
)
def test_scoring_sets_the_exit_status(sdrradar, snr_db, options, status):
    Path("s.toml").write_text(f"[[target]]\nrange_m = 900\nvelocity_mps = -30\nsnr_db = {snr_db}")
    found = sdrradar(
        "--headless", "--frames", 5, *SMALL_FLAGS, "--scene", "s.toml", "--score", *options
    )
    assert (found[0], ["PASS", "FAIL"][status] in found[2]) == (status, True)


@pytest.mark.parametrize(
    ("scene", "said"),
    [
        ("[leakage]\ngain_db = 6\n[faults]\nadc_bits = 12", "may be clipping"),
        ("noise_dbfs = -150\n[faults]\nadc_bits = 12", "receiver is silent"),
        ("[leakage]\nsnr_db = -20", "No lock"),
        ("[[target]]\nrange_m = 20000\nsnr_db = 30", "outside the window"),
        ("[settings]\ncarrier = 2.45", "Check the unit of --carrier"),
    ],
)
def test_trouble_is_reported_once(sdrradar, scene, said):
    Path("s.toml").write_text(scene)
    status, _, err = sdrradar("--headless", "--frames", 4, *SMALL_FLAGS, "--scene", "s.toml")
    assert (status, err.count(said)) == (0, 1)


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_a_written_probe_is_the_frame_and_replays_at_zero_range(sdrradar, waveform):
    for name in ("p.cf32", "p.npy", "p.sigmf-meta"):
        assert sdrradar("waveform", *SMALL_FLAGS, "--waveform", waveform, "-o", name)[0] == 0
    frame = plan_of(bandwidth=1e6, duration=10e-3, waveform=waveform).probe.frame
    assert np.abs(frame).max() == pytest.approx(1)
    np.testing.assert_array_equal(np.fromfile("p.cf32", "<c8"), frame)
    np.testing.assert_array_equal(np.load("p.npy"), frame)
    (result,) = replay("p.sigmf-meta")
    assert [(each.range_m, each.velocity_mps) for each in result.detections] == [
        pytest.approx((0, 0), abs=1)
    ]


def test_the_waveforms_figures_and_plot(sdrradar):
    figures = json.loads(sdrradar("waveform", "--json", "--plot", "p.png")[1])
    wanted = {
        "range_resolution_m": 37.47,
        "velocity_resolution_mps": 7.495,
        "unambiguous_range_m": 14_990,
        "unambiguous_velocity_mps": 749.5,
        "papr_db": 29.1,
        "energy_db": -29.1,
        "occupied_bandwidth_hz": 4.127e6,
        "link_rate_bytes_per_s": 32e6,
    }
    assert {key: figures[key] for key in wanted} == pytest.approx(wanted, rel=3e-3)
    assert imread("p.png").std() > 0.1


def test_a_design_prints_options_that_give_it(sdrradar):
    window = ["--max-range", "3km", "--max-velocity", 90, "--carrier", "2.45GHz"]
    table = sdrradar("waveform", "--range-resolution", 70, "--velocity-resolution", 3.3, *window)[1]
    grid = next(line for line in table.splitlines() if line.startswith("Grid")).split()[1:]
    figures = json.loads(sdrradar("waveform", "--json", *grid, *window)[1])
    assert 60 < figures["range_resolution_m"] <= 70
    assert 2.9 < figures["velocity_resolution_mps"] <= 3.3
