"""What differs on Windows and macOS, against stand-ins for those systems."""

import errno
import importlib
import os
import signal
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from sdrradar.cli import windows_console
from sdrradar.cli.stopping import Stopping
from sdrradar.errors import RadioError
from sdrradar.iq.atomic_write import atomic_files
from sdrradar.parallel import Workers

libraries = importlib.import_module("sdrradar.hardware.libraries")
DRIVERS = ["sdrradar.hardware.pluto.libiio", "sdrradar.hardware.soapy.libsoapy"]


@pytest.fixture
def on_system(monkeypatch, tmp_path):
    """Pretend to be another system, whose own search finds no library."""
    monkeypatch.setattr(libraries.util, "find_library", lambda name: None)
    monkeypatch.setattr(libraries.sys, "base_prefix", str(tmp_path))
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    return lambda system: monkeypatch.setattr(libraries, "_system", lambda: system)


@pytest.mark.parametrize(
    ("system", "name", "place"),
    [
        ("win32", "iio", "Library/bin/libiio.dll"),
        ("win32", "SoapySDR", "PothosSDR/bin/SoapySDR.dll"),
        ("darwin", "SoapySDR", "lib/libSoapySDR.dylib"),
        ("linux", "iio", "lib/libiio.so"),
    ],
)
def test_a_library_is_found_where_installers_put_it(on_system, tmp_path, system, name, place):
    on_system(system)
    (tmp_path / place).parent.mkdir(parents=True)
    (tmp_path / place).touch()
    assert Path(libraries.find_library(name)).samefile(tmp_path / place)


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_advice_suits_the_system(on_system, driver, system):
    on_system(system)
    with pytest.raises(RadioError, match=r"(?i)install") as raised:
        importlib.import_module(driver).load.__wrapped__()
    assert "apt" not in str(raised.value)


def test_closing_a_windows_console_stops_the_run_before_the_process_ends(monkeypatch):
    handlers, order = [], []
    kernel = SimpleNamespace(SetConsoleCtrlHandler=lambda handler, _: handlers.append(handler))
    monkeypatch.setattr(windows_console, "_kernel", lambda: kernel)
    before = signal.getsignal(signal.SIGINT)
    closing = threading.Thread(target=lambda: order.append(handlers[0](2) and "process ends"))
    with Stopping() as stopping:
        stopping.raises = False
        assert not handlers[0](0), "Ctrl-C is left to Python"
        closing.start()
        while not stopping.requested and closing.is_alive():
            closing.join(0.01)
        order.append("muted")
    closing.join()
    assert (order, signal.getsignal(signal.SIGINT)) == (["muted", "process ends"], before)


def test_a_rename_outlasts_a_virus_scanner(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(errno.EACCES, "in use")], Path.replace

    def scanned(draft, path):
        if refusals:
            raise refusals.pop()
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", scanned)
    with atomic_files([tmp_path / "a"], overwrite=True) as (file,):
        file.write(b"whole")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"whole"}


def test_workers_start_without_fork():
    with Workers(2) as workers:
        assert list(workers.map(abs, [-1, -2, 3])) == [1, 2, 3]


@pytest.mark.skipif("without_posix" not in os.environ.get("PYTHONPATH", ""), reason="has POSIX")
def test_the_pass_without_posix_really_lacks_it(tmp_path):
    assert not hasattr(os, "preadv")
    with (tmp_path / "a").open("w"), pytest.raises(PermissionError):
        (tmp_path / "a").replace(tmp_path / "b")
