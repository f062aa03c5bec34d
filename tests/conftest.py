import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from sdrradar.cli.main import main
from sdrradar.display import BINDING_VARIABLE, BINDINGS, display_problem, qt_binding

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ[BINDING_VARIABLE] = os.environ["PYTEST_QT_API"] = qt_binding() or BINDINGS[0]
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Under nohup, the processes that tests start would inherit an ignored SIGHUP, but not a handler.
if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
    signal.signal(signal.SIGHUP, lambda *_: None)

if qt_problem := display_problem():
    if os.environ.get("CI") == "true":
        raise RuntimeError(qt_problem)
    collect_ignore = ["gui"]
else:
    pytest_plugins = ["pytestqt.plugin"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_terminal_summary(terminalreporter):
    if qt_problem:
        terminalreporter.write_line(f"The window's tests did not run. {qt_problem}", yellow=True)


@pytest.fixture(autouse=True)
def no_helpers(monkeypatch):
    """A live run would start them, or not, according to the machine's speed."""
    monkeypatch.setattr("sdrradar.runs.live.crew.cores", lambda: 1)


@pytest.fixture(scope="session")
def public_data():
    """The folder of other people's recordings, which cannot be shipped with the project."""
    folder = os.environ.get("SDRRADAR_PUBLIC_DATA")
    if not folder:
        pytest.skip("set SDRRADAR_PUBLIC_DATA to the folder of public recordings")
    return Path(folder)


@pytest.fixture
def sdrradar(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(each) for each in arguments])
        return status, *capsys.readouterr()

    return run
