"""Version 1 recordings and maps must open in every release, and give what they gave.

The samples are frozen, so the tolerances allow for a better estimator and not for other noise: one
standard error in place, half a dB in level.
"""

import cmath
import json

import numpy as np
import pytest

from sdrradar import Scene
from sdrradar.iq import open_recording
from tests.released.support import RECORDINGS, V1, lines_of

RESULTS = json.loads((V1 / "results.json").read_text("utf-8"))
SCENES = {
    "pulsone": "two-targets",
    "chirp-train": "two-targets",
    "chirp-pair": "two-targets",
    "chirp-two-pair": "two-targets",
    "barker-reference": "two-targets",
    "spread-pulsone-bursts": "leaky-radio",
}
SYNC_TOLERANCES = {
    "snr_db": 0.5,
    "coherence": 1e-3,
    "delay_s": 2e-8,
    "offset_hz": 0.2,
    "phase_rad": 0.02,
    "clock_ppm": 1,
}


@pytest.mark.parametrize("name", SCENES)
def test_a_recording_replays_against_its_truth(sdrradar, name):
    status, _, err = sdrradar("replay", RECORDINGS / name, "--headless", "--score")
    assert (status, "found 8 of 8 in 4 frames, with 0 false" in err) == (0, True)
    with open_recording(RECORDINGS / name) as recording:
        stored = Scene(**recording.extension["scene"])
    assert stored == Scene.load(RECORDINGS / f"{SCENES[name]}.toml")


@pytest.mark.parametrize("name", RESULTS)
def test_a_recording_gives_the_released_results(sdrradar, name):
    path = (RECORDINGS if name in SCENES else V1) / name
    status, out, _ = sdrradar("replay", path, "--headless", "--json", "--score")
    assert status == 0
    for found, wanted in zip(lines_of(out), RESULTS[name], strict=True):
        for key in ("frame", "dropped_samples", "skipped_samples", "estimator"):
            assert found[key] == wanted[key]
        assert found["time_s"] == pytest.approx(wanted["time_s"], abs=1e-7)
        levels = {key: found["levels"][key] for key in wanted["levels"]}
        assert levels == pytest.approx(wanted["levels"], abs=0.05)
        assert_same_sync(found["sync"], wanted["sync"])
        levels = [each["snr_db"] for each in found["detections"]]
        assert levels == sorted(levels, reverse=True)
        for pair in paired(found["detections"], wanted["detections"]):
            assert_same_detection(*pair)
        for pair in paired(found["tracks"], wanted["tracks"]):
            assert_same_place(*pair)


def paired(*lists):
    return zip(*(sorted(each, key=lambda one: one["range_m"]) for each in lists), strict=True)


def assert_same_place(found, wanted):
    for key, error in [("range_m", "range_error_m"), ("velocity_mps", "velocity_error_mps")]:
        assert found[key] == pytest.approx(wanted[key], abs=wanted[error])


def assert_same_detection(found, wanted):
    assert_same_place(found, wanted)
    assert found["snr_db"] == pytest.approx(wanted["snr_db"], abs=0.5)
    assert found["ambiguous"] is wanted["ambiguous"]
    for key in ("range_error_m", "velocity_error_mps"):
        assert found[key] == pytest.approx(wanted[key], rel=0.2)
    gains = [complex(each["gain_re"], each["gain_im"]) for each in (found, wanted)]
    assert cmath.isclose(*gains, rel_tol=0.1)


def assert_same_sync(found, wanted):
    if wanted is None:
        assert found is None
        return
    assert found["locked"] is wanted["locked"]
    for key, tolerance in SYNC_TOLERANCES.items():
        assert found[key] == pytest.approx(wanted[key], abs=tolerance), key


def test_a_saved_map_has_the_released_arrays(sdrradar, tmp_path):
    options = ["--frames=1", "--max-range=6km", "--max-velocity=150", "--save-map=map.npz"]
    assert sdrradar("replay", V1 / "every-key", "--headless", *options)[0] == 0
    with np.load(tmp_path / "map.npz") as found, np.load(V1 / "map.npz") as wanted:
        for key in wanted:
            assert (found[key].shape, found[key].dtype) == (wanted[key].shape, wanted[key].dtype)
        for key in ("doppler_hz", "delay_s", "velocity_mps", "range_m", "version"):
            assert found[key] == pytest.approx(wanted[key])
        assert found["noise"] == pytest.approx(wanted["noise"], rel=0.1)
        difference = np.mean(np.abs(found["ambiguity"] - wanted["ambiguity"]) ** 2)
        assert difference < 0.1 * wanted["noise"]
