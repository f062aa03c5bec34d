"""What users stored with format version 1 must open, whole, in every release."""

from pathlib import Path

import pytest

from sdrradar import Scene
from sdrradar.runs.replay import ReplayRun

FOLDER = Path(__file__).parents[2] / "recordings"
SCENES = {
    "pulsone": "two-targets",
    "chirp-train": "two-targets",
    "chirp-pair": "two-targets",
    "chirp-two-pair": "two-targets",
    "barker-reference": "two-targets",
    "spread-pulsone-bursts": "leaky-radio",
}


@pytest.mark.parametrize("name", SCENES)
def test_a_recording_replays_against_its_truth(sdrradar, name):
    status, _, err = sdrradar("replay", FOLDER / name, "--headless", "--score")
    assert (status, "found 8 of 8 in 4 frames, with 0 false" in err) == (0, True)
    with ReplayRun(FOLDER / name, {}) as run:
        assert run.scene == Scene.load(FOLDER / f"{SCENES[name]}.toml")


def test_a_config_runs(sdrradar):
    status, _, err = sdrradar("--config", FOLDER / "settings.toml")
    assert (status, "found 8 of 8" in err, "out to 10000 m" in err) == (0, True, True)
