"""`sdrradar doctor`: say which drivers and display work, or test a radio."""

import importlib
import platform
from importlib.metadata import version
from typing import Any, Protocol, cast

import click

from sdrradar.cli.options import gather, with_options
from sdrradar.cli.quantity import Quantity
from sdrradar.cli.stopping import Stopping
from sdrradar.display import display_problem
from sdrradar.errors import InputError, RadioError

# By name, because `hardware/` becomes `sdrradar.hardware` only when it is installed.
_DRIVERS = {
    "Pluto": "sdrradar.hardware.pluto.libiio",
    "SoapySDR": "sdrradar.hardware.soapy.libsoapy",
}
_DRIVER_OF = {"pluto": "Pluto", "soapy": "SoapySDR"}

_SETTINGS = (
    *("radio", "carrier", "bandwidth", "duration", "sample_rate", "tx_gain", "rx_gain", "burst"),
    *("max_offset", "scene", "seed", "overwrite"),
)

_SECONDS, _MOST_SECONDS = 3.0, 3600.0
"""A link that is a fifth too slow overflows a Pluto's queue of 0.64 s within the first. More than
the second is taken for a slip, as the transmitter is on all the while."""


class _Driver(Protocol):
    def describe(self) -> str:
        """Name what is installed, or raise a `RadioError` that says what to install."""

    def scan(self) -> dict[str, str]:
        """Search for radios. Returns a description for each ``--radio`` value."""


@click.command("doctor")
@click.option("--scan", is_flag=True, help="Also search USB and the local network for radios.")
@with_options("live", _SETTINGS)
@click.option(
    "--seconds",
    type=Quantity("s"),
    metavar="s",
    help=f"Transmit and stream for at least this long. [default: {_SECONDS:g}]",
)
@click.option(
    "--report",
    metavar="FILE.json",
    help="Where the report goes. [default: sdrradar-doctor-DATE-TIME.json]",
)
@click.option("--json", "as_json", is_flag=True, help="Print the report in place of the summary.")
@click.option("--plot", metavar="FILE", help="Draw phase noise and response as PNG, PDF or SVG.")
def command(
    scan: bool,
    seconds: float | None,
    report: str | None,
    as_json: bool,
    plot: str | None,
    **given: Any,
) -> int:
    """Say which drivers and display work, and how to mend the rest; or test a radio.

    No radio is touched without --scan or --radio. The emulator and --headless need none of these
    parts, so a missing one does not change the exit status.

    With --radio, it TRANSMITS for a few seconds, over antennas or a cable with an attenuator. It
    measures the rate, noise, leakage, phase noise, image and response, says what limits the
    set-up, and saves a report. The other options belong to that test.
    """
    if not as_json and all(each is None for each in (seconds, report, plot, *given.values())):
        _check_installation(scan)
        return 0
    with Stopping() as stopping:
        options = gather(given)
        if "radio" not in options:
            raise InputError("Those options are for a self-test. Add --radio, and name the radio.")
        if scan:
            raise InputError("--scan and --radio exclude each other. Give one.")
        if seconds is not None and not 0 < seconds <= _MOST_SECONDS:
            raise InputError(f"--seconds must be above 0, and at most {_MOST_SECONDS:g}.")
        # This takes a second to import, which --help and bad options should not wait for.
        from sdrradar.cli.commands.self_test import self_test

        return self_test(
            options,
            stopping,
            seconds=seconds or _SECONDS,
            report_name=report,
            plot_name=plot,
            as_json=as_json,
            describe_driver=lambda: _describe_driver(options["radio"]),
        )


def _describe_driver(spec: str) -> str | None:
    """The libraries behind a ``--radio`` value. None for the emulator and others' back ends."""
    name = _DRIVER_OF.get(spec.partition(":")[0].strip())
    try:
        return name and cast(_Driver, importlib.import_module(_DRIVERS[name])).describe()
    except RadioError as error:
        return f"a driver that did not load: {error}"


def _check_installation(scan: bool) -> None:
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
