import gc

import pytest
from pyqtgraph.Qt import QtCore

from sdrradar.gui.application import application
from sdrradar.runs.live import LiveRun
from sdrradar.runs.replay import ReplayRun

pytest.register_assert_rewrite("tests.gui.support")

from tests.gui.support import SCENE, SMALL, Console, live_run  # noqa: E402


@pytest.fixture(autouse=True)
def store(qapp, tmp_path, monkeypatch):
    """Keeps the user's remembered layout out of reach, here and in child processes."""
    folder, settings = tmp_path / "config", QtCore.QSettings
    monkeypatch.setenv("XDG_CONFIG_HOME", str(folder))
    settings.setPath(settings.Format.IniFormat, settings.Scope.UserScope, str(folder))
    monkeypatch.chdir(tmp_path)
    application()
    return settings(str(folder / "console.ini"), settings.Format.IniFormat)


@pytest.fixture(autouse=True)
def _collect_on_this_thread():
    """Qt's objects must not be destroyed by a collection that a radar's thread sets off."""
    gc.disable()
    yield
    gc.collect(0)
    gc.enable()


@pytest.fixture
def open_console(qtbot, store):
    consoles = []

    def open_console(run):
        consoles.append(Console(run, store))
        consoles[-1].until_ready()
        return consoles[-1]

    yield open_console
    for each in consoles:
        each.close()


@pytest.fixture
def console(open_console):
    """On the emulator."""
    return open_console(live_run())


@pytest.fixture(scope="session")
def recording(tmp_path_factory):
    """Twelve frames of the one target."""
    path = tmp_path_factory.mktemp("recording") / "twelve.sigmf-meta"
    with LiveRun(SMALL, scene=SCENE) as run:
        run.start_recording(path)
        for _ in range(12):
            run.next()
        run.stop_recording(at_last_result=True)
    return path


@pytest.fixture
def replay(open_console, recording):
    """On the recording, which has played to its end."""
    console = open_console(ReplayRun(recording, {}))
    console.until_paused_at(11)
    return console
