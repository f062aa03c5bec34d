"""Choosing Qt's binding, and saying why no window can open, on each platform."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

from sdrradar import display


@pytest.fixture
def machine(monkeypatch):
    """Stands in for a computer. Returns the commands that are run on it."""

    def set_up(platform, installed, status=0, stderr=""):
        commands = []

        def run(command, **_):
            commands.append(command)
            if status is None:
                raise subprocess.TimeoutExpired(command, 1)
            return SimpleNamespace(returncode=status, stderr=stderr, stdout="")

        for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", display.BINDING_VARIABLE):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setattr(
            display, "sys", SimpleNamespace(platform=platform, executable=sys.executable)
        )
        monkeypatch.setattr(display.subprocess, "run", run)
        monkeypatch.setattr(
            display.importlib.util,
            "find_spec",
            lambda name: SimpleNamespace(origin=None) if name in installed else None,
        )
        return commands

    return set_up


def test_pyqt5_is_preferred_unless_the_other_is_asked_for(machine, monkeypatch):
    machine("linux", {"PyQt5", "PySide6"})
    assert display.qt_binding() == "PyQt5"
    monkeypatch.setenv(display.BINDING_VARIABLE, "PySide6")
    assert display.qt_binding() == "PySide6"
    machine("linux", set())
    assert "pip install PyQt5, or pip install PySide6-Essentials" in display.display_problem()


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_windows_and_macos_need_no_x_server_and_no_ldd(machine, platform):
    commands = machine(platform, {"PySide6"})
    assert display.display_problem() is None
    (only,) = commands
    assert "PySide6.QtWidgets" in only[-1]


@pytest.mark.parametrize("platform", ["win32", "darwin"])
@pytest.mark.parametrize(
    ("status", "stderr", "words"),
    [
        (1, "Traceback\nImportError: DLL load failed", "DLL load failed"),
        (3, "", "status 3"),
        (None, "", "does not answer"),
    ],
)
def test_their_advice_is_not_debians(machine, platform, status, stderr, words):
    machine(platform, {"PyQt5"}, status, stderr)
    problem = display.display_problem()
    assert words in problem
    assert "apt" not in problem
    assert "DISPLAY" not in problem
