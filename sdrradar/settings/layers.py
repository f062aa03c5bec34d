"""Config files and presets, and laying one source of settings over another."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic.fields import FieldInfo

from sdrradar.documents import bundled, read_toml, validate
from sdrradar.errors import InputError
from sdrradar.settings.model import Outputs, Settings
from sdrradar.settings.option import Option, flag
from sdrradar.settings.synonyms import meant_by

CONFIG_VERSION = 1

_REFERENCE = ("reference", "reference_variable")
# Two ways to say one thing. A layer may use either, and it displaces the other from those below.
_RIVALS = (
    (("max_delay",), ("max_range",)),
    (("max_doppler",), ("max_velocity",)),
    (("waveform",), _REFERENCE),
    (("start",), ("start_frame",)),
)


class Config(Outputs, Settings):
    """Every option."""


def option_of(field: FieldInfo) -> Option:
    """The declaration of a field of `Settings` or `Outputs`."""
    return next(each for each in field.metadata if isinstance(each, Option))


def presets() -> dict[str, Path]:
    """The bundled config files, by name."""
    return bundled("sdrradar", "presets")


def read_config(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The options that a config file sets, over those of the preset that it names, if any."""
    path = Path(path)
    tables = read_toml(path, CONFIG_VERSION)
    below = read_preset(str(tables.pop("preset"))) if "preset" in tables else {}
    layer = checked(tables, str(path))
    for name, field in Config.model_fields.items():
        if option_of(field).is_path and name in layer:
            beside = path.parent / Path(layer[name]).expanduser()
            # A bundled scene's name is no path, and an input may lie in the working folder.
            if name not in Settings.model_fields or beside.exists():
                layer[name] = str(beside)
    return merged(below, layer)


def read_preset(name: str) -> dict[str, Any]:
    """The options that a bundled preset sets."""
    if name not in presets():
        raise InputError(f"There is no preset {name!r}. Choose from {', '.join(presets())}.")
    return read_config(presets()[name])


def checked(tables: Mapping[str, Any], origin: str = "") -> dict[str, Any]:
    """Validate one layer, whose keys may have dashes. With no `origin`, they are called flags."""
    layer = {key.replace("-", "_"): value for key, value in tables.items()}
    if len(layer) < len(tables):
        raise InputError(f"{origin} has one key with dashes and with underscores. Remove one.")
    spell = str if origin else flag
    for key in layer:
        if meant := meant_by(key):
            where = f"{origin}: " * bool(origin)
            raise InputError(f"{where}unknown key {spell(key)!r}. Did you mean {spell(meant)}?")
    config = validate(Config, layer, origin, spell)
    for ours, theirs in _RIVALS:
        clash = [[key for key in side if layer.get(key) is not None] for side in (ours, theirs)]
        if all(clash):
            both = " and ".join(spell(side[0]) for side in clash)
            raise InputError(f"{origin}{': ' * bool(origin)}{both} exclude each other. Give one.")
    return config.model_dump(exclude_unset=True, by_alias=True)


def merged(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Later layers win. A value of None restores the default."""
    options: dict[str, Any] = {}
    for layer in layers:
        displaced = {
            key
            for ours, theirs in (*_RIVALS, *((b, a) for a, b in _RIVALS))
            if any(layer.get(key) is not None for key in ours)
            for key in theirs
            if options.get(key) is not None
        }
        if displaced & {"waveform", *_REFERENCE}:
            # Beside a waveform it is a channel of the radio, and beside a reference one of a file.
            displaced.add("reference_channel")
        options = {key: value for key, value in options.items() if key not in displaced}
        options |= layer
    return {key: value for key, value in options.items() if value is not None}


def changed(options: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Check some changes, in which None restores a default, and lay them over the options."""
    given = {
        k: os.fspath(v) if isinstance(v, os.PathLike) else v
        for k, v in changes.items()
        if v is not None
    }
    return merged(options, dict.fromkeys(changes), checked(given))


def with_absolute_paths(options: Mapping[str, Any]) -> dict[str, Any]:
    """The settings among the options, so that they mean the same from any folder."""
    fields = Settings.model_fields
    return {
        name: str(Path(value).resolve())
        if option_of(fields[name]).is_path and Path(value).exists()
        else value
        for name, value in options.items()
        if name in fields
    }


def combine(*layers: Mapping[str, Any]) -> Settings:
    """The settings that the layers give, the last one winning."""
    options = {k: v for k, v in merged(*layers).items() if k in Settings.model_fields}
    return validate(Settings, options, "", flag)


def outputs_of(options: Mapping[str, Any]) -> Outputs:
    """The options that are not settings."""
    return validate(
        Outputs, {k: v for k, v in options.items() if k not in Settings.model_fields}, "", flag
    )


def config_text(settings: Settings) -> str:
    """A config file that gives these settings again, from any folder."""
    options = with_absolute_paths(settings.model_dump(exclude_defaults=True))
    spelt = {name.replace("_", "-"): value for name, value in options.items()}
    return tomli_w.dumps({"version": CONFIG_VERSION} | spelt)
