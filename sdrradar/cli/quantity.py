"""A command-line value with an optional unit."""

from typing import Any

import click

from sdrradar.units import parse_quantity


class Quantity(click.ParamType[float]):
    """A plain SI number, or one with `unit` and a prefix."""

    def __init__(self, unit: str) -> None:
        self.name = unit or "number"
        self._unit = unit

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            return parse_quantity(str(value), self._unit)
        except ValueError as error:
            self.fail(f"{error}.", param, ctx)
