"""The command-line options that `Settings` and `Outputs` declare."""

from collections.abc import Callable, Collection, Iterator
from typing import Any, Literal, get_args, get_origin

import click
from pydantic.fields import FieldInfo

from sdrradar.settings import Outputs, Settings, presets, read_config
from sdrradar.settings.layers import checked, merged, option_of, read_preset
from sdrradar.settings.option import flag, literals_of

_Command = Callable[..., Any]
_LONG_FRAME = 1.0
"""In s. Few targets stay coherent for so long, and it is a likely length for a run."""

_FIELDS = {
    field.alias or name: field
    for name, field in (Settings.model_fields | Outputs.model_fields).items()
}


def with_options(
    command_name: str, names: Collection[str] | None = None
) -> Callable[[_Command], _Command]:
    """Add every option that a command takes, or just those in `names`. See `gather`."""

    def decorate(command: _Command) -> _Command:
        for name, field in reversed(_FIELDS.items()):
            if name in names if names else option_of(field).only in (None, command_name):
                command = _option(name, field)(command)
        help_text = f"Start from bundled options: {', '.join(presets())}."
        command = click.option("--preset", metavar="NAME", help=help_text)(command)
        help_text = "Read options from a TOML file. The command line wins."
        return click.option("--config", metavar="FILE", help=help_text)(command)

    return decorate


def gather(given: dict[str, Any]) -> dict[str, Any]:
    """One checked layer: the command line over the config file over the preset."""
    preset, config = given.pop("preset"), given.pop("config")
    return merged(
        read_preset(preset) if preset is not None else {},
        read_config(config) if config is not None else {},
        checked({name: value for name, value in given.items() if value is not None}),
    )


def duration_hint(options: dict[str, Any]) -> str:
    """What to say of a frame so long that the run's length was probably meant, or nothing."""
    duration = options.get("duration", 0)
    if duration < _LONG_FRAME or options.keys() & {"seconds", "delay_period", "propagation_speed"}:
        return ""
    return f"--duration sets one frame. To stop after {duration:g} s, give --seconds {duration:g}."


def _option(name: str, field: FieldInfo) -> Callable[[_Command], _Command]:
    declared, kinds = option_of(field), list(_kinds(field.annotation))
    if bool in kinds:
        both = f"{flag(name)}/{flag('no_' + name)}"
        return click.option(both, name, default=None, help=declared.help, cls=_Switch)
    choices = declared.choices() if declared.choices else literals_of(field.annotation)
    metavar = declared.metavar or declared.unit or ("|".join(choices) if choices else "N")
    default = f" [default: {field.default}]" * (field.default is not None)
    kind = int if int in kinds else str
    return click.option(flag(name), type=kind, metavar=metavar, help=declared.help + default)


class _Switch(click.Option):
    """Its --no- form undoes a config file, and is left out of the help."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str]:
        return self.opts[0], self.help or ""


def _kinds(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for inner in get_args(annotation):
            yield from _kinds(inner)
