"""Files of bare samples. The type comes from the user or the name, and is never guessed."""

import re
from pathlib import Path

from sdrradar.errors import InputError, MissingOptionError
from sdrradar.iq.datatype import Datatype
from sdrradar.iq.interface import OpenRequest, ParsedFile
from sdrradar.iq.interleaved import Interleaved
from sdrradar.iq.sigmf.names import DATA_SUFFIX, META_SUFFIX

_COMMON_FORMATS = ("cf32", "cs16", "cs8", "cu8", "cf64", "cs32", "cu16", "rf32", "rs16")

# URH counts the bits of I and Q together.
_ALIASES = {
    "cfile": "cf32",
    "complex": "cf32",
    "complex16s": "cs8",
    "complex16u": "cu8",
    "complex32s": "cs16",
    "complex32u": "cu16",
}


def _parse_format(name: str) -> Datatype:
    """Return the type that ``--format`` names."""
    datatype = _lookup(name)
    if datatype is None:
        raise InputError(
            f"--format {name!r} is not a sample type. Use one of {', '.join(_COMMON_FORMATS)}; "
            "add _be for big-endian."
        )
    return datatype


def named_datatype(path: Path) -> Datatype | None:
    """Return the type that a file's name states."""
    is_gqrx = re.search(r"gqrx_.*_fc\.raw$", path.name, re.IGNORECASE)
    return _lookup("cf32" if is_gqrx else path.suffix.removeprefix("."))


def read(request: OpenRequest) -> ParsedFile:
    named = named_datatype(request.path)
    if request.format is not None:
        datatype, origin = _parse_format(request.format), "--format"
        if named and named != datatype:
            request.warn(f"its name says {named}, but it is read as {datatype}, as --format asks.")
    elif named:
        datatype, origin = named, "the file name"
    else:
        is_orphan = request.path.suffix.lower() == DATA_SUFFIX
        lack = f", and its {META_SUFFIX} file is missing" if is_orphan else ""
        raise MissingOptionError(
            f"{request.path} does not say what type its samples are{lack}. "
            f"Give --format: {', '.join(_COMMON_FORMATS)}.",
            option="format",
            choices=_COMMON_FORMATS,
        )
    signal = Interleaved(request, request.open(), datatype)
    return ParsedFile(f"raw, {datatype} (from {origin})", signal)


def _lookup(name: str) -> Datatype | None:
    return Datatype.parse(_ALIASES.get(name.lower(), name))
