"""How an option is declared."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, Literal, get_args, get_origin

from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema

from sdrradar.units import parse_ppm, parse_quantity, respelt


@dataclass(frozen=True)
class Option:
    """Annotates a field of `Settings` or `Outputs`.

    Attributes:
        help: One or two sentences for --help and for tooltips.
        unit: Makes it a number, which may be typed with this unit. "" is a plain number.
        metavar: What --help calls the value.
        only: The one command that takes it, if it is not for both "live" and "replay".
        is_path: In a config file, it is relative to that file.
        takes_ppm: It may be a share of the carrier, which is kept as text such as "30ppm".
        choices: Lists the values, where other packages can add to them.
    """

    help: str
    unit: str | None = None
    metavar: str | None = None
    only: str | None = None
    is_path: bool = False
    takes_ppm: bool = False
    choices: Callable[[], list[str]] | None = None

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        parse = partial(self._parse, literals_of(source))
        return core_schema.no_info_before_validator_function(parse, handler(source))

    def _parse(self, choices: list[str], value: Any) -> Any:
        if choices and isinstance(value, str):
            return respelt(value, choices)
        if self.unit is None or value is None:
            return value
        if isinstance(value, bool):
            raise ValueError(f"{str(value).lower()} is not a number")
        if self.takes_ppm and isinstance(value, str) and (share := parse_ppm(value)) is not None:
            return f"{share:.15g}ppm"
        number = parse_quantity(value, self.unit) if isinstance(value, str) else value
        # Otherwise the error would be that it is not text.
        if self.takes_ppm and not (isinstance(number, Real) and 1e-15 <= float(number) <= 1e15):
            raise ValueError(f"{value!r:.40} is not a positive frequency")
        return number


def literals_of(annotation: Any) -> list[str]:
    """The words that a field may be, if it is one of a few."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [word for inner in get_args(annotation) for word in literals_of(inner)]


def flag(name: str) -> str:
    """A field's name on the command line."""
    return "--" + name.replace("_", "-")
