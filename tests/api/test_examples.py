"""The scripts in examples/ run, and print their scenes' truth."""

import re
import runpy
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "examples"

# What is printed, the truth of the numbers in it, and the files that are left.
EXPECTED = {
    "detector_and_canceller": (r"PASS.*\ntrack 1: (.*) m, (.*) m/s\n", [900, -60], []),
    "live_and_record": (
        r"frame \d: (.*) m at .*\n" * 6 + r"car.sigmf-meta holds 3 frames\n",
        [900] * 6,
        ["car.sigmf-data", "car.sigmf-meta"],
    ),
    "replay_to_table": (
        r".*snr_db\ntrack *\n1 +(\S+) +(\S+).*\n2 +(\S+) +(\S+).*\n",
        [1800, 90, 7400, -140],
        ["detections.csv", "last-frame.png"],
    ),
    "waveform_class": (r"pulsone +PASS.*\nrandom phase PASS.*\n", [], []),
    "waveform_from_array": (r"(.*) m, (.*) m/s\n", [3000, 45], ["barker.png"]),
}

TOLERANCE = 0.05
"""The noisiest number, 900 m at 20 dB, has a standard error of about 1%."""


@pytest.mark.parametrize("script", sorted(FOLDER.glob("*.py")), ids=lambda script: script.stem)
def test_an_example_prints_and_writes_what_it_should(script, capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "argv", [str(script)])
    runpy.run_path(str(script), run_name="__main__")
    (pattern, truth, files), printed = EXPECTED[script.stem], capsys.readouterr().out
    match = re.fullmatch(pattern, printed)
    assert match, printed
    assert list(map(float, match.groups())) == pytest.approx(truth, rel=TOLERANCE)
    assert sorted(each.name for each in tmp_path.iterdir() if each.stat().st_size) == files
