"""The options that say how to read a recording."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

from sdrradar.cli.quantity import Quantity

_Command = TypeVar("_Command", bound=Callable[..., Any])

_OPTIONS = (
    click.option(
        "--format",
        metavar="TYPE",
        help="A raw file's sample type: cf32, cs16, cs8, cu8, rf32, ...; add _be for big-endian.",
    ),
    click.option(
        "--channel",
        type=click.IntRange(min=0),
        default=0,
        metavar="N",
        help="The channel to read, counted from 0.",
    ),
    click.option(
        "--channels",
        type=click.IntRange(min=1),
        metavar="N",
        help="How many are interleaved in a raw file, or lie along one axis of an array.",
    ),
    click.option(
        "--pulses",
        type=click.Choice(["rows", "columns"], case_sensitive=False),
        help="A matrix holds consecutive periods, one in each row or column.",
    ),
    click.option(
        "--real/--no-real",
        default=None,
        help="Whether a WAV's tracks are real channels, and not I and Q. "
        "[default: only if they are the same, or one is silent]",
    ),
    click.option(
        "--variable",
        metavar="NAME",
        help="The array in a .mat or .npz file, or I,Q for two; "
        "or the recording in a SigMF archive or collection.",
    ),
    click.option("--swap-iq", is_flag=True, help="Exchange I and Q, which mirrors the spectrum."),
)


def reading_options(command: _Command) -> _Command:
    """Add the options of `open_recording` but the rate and carrier, named as it takes them."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def overriding_options(command: _Command) -> _Command:
    """Add `sample_rate` and `carrier`, for a command that has no radar settings of its own."""
    for name in ("--carrier", "--sample-rate"):
        option = click.option(name, type=Quantity("Hz"), help="In place of what the file says.")
        command = option(command)
    return command


def show_warnings(warnings: Iterable[str]) -> None:
    """Print warnings about a file on standard error."""
    for warning in warnings:
        click.echo(f"sdrradar: warning: {warning}", err=True)
