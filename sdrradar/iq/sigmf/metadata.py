"""The JSON of a SigMF metadata file, parsed within limits, and the numbers in it."""

import json
import sys
from typing import Any

from sdrradar.errors import InputError
from sdrradar.iq.interface import OpenRequest
from sdrradar.iq.messages import printable, quoted
from sdrradar.iq.storage import Storage, read_bytes
from sdrradar.textfiles import decode
from sdrradar.units import parse_quantity

SIZE_LIMIT = 32 * 2**20
"""The whole document is parsed in memory. At this size that takes about 300 MiB and a few
seconds."""

NESTING_LIMIT = 64
"""Far more than real metadata uses, and far enough under Python's recursion limit that the document
can be written out again."""


def load_document(request: OpenRequest, storage: Storage) -> dict[str, Any]:
    """Return a document with a "global" object, and "captures" that is a list of objects."""
    document = parse_json(request, storage)
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise request.error('the metadata has no "global" object. Check that it is SigMF.')
    captures = document["captures"] = document.get("captures") or []
    if not isinstance(captures, list) or not all(isinstance(each, dict) for each in captures):
        raise request.error('"captures" is not a list of objects. Correct the metadata.')
    return document


def parse_json(request: OpenRequest, storage: Storage) -> Any:
    """Return whatever JSON the storage holds."""
    if storage.size > SIZE_LIMIT:
        raise request.error(
            f"the metadata is larger than the limit of {SIZE_LIMIT // 2**20} MiB. "
            "Remove annotations, or split the recording."
        )
    text = decode(read_bytes(storage, 0, storage.size), str(request.path))
    if not text or text.isspace():
        raise request.error("the metadata is empty. Get a fresh copy.")

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            for key, value in pairs:
                if value != fields[key]:
                    raise request.error(f"{quoted(key)} has two different values. Remove one.")
        return fields

    too_deep = f"the metadata is nested past the limit of {NESTING_LIMIT} levels. Flatten it."
    try:
        # NaN and Infinity, which Python writes and JSON lacks, mean that a value is unknown.
        document = json.loads(text, object_pairs_hook=unique, parse_constant=lambda _: None)
    except json.JSONDecodeError as error:
        nearby = " ".join(text[max(0, error.pos - 40) : error.pos + 20].split())
        raise request.error(
            f"the metadata is not valid JSON at line {error.lineno}, near `{printable(nearby)}` "
            f"({error.msg}). Correct it there."
        ) from error
    except RecursionError as error:
        raise request.error(too_deep) from error
    except InputError:
        raise
    except ValueError as error:
        raise request.error("the metadata has a number of absurd length. Correct it.") from error
    if _is_too_deep(document):
        raise request.error(too_deep)
    return document


def _is_too_deep(document: Any) -> bool:
    level = [[document]]
    for _ in range(NESTING_LIMIT + 1):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if type(child) in (dict, list)
        ]
    return bool(level)


def frequency(request: OpenRequest, fields: dict[str, Any], key: str) -> float | None:
    """Return a field in Hz, or None if it is absent. It may be written as text."""
    value = fields.get(key)
    if value is None:
        return None
    if type(value) in (int, float) and abs(value) <= sys.float_info.max:
        return float(value)
    try:
        return parse_quantity(printable(str(value), 80), "Hz")
    except ValueError as error:
        raise request.error(f"in {key}, {error}. Correct the metadata.") from error


def count(request: OpenRequest, fields: dict[str, Any], key: str, default: int = 0) -> int:
    """Return a field that counts something. It may be written as a float or as text."""
    value = fields.get(key)
    if value is None:
        return default
    # Any 19 digits fit in the 64 bits that SigMF gives to a count.
    is_digits = isinstance(value, str) and len(value) < 20 and value.strip().isdecimal()
    if is_digits or (isinstance(value, float) and value.is_integer()):
        value = int(value)
    if type(value) is not int or not 0 <= value < 2**64:
        raise request.error(
            f"{key} is {quoted(value)}, not a whole number from 0 up. Correct the metadata."
        )
    return value
