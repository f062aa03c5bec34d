"""`sdrradar doctor`: say which drivers and display work, and how to mend the rest."""

import importlib
import platform
from importlib.metadata import version
from typing import Protocol, cast

import click

from sdrradar.display import display_problem
from sdrradar.errors import RadioError

# By name, because `hardware/` becomes `sdrradar.hardware` only when it is installed.
_DRIVERS = {
    "Pluto": "sdrradar.hardware.pluto.libiio",
    "SoapySDR": "sdrradar.hardware.soapy.libsoapy",
}


class _Driver(Protocol):
    def describe(self) -> str:
        """Name what is installed, or raise a `RadioError` that says what to install."""

    def scan(self) -> dict[str, str]:
        """Search for radios. Returns a description for each ``--radio`` value."""


@click.command("doctor")
@click.option("--scan", is_flag=True, help="Also search USB and the local network for radios.")
def command(scan: bool) -> None:
    """Say which drivers and display work, and how to mend the rest.

    No radio is touched without --scan. The emulator and --headless need none of these parts, so
    a missing one does not change the exit status.
    """
    _report("sdrradar", "ok", f"{version('sdrradar')} on Python {platform.python_version()}")
    problem = display_problem()
    _report("Display", "missing" if problem else "ok", problem or "a window can open")
    for name, module in _DRIVERS.items():
        driver = cast(_Driver, importlib.import_module(module))
        try:
            _report(name, "ok", driver.describe())
        except RadioError as error:
            _report(name, "missing", str(error))
        else:
            if scan:
                _report_radios(driver)
    if not scan:
        click.echo("Add --scan to search USB and the local network for radios.")


def _report_radios(driver: _Driver) -> None:
    try:
        radios = driver.scan()
    except OSError as error:
        _report("", "failed", f"the search ended in an error: {error}")
        return
    for spec, description in radios.items():
        _report("", "found", f"--radio {spec}  {description}".rstrip())
    if not radios:
        _report("", "none", "no radio answered; check its cable, power and USB permissions")


def _report(part: str, verdict: str, detail: str) -> None:
    click.echo(f"{part:<10}{verdict:<9}{detail}")
