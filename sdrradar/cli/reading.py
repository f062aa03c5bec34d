"""The options that say how to read a recording."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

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
        "--variable",
        metavar="NAME",
        help="The array to read from a .mat or .npz file, or the recording from a SigMF archive.",
    ),
    click.option("--swap-iq", is_flag=True, help="Exchange I and Q, which mirrors the spectrum."),
)


def reading_options(command: _Command) -> _Command:
    """Add `format`, `channel`, `variable` and `swap_iq`, named as `open_recording` takes them."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
