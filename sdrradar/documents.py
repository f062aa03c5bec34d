"""Reading the TOML files that people type, with errors that name the key and the remedy."""

import difflib
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from sdrradar.errors import InputError
from sdrradar.textfiles import read_text

MAX_DOCUMENT_BYTES = 2**22

_Model = TypeVar("_Model", bound="Document")


class Document(BaseModel):
    """A table whose keys must all be known, and whose numbers must be finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def bundled(package: str, folder: str) -> dict[str, Path]:
    """The TOML files that ship in a folder of a package, by name."""
    paths = Path(str(files(package)), folder).glob("*.toml")
    return {path.stem: path for path in sorted(paths)}


def read_toml(path: Path, version: int) -> dict[str, Any]:
    """The tables of a file of at most this format `version`, without the ``version`` key."""
    text = read_text(path, MAX_DOCUMENT_BYTES)
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply. Check that it is the right file.") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_hint(text, str(error))}") from error
    if not text.strip():
        raise InputError(f"{path} is empty. If that is meant, write `version = {version}` in it.")
    check_version(tables.pop("version", 1), version, str(path))
    return tables


def check_version(found: object, newest: int, origin: str) -> None:
    """Refuse a format version that this release does not know."""
    if type(found) is not int or not 1 <= found <= newest:
        raise InputError(
            f"{origin} has format version {found!r:.40}, and this sdrradar reads up to {newest}. "
            "Upgrade sdrradar, or correct the version."
        )


def validate(
    model: type[_Model], tables: Mapping[str, Any], origin: str, spell: Callable[[str], str] = str
) -> _Model:
    """Build a model, or raise `InputError` for its first fault, with keys written by `spell`."""
    try:
        return model.model_validate(tables)
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and the misspelling is the cause.
        fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        where = [f"{origin}:"] if origin else []
        raise InputError(" ".join([*where, _describe(model, fault, spell)])) from None


def _describe(model: type[BaseModel], fault: ErrorDetails, spell: Callable[[str], str]) -> str:
    place = " ".join(str(p + 1) if isinstance(p, int) else spell(p) for p in fault["loc"])
    if fault["type"] == "extra_forbidden":
        known = _keys_at(model, fault["loc"][:-1])
        near = difflib.get_close_matches(str(fault["loc"][-1]).lower(), known, 1, 0.5)
        remedy = f"Did you mean {spell(near[0])}?" if near else f"Keys are {', '.join(known)}."
        if len(fault["loc"]) > 1 and fault["loc"][-1] in _keys_at(model, ()):
            remedy = "Move it above the first table."
        elif fault["loc"] == ("target",):
            remedy = "If this file is a scene, give it with --scene."
        return f"unknown key {place!r:.80}. {remedy}"
    if fault["type"] == "value_error":
        return f"{place}{': ' * bool(place)}{fault['ctx']['error']}."
    if fault["type"] in ("tuple_type", "model_type"):
        brackets = "[[{}]]" if fault["type"] == "tuple_type" else "[{}]"
        return f"{place} must be a table, written {brackets.format(fault['loc'][0])}."
    value, wanted = fault["input"], fault["msg"].replace("Input should", "it should")
    comma = " Write a decimal point, not a comma." * (isinstance(value, str) and "," in value)
    return f"{place} is {value!r:.60}, but {wanted}.{comma}"


def _keys_at(model: type[BaseModel], place: Iterable[int | str]) -> list[str]:
    for key in place:
        if isinstance(key, str):
            field = next(f for name, f in model.model_fields.items() if key in (name, f.alias))
            kinds = (field.annotation, *get_args(field.annotation))
            model = next(k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel))
    return [field.alias or name for name, field in model.model_fields.items()]


def _hint(text: str, error: str) -> str:
    """Quote the line that the TOML parser stopped at, and name the usual slips."""
    number = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(number[1]) - 1 if number else -1].strip()
    if re.search(r"\d,\d", line):
        return f" The comma in {line!r:.80} is ambiguous: write a decimal point, and no separator."
    return f" Mend {line!r:.80}; text, and a number with a unit, need quotes." if line else ""
