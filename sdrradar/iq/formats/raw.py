"""Files of bare samples. The type comes from the user or the name, and is never guessed."""

import re
from dataclasses import replace
from pathlib import Path

from sdrradar.errors import InputError, MissingOptionError
from sdrradar.iq.datatype import Datatype
from sdrradar.iq.interface import OpenRequest, ParsedFile
from sdrradar.iq.interleaved import INTERLEAVING_ADVICE, Interleaved
from sdrradar.iq.sigmf.names import DATA_SUFFIX, META_SUFFIX

_COMMON_FORMATS = ("cf32", "cs16", "cs8", "cu8", "cf64", "cs32", "cu16", "rf32", "rs16")

_ALIASES = {
    "cfile": "cf32",
    "complex": "cf32",
    # NumPy and URH count the bits of I and Q together.
    "complex64": "cf32",
    "complex128": "cf64",
    "complex16s": "cs8",
    "complex16u": "cu8",
    "complex32s": "cs16",
    "complex32u": "cu16",
    "sc8q7": "cs8",
    "rspduo": "cs16",
}

_SC16Q11 = Datatype(is_complex=True, kind="i", bits=16, headroom=4)
"""The bladeRF's type, which holds 12 bits in the bottom of 16."""

_CHANNELS = {".rspduo": 2}
"""By suffix. blah2 writes both tuners of an RSPduo."""

_C_NAMES = {"char": "i8", "byte": "i8", "short": "i16", "float": "f32", "double": "f64"}
_NUMBER = re.compile(r"(?:([ifus])(?:int|nt|loat)?(8|16|24|32|64))(?:_t)?(?:_?([lb]e))?")
"""The type of one number, as NumPy, C or an audio tool spells it: int16, uint8_t or s16le."""


def _parse_format(request: OpenRequest, name: str) -> Datatype:
    """Return the type that ``--format`` names."""
    if datatype := _lookup(name):
        return datatype
    spelt = name.strip().lower()
    number = _NUMBER.fullmatch(_C_NAMES.get(spelt, spelt))
    pair = number and Datatype.parse(f"c{number[1]}{number[2]}_{number[3] or 'le'}")
    if not pair:
        raise InputError(
            f"--format {name!r} is not a sample type. Use one of {', '.join(_COMMON_FORMATS)}; "
            "add _be for big-endian."
        )
    if request.real is None:
        request.warn(f"each pair of {spelt} is read as I and Q. If they are real, give --real.")
    return replace(pair, is_complex=not request.real)


def named_datatype(path: Path) -> Datatype | None:
    """Return the type that a file's name states."""
    is_gqrx = re.search(r"gqrx_.*_fc\.raw$", path.name, re.IGNORECASE)
    return _lookup("cf32" if is_gqrx else path.suffix.removeprefix("."))


def read(request: OpenRequest) -> ParsedFile:
    named = named_datatype(request.path)
    if request.format is not None:
        datatype, origin = _parse_format(request, request.format), "--format"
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
    channels = request.channels or _CHANNELS.get(request.path.suffix.lower(), 1)
    return ParsedFile(
        f"raw, {datatype} (from {origin})",
        Interleaved(request, request.open(), datatype, channels),
        is_real=not datatype.is_complex,
        channel_advice=INTERLEAVING_ADVICE,
    )


def _lookup(name: str) -> Datatype | None:
    plain = name.lower().replace("_", "")
    return _SC16Q11 if plain == "sc16q11" else Datatype.parse(_ALIASES.get(plain, name))
