"""What only a real process shows."""

import json
import os
import signal
import subprocess
import sys

import pytest

from sdrradar.display import package_of
from tests.support import SMALL_FLAGS, start

SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@pytest.mark.parametrize("ending", [*SIGNALS, "closed pipe"])
def test_a_signal_or_a_closed_pipe_ends_a_run_cleanly(tmp_path, ending):
    with start("--headless", "--json", *SMALL_FLAGS, "--save-map", tmp_path / "m.npz") as process:
        assert json.loads(process.stdout.readline())["frame"] == 0
        if ending == "closed pipe":
            process.stdout.close()
        else:
            process.send_signal(ending)
        assert process.wait(60) == 0
        assert len(process.stderr.read().splitlines()) == 1
    assert (tmp_path / "m.npz").exists()


def test_without_a_display_it_says_so_and_goes_on_in_the_terminal():
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    process = start("--frames", 3, "--scene", "paper-one", *SMALL_FLAGS, env=environment)
    out, err = process.communicate(timeout=120)
    assert (process.returncode, out) == (0, "")
    assert "There is no display" in err
    assert "range (m)" in err


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--headless", "--frames", "1"], ["PyQt5", "pyqtgraph", "adi"]),
        (["live", "--help"], ["numba", "scipy"]),
    ],
)
def test_a_command_imports_only_what_it_needs(arguments, unwanted):
    program = (
        "import sys; from sdrradar.cli.main import main;"
        f"assert main({arguments}) == 0; print([m for m in {unwanted} if m in sys.modules])"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "[]"


@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libxcb-icccm.so.4", "libxcb-icccm4"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        ("libGL.so.1", "libgl1"),
    ],
)
def test_a_missing_library_is_named_by_its_package(library, package):
    assert package_of(library) == package
