"""The published answers in other people's RF recordings."""

import numpy as np
import pytest

from sdrradar import replay
from tests.support import lines_of


@pytest.mark.parametrize(("name", "after", "down_db"), [("28", 17, 16), ("27", 14, 7)])
def test_a_buildings_echo_is_in_the_map(public_data, name, after, down_db):
    folder = public_data / "real/usrp_building"
    options = {"format": "cf32", "sample_rate": 56e6, "delay_period": 36e-6}
    (result,) = replay(
        folder / f"rx_samps_{name}.bin", reference=folder / "ref_chirp.cf32", **options
    )
    (level,) = result.map.snr_db()
    assert level.argmax() == 159
    assert level[169:].argmax() + 10 == after
    assert level[159] - level[159 + after] == pytest.approx(down_db, abs=1)


@pytest.mark.parametrize(
    ("prn", "wanted"), [("12", [(3408, -250)]), ("25", [(2338, 1650)]), ("01", [])]
)
def test_gps_satellites_are_the_strongest_detections(public_data, prn, wanted):
    folder = public_data / "real/gps_off_air"
    options = {"format": "cf32", "sample_rate": 4e6, "max_doppler": 5e3, "max_delay": 1e-3}
    (result,) = replay(
        next(folder.glob("GPS*")), reference=folder / f"ref_prn{prn}.cf32", **options
    )
    assert [
        (round(d.delay_s * 4e6), round(d.doppler_hz / 50) * 50) for d in result.detections[:1]
    ] == wanted


def test_a_pluto_capture_from_matlab_peaks_at_lag_91(public_data, sdrradar):
    variables = ["--variable", "received_data", "--reference-variable", "tx_waveform"]
    path = public_data / "real/pluto_lfm/Scene4.mat"
    _, out, _ = sdrradar("replay", path, *variables, "--headless", "--json", "--save-map", "m.npz")
    assert [round(line["detections"][0]["delay_s"] * 60.5e6) for line in lines_of(out)] == [91] * 10
    assert np.abs(np.load("m.npz")["ambiguity"]).max(axis=0).argmax() == 91


def test_sync_locks_on_every_capture_of_a_real_pluto(public_data):
    variables = {"variable": "received_data", "reference_variable": "tx_waveform"}
    path = public_data / "real/pluto_lfm/Scene4.mat"
    results = list(replay(path, **variables, sync="direct-path"))
    assert [round(each.sync.delay_s * 60.5e6) for each in results] == [91] * 10
    assert max(abs(each.detections[0].range_m) for each in results) < 1


@pytest.mark.parametrize("name", ["24", "26", "27", "28"])
def test_sync_takes_the_direct_path_and_not_the_building(public_data, name):
    folder = public_data / "real/usrp_building"
    options = {"format": "cf32", "sample_rate": 56e6, "delay_period": 36e-6, "sync": "direct-path"}
    (result,) = replay(
        folder / f"rx_samps_{name}.bin", reference=folder / "ref_chirp.cf32", **options
    )
    assert round(result.sync.delay_s * 56e6) == 159
