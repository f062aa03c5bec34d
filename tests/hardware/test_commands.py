"""`sdrradar doctor`, `sdrradar mute`, and the addresses that `--radio` takes."""

import pytest

from sdrradar.cli.commands import doctor
from sdrradar.cli.main import main
from sdrradar.errors import InputError
from sdrradar.hardware.pluto import libiio
from sdrradar.hardware.soapy import libsoapy
from sdrradar.stream.registry import open_radio


@pytest.fixture(autouse=True)
def scans(monkeypatch):
    """Stands in for the searches, which would reach the network. Lists those asked for."""
    asked = []
    found = {"pluto:usb:1.4.5": "PlutoSDR"}
    monkeypatch.setattr(libiio, "scan", lambda: asked.append("pluto") or found)
    monkeypatch.setattr(libsoapy, "scan", lambda: asked.append("soapy") or {})
    monkeypatch.setattr(doctor, "display_problem", lambda: None)
    return asked


@pytest.fixture
def no_libraries(monkeypatch):
    for driver in (libiio, libsoapy):
        monkeypatch.setattr(driver, "find_library", lambda name: None)
        driver.load.cache_clear()


def test_doctor_names_what_is_installed_without_searching(pluto, soapy, scans, capsys):
    assert main(["doctor"]) == 0
    report = capsys.readouterr().out
    assert "Pluto     ok       libiio 0." in report
    assert "SoapySDR  ok       SoapySDR 0.8" in report
    assert "simulated" in report
    assert not scans


def test_doctor_searches_when_asked(pluto, soapy, scans, capsys):
    assert main(["doctor", "--scan"]) == 0
    report = capsys.readouterr().out
    assert scans == ["pluto", "soapy"]
    assert "--radio pluto:usb:1.4.5  PlutoSDR" in report
    assert "no radio answered" in report


def test_doctor_names_the_missing_packages(no_libraries, scans, monkeypatch, capsys):
    monkeypatch.setattr(doctor, "display_problem", lambda: "Run: sudo apt install libgl1")
    assert main(["doctor", "--scan"]) == 0
    _, display, pluto, soapy = capsys.readouterr().out.splitlines()
    assert display == "Display   missing  Run: sudo apt install libgl1"
    assert "sudo apt install libiio0" in pluto
    assert "sudo apt install --no-install-recommends libsoapysdr0.8" in soapy
    assert not scans


def test_mute_silences_a_radio_that_was_left_on(rig, capsys):
    assert not rig.muted
    assert main(["mute", "--radio", rig.spec]) == 0
    assert rig.muted
    assert capsys.readouterr().out == f"{rig.spec} is muted.\n"


def test_mute_fails_if_it_cannot_reach_the_radio(rig, capsys):
    rig.panel.unplugged = True
    assert main(["mute", "--radio", rig.spec]) == 1
    output, error = capsys.readouterr()
    assert not output
    assert "could not be opened" in error


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("pluto", "needs an address"),
        ("soapy: ", "needs an address"),
        ("emulator", "no device to open"),
        ("hackrf:0", "takes emulator, pluto:ADDRESS, soapy:ADDRESS"),
        ("pluto:ip:", "not a Pluto's address"),
        ("pluto:ip::30431", "not a Pluto's address"),
        ("pluto:127.0.0.1", "not a Pluto's address"),
        ("soapy:serial=42", "name the SoapySDR driver"),
        ("soapy:driver=plutosdr", "use --radio pluto:"),
    ],
)
def test_a_bad_address_never_reaches_a_driver(spec, message, monkeypatch):
    for driver in (libiio, libsoapy):
        monkeypatch.setattr(driver, "load", lambda: pytest.fail("a driver was loaded"))
    with pytest.raises(InputError, match=message):
        open_radio(spec)
