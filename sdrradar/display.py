"""Finding out whether a window can open, without risking this process.

Qt aborts when it has no display or lacks a system library, so a child process tries first.
"""

import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

BINDINGS = ("PyQt5", "PySide6")
"""In order of preference. PySide6 is installed only where PyQt5 has no wheel."""

BINDING_VARIABLE = "PYQTGRAPH_QT_LIB"
"""pyqtgraph's own way to choose one."""

QT_PACKAGES = (
    "libxcb-xinerama0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 "
    "libxcb-render-util0 libxcb-shape0 libxcb-cursor0 libxkbcommon-x11-0 libgl1 libegl1 "
    "libglib2.0-0 libfontconfig1 libdbus-1-3"
)
_IRREGULAR_PACKAGES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}
_DISTRIBUTIONS = {"PyQt5": "PyQt5", "PySide6": "PySide6-Essentials"}
# The platforms on which Qt draws by itself. Every other needs an X or Wayland server.
_NATIVE_DESKTOPS = ("win32", "darwin")
# Qt starts in a second or two, even from a cold disk.
_TRIAL_SECONDS = 20


def qt_binding() -> str | None:
    """The binding that the window uses, or None if none that was allowed is installed."""
    return next((name for name in _allowed() if importlib.util.find_spec(name)), None)


def display_problem() -> str | None:
    """Return why no window can open and how to mend it, or None if one can."""
    binding = qt_binding()
    if binding is None:
        wanted = ", or ".join(f"pip install {_DISTRIBUTIONS[name]}" for name in _allowed())
        return f"Qt is not installed. Run: {wanted}"
    if sys.platform in _NATIVE_DESKTOPS:
        return _native_problem(binding)
    return _server_problem(binding)


def _allowed() -> tuple[str, ...]:
    asked = os.environ.get(BINDING_VARIABLE, "")
    return (asked,) if asked in BINDINGS else BINDINGS


def _native_problem(binding: str) -> str | None:
    if (complaint := _try_qt(binding)) is None:
        return None
    return (
        f"Qt cannot start ({_gist(complaint)}). Run it from the desktop, not over ssh. If that "
        f"fails too, run: pip install --force-reinstall {_DISTRIBUTIONS[binding]}"
    )


def _server_problem(binding: str) -> str | None:
    missing = _missing_packages(binding)
    install = f"sudo apt install {' '.join(missing)}"
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        remedy = "Use a desktop, ssh -X, or xvfb-run (sudo apt install xvfb)."
        return f"There is no display (DISPLAY is not set). {remedy}" + (
            f" Qt also needs: {install}" if missing else ""
        )
    if (complaint := _try_qt(binding)) is None:
        return None
    if not complaint:
        return "The display does not answer. Check DISPLAY."
    if missing:
        return f"Qt lacks system libraries. Run: {install}"
    if "could not connect to display" in complaint:
        return (
            f"Qt cannot connect to the display {os.environ.get('DISPLAY', '')!r}. "
            "Check DISPLAY, or use ssh -X or xvfb-run (sudo apt install xvfb)."
        )
    return (
        f"Qt cannot start ({_gist(complaint)}). "
        f"On Debian or Ubuntu, run: sudo apt install {QT_PACKAGES}"
    )


def _try_qt(binding: str) -> str | None:
    """None if Qt starts in a child process, "" if it hangs, and otherwise what it says."""
    try:
        trial = subprocess.run(
            [sys.executable, "-c", f"from {binding}.QtWidgets import QApplication as A; A([])"],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_TRIAL_SECONDS,
            # Without it, Qt on Windows may report to a debugger or wait in a message box.
            env=os.environ | {"QT_FORCE_STDERR_LOGGING": "1"},
        )
    except subprocess.TimeoutExpired:
        return ""
    if trial.returncode == 0:
        return None
    return trial.stderr.strip() or f"it ended with status {trial.returncode}"


def _gist(complaint: str) -> str:
    """The line that names the cause."""
    lines = complaint.splitlines() or ["it does not answer"]
    return next((line for line in lines if "Error" in line or "qt." in line), lines[0])


def _missing_packages(binding: str) -> list[str]:
    """The Debian packages of the libraries that Qt's X11 plug-in needs and cannot find."""
    spec = importlib.util.find_spec(binding)
    if spec is None or spec.origin is None:
        return []
    plugins = Path(spec.origin).parent.glob("Qt*/plugins/platforms/libqxcb.so")
    try:
        listing = subprocess.run(["ldd", *plugins], capture_output=True, text=True).stdout
    except OSError:
        return []
    return sorted(
        {package_of(name) for name in re.findall(r"(\S+\.so\.\S+) => not found", listing)}
    )


def package_of(library: str) -> str:
    """The Debian package that holds a shared library, by Debian's naming policy."""
    stem, _, version = library.lower().partition(".so.")
    return _IRREGULAR_PACKAGES.get(library, stem + "-" * stem[-1].isdigit() + version)
