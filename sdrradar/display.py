"""Finding out whether a window can open, without risking this process.

Qt aborts when it has no display or lacks a system library, so a child process tries first.
"""

import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

QT_PACKAGES = (
    "libxcb-xinerama0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 "
    "libxcb-render-util0 libxcb-shape0 libxkbcommon-x11-0 libgl1 libglib2.0-0 libfontconfig1 "
    "libdbus-1-3"
)
_IRREGULAR_PACKAGES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}
_TRIAL = "from PyQt5.QtWidgets import QApplication; QApplication([])"


def display_problem() -> str | None:
    """Return why no window can open and how to mend it, or None if one can."""
    qt = importlib.util.find_spec("PyQt5")
    if qt is None or qt.origin is None:
        return "PyQt5 is not installed. Run: pip install PyQt5"
    linux = sys.platform.startswith("linux")
    missing = _missing_packages(Path(qt.origin).parent) if linux else []
    install = f"sudo apt install {' '.join(missing)}"
    if linux and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        remedy = "Use a desktop, ssh -X, or xvfb-run (sudo apt install xvfb)."
        return f"There is no display (DISPLAY is not set). {remedy}" + (
            f" Qt also needs: {install}" if missing else ""
        )
    try:
        trial = subprocess.run(
            [sys.executable, "-c", _TRIAL], capture_output=True, text=True, timeout=20
        )
    except subprocess.TimeoutExpired:
        return "The display does not answer. Check DISPLAY."
    if trial.returncode == 0:
        return None
    if missing:
        return f"Qt lacks system libraries. Run: {install}"
    if "could not connect to display" in trial.stderr:
        return (
            f"Qt cannot connect to the display {os.environ.get('DISPLAY', '')!r}. "
            "Check DISPLAY, or use ssh -X or xvfb-run (sudo apt install xvfb)."
        )
    said = next(
        (line for line in trial.stderr.splitlines() if "Error" in line or "qt." in line), ""
    )
    return f"Qt cannot start ({said}). On Debian or Ubuntu, run: sudo apt install {QT_PACKAGES}"


def _missing_packages(qt_folder: Path) -> list[str]:
    """The Debian packages of the libraries that Qt's X11 plug-in needs and cannot find."""
    plugin = qt_folder / "Qt5/plugins/platforms/libqxcb.so"
    try:
        listing = subprocess.run(["ldd", plugin], capture_output=True, text=True).stdout
    except OSError:
        return []
    return sorted({package_of(name) for name in re.findall(r"(\S+) => not found", listing)})


def package_of(library: str) -> str:
    """The Debian package that holds a shared library, by Debian's naming policy."""
    stem, _, version = library.lower().partition(".so.")
    return _IRREGULAR_PACKAGES.get(library, stem + "-" * stem[-1].isdigit() + version)
