"""The window's contract with the command line."""

import json
import signal
import subprocess
import sys
import threading

import pytest
from pyqtgraph.Qt import QtCore, QtWidgets

from sdrradar.cli.main import main
from sdrradar.errors import RadioError
from sdrradar.gui.application import show
from sdrradar.gui.map.panel import MapPanel
from sdrradar.gui.window import Window
from sdrradar.runs.replay import ReplayRun
from tests.gui.support import PATIENCE, SMALL, Bench, live_run

OPTIONS = [f"--{name.replace('_', '-')}={value}" for name, value in SMALL.items()]


def window():
    (only,) = (w for w in QtWidgets.QApplication.topLevelWidgets() if isinstance(w, Window))
    return only


def never():
    return False


def test_exactly_the_frames_wanted_are_made_off_the_windows_thread():
    radio, threads, before = Bench(), [], set(threading.enumerate())
    with live_run(radio) as run:
        show(
            run, lambda *_: threads.append(threading.current_thread()) or len(threads) < 5, never, 5
        )
        assert not radio.on_air
        assert not radio.is_closed
    assert len(threads) == 5
    assert threading.main_thread() not in threads
    assert set(threading.enumerate()) <= before


def test_the_end_of_a_replay_closes_a_window_that_counts_frames(recording):
    results = []
    with ReplayRun(recording, {}) as run:
        show(run, lambda result, _: results.append(result) or True, never, 1000)
    assert len(results) == 12


@pytest.mark.parametrize("frames", [None, 1000])
def test_a_failure_is_raised_with_the_transmitter_off(frames):
    radio = Bench()

    def unplug(*_):
        radio.is_unplugged = True
        return True

    def has_read_the_cause():
        return frames is None and "unplugged" in window().banner.text.text()

    with live_run(radio) as run, pytest.raises(RadioError, match="unplugged"):
        show(run, unplug, has_read_the_cause, frames)
    assert not radio.on_air


def test_a_run_opened_in_the_window_is_closed_and_ends_an_earlier_failure(recording, monkeypatch):
    radio, runs, closed = Bench(), [], []
    close = ReplayRun.close
    monkeypatch.setattr(ReplayRun, "close", lambda run: closed.append(run) or close(run))
    radio.is_unplugged = True

    def go_on_with_a_file():
        if window().banner.notice and not runs:
            runs.append(None)
            window().controller.open_file(recording)
        return len(runs) > 1

    with live_run(radio) as first:
        show(first, lambda _, run: run is first or runs.append(run) or True, go_on_with_a_file)
        assert radio.is_closed
    assert closed == [runs[-1]]


def test_an_exception_in_a_slot_mutes_and_does_not_abort(monkeypatch):
    radio = Bench()
    monkeypatch.setattr(MapPanel, "show_picture", lambda *_: 1 / 0)

    def is_shown_and_muted():
        return "ZeroDivisionError" in window().banner.text.text() and not radio.on_air

    with live_run(radio) as run, pytest.raises(ZeroDivisionError):
        show(run, lambda *_: True, is_shown_and_muted)


def test_a_stop_ends_even_a_modal_dialog():
    asked = []

    def ask_and_then_stop():
        if not asked:
            asked.append(window())
            QtCore.QTimer.singleShot(0, lambda: QtWidgets.QMessageBox.question(asked[0], "", "?"))
        return QtWidgets.QApplication.activeModalWidget() is not None

    with live_run() as run:
        show(run, lambda *_: True, ask_and_then_stop)


def test_the_command_line_ends_after_its_frames_and_records_just_those(capsys, tmp_path):
    interval = sys.getswitchinterval()
    try:
        assert main([*OPTIONS, "--frames=4", "--json", "--record=run"]) == 0
    finally:
        sys.setswitchinterval(interval)
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [line["frame"] for line in lines] == [0, 1, 2, 3]
    assert (tmp_path / "config" / "sdrradar" / "console.ini").exists(), "no window opened"
    with ReplayRun(tmp_path / "run", {}) as run:
        assert run.timeline.frames == 4 or lines[-1]["dropped_samples"]


def test_sigterm_closes_the_window(tmp_path):
    command = [sys.executable, "-m", "sdrradar", *OPTIONS, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert json.loads(process.stdout.readline())["frame"] == 0
            process.send_signal(signal.SIGTERM)
            _, errors = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    assert process.returncode == 0
    assert b"Traceback" not in errors
    assert (tmp_path / "config" / "sdrradar" / "console.ini").exists(), "no window opened"
