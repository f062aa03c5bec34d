"""Reading the TOML files that people type, with errors that name the key and the remedy."""

import difflib
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from sdrradar.errors import InputError
from sdrradar.textfiles import read_text

MAX_DOCUMENT_BYTES = 2**22

MAX_KEY_PARTS = 8
"""No key here has more than two, and the parser's memory grows as the square of their number."""

_TOKENS = re.compile(
    "|".join(
        (
            r"#[^\n]*+",
            r'"{3}(?:[^"\\]|\\.|"(?!""))*+"*+',
            r"'{3}(?:[^']|'(?!''))*+'*+",
            r'"(?:[^"\\\n]|\\.)*+"?',
            r"'[^'\n]*+'?",
            r"(?P<dot>\.)",
            r"(?P<end>[\n=,])",
        )
    ),
    re.DOTALL,
)
"""Comments and the four kinds of string, whose dots do not count; a dot; and the end of a key."""

_WANTED = {
    "greater_than": "more than {gt}",
    "greater_than_equal": "at least {ge}",
    "less_than": "less than {lt}",
    "less_than_equal": "at most {le}",
    "finite_number": "a finite number",
    "float_type": "a number",
    "float_parsing": "a number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text",
    "string_unicode": "valid Unicode",
    "string_too_short": "at least one character long",
    "string_pattern_mismatch": "free of control characters",
    "literal_error": "{expected}",
    "dict_type": "a table",
}
"""What a value must be, for each kind of fault that the validator finds."""

_Model = TypeVar("_Model", bound="Document")


class Document(BaseModel):
    """A table whose keys must all be known, and whose numbers must be finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    if not TYPE_CHECKING:

        def __init__(self, /, **keys: Any) -> None:
            try:
                super().__init__(**keys)
            except ValidationError as error:
                raise _refusal(type(self), error, type(self).__name__, str) from None

        # Otherwise pydantic calls it for each inner table too, and a fault loses its place.
        __init__.__pydantic_base_init__ = True


def number(least: float, most: float) -> Any:
    """Annotates a float that is written as a plain number, and lies within these bounds."""
    return Field(strict=True, ge=least, le=most)


def bundled(package: str, folder: str) -> dict[str, Path]:
    """The TOML files that ship in a folder of a package, by name."""
    paths = Path(str(files(package)), folder).glob("*.toml")
    return {path.stem: path for path in sorted(paths)}


def read_toml(path: Path, version: int) -> dict[str, Any]:
    """The tables of a file of at most this format `version`, without the ``version`` key."""
    text = read_text(path, MAX_DOCUMENT_BYTES)
    _check_keys(text, path)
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


def _check_keys(text: str, path: Path) -> None:
    """Refuse a dotted key of too many parts, before the parser meets it."""
    dots = 0
    for token in _TOKENS.finditer(text):
        dots = 0 if token.lastgroup == "end" else dots + (token.lastgroup == "dot")
        if dots >= MAX_KEY_PARTS:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(
                f"{path}, line {line}: a key is nested too deeply, with more than "
                f"{MAX_KEY_PARTS} dotted parts. If it is text, put it in quotes."
            )


def check_version(found: object, newest: int, origin: str) -> None:
    """Refuse a format version that this release does not know."""
    if isinstance(found, str) and found.isdigit():
        raise InputError(f"{origin} has its version in quotes. Write it as a plain number.")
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
        raise _refusal(model, error, origin, spell) from None


def _refusal(
    model: type[BaseModel], error: ValidationError, origin: str, spell: Callable[[str], str]
) -> InputError:
    # A misspelt key also shows as a missing one, and the misspelling is the cause.
    fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    return InputError(f"{origin}{': ' * bool(origin)}{_describe(model, fault, spell)}")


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
    value, bounds = fault["input"], fault.get("ctx", {})
    if fault["type"] == "missing":
        return f"{place} is missing. Add it."
    if fault["type"] == "too_long":
        most = bounds["max_length"]
        return f"{place} has {len(value):,} entries, and the limit is {most:,}. Keep fewer."
    wanted = _WANTED.get(fault["type"], "of another kind").format_map(
        {name: _written(bound) for name, bound in bounds.items()}
    )
    if 0 < bounds.get("ge", 0) < 1 and value <= 0:
        wanted = "more than 0"
    comma = " Write a decimal point, not a comma." * (isinstance(value, str) and "," in value)
    return f"{place} is {value!r:.60}, but it must be {wanted}.{comma}"


def _written(bound: object) -> str:
    """A bound as it could be typed: 0.1, 1e-15 or 1024."""
    return (
        f"{bound:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
        if isinstance(bound, float)
        else str(bound)
    )


def _keys_at(model: type[BaseModel], place: Iterable[int | str]) -> list[str]:
    for key in place:
        if isinstance(key, str):
            field = next(f for name, f in model.model_fields.items() if key in (name, f.alias))
            kinds = (field.annotation, *get_args(field.annotation))
            model = next(k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel))
    return [field.alias or name for name, field in model.model_fields.items()]


def _hint(text: str, error: str) -> str:
    """Quote the line that the TOML parser stopped at, and name the usual slips."""
    named = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(named[1]) - 1 if named else -1].strip()
    if "\N{NO-BREAK SPACE}" in line:
        return f" {line!r:.80} has a no-break space, as from a web page: type a plain one."
    if re.search(r"\d,\d", line):
        return f" The comma in {line!r:.80} is ambiguous: write a decimal point, and no separator."
    return f" Mend {line!r:.80}; text, and a number with a unit, need quotes." if line else ""
