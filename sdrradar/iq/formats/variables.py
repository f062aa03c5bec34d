"""Finding the samples, the sample rate and the carrier among a .mat or .npz file's variables."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from sdrradar.iq.formats.array_axes import Array
from sdrradar.iq.interface import OpenRequest, ParsedFile, Sourced
from sdrradar.iq.messages import listed, quoted

# In lower case, without underscores.
_RATE_NAMES = {"fs", "samplerate", "samprate", "samplingrate", "samplingfrequency"}
_CARRIER_NAMES = {"fc", "centerfreq", "centerfrequency", "centrefrequency", "carrierfrequency"}

_LOWEST_RATE, _LOWEST_CARRIER = 1e4, 1e7
"""In Hz. A lower value is more likely to be in kHz or MHz, as in ``fs = 61.44``."""

_UNNEST = "Save the samples as a variable of their own."
_AnyArray = TypeVar("_AnyArray", bound=Array)


def choose_array(
    request: OpenRequest, arrays: Mapping[str, _AnyArray], containers: Sequence[str] = ()
) -> tuple[str, _AnyArray]:
    """Return the variable that the user named, or else the only one that could be IQ samples.

    Args:
        containers: The names of the file's structs and cells.
    """
    if request.variable and re.split(r"[.{(/]", request.variable)[0] in containers:
        raise request.error(f"{quoted(request.variable)} is, or is in, a struct or cell. {_UNNEST}")
    names = [name for name, array in arrays.items() if math.prod(array.shape) > 1]
    if not names:
        raise request.error(f"it holds no numeric array outside a struct or cell. {_UNNEST}")
    complex_names = [name for name in names if arrays[name].is_complex]
    if request.variable is None and len(complex_names) == 1 < len(names):
        name = complex_names[0]
        request.warn(f"reading {quoted(name)}, its only complex array; --variable picks another.")
    else:
        name = request.choose(sorted(names, key=lambda each: not arrays[each].is_complex), "array")
    if request.variable is None and containers:
        request.warn(
            f"{quoted(name)} is read, and its structs and cells are not: {listed(containers)}."
        )
    return name, arrays[name]


def with_rate_and_carrier(
    request: OpenRequest, arrays: Mapping[str, Array], contents: ParsedFile
) -> ParsedFile:
    """Add the frequencies that conventionally named variables hold."""
    return replace(
        contents,
        sample_rate=_frequency(request, arrays, _RATE_NAMES, _LOWEST_RATE, "--sample-rate"),
        carrier=_frequency(request, arrays, _CARRIER_NAMES, _LOWEST_CARRIER, "--carrier"),
    )


def _frequency(
    request: OpenRequest, arrays: Mapping[str, Array], names: set[str], lowest: float, option: str
) -> Sourced | None:
    if option in request.overridden:
        return None
    found = {
        name: array.scalar()
        for name, array in arrays.items()
        if name.lower().replace("_", "") in names
        if math.prod(array.shape) == 1 and not array.is_complex
    }
    if not found:
        return None
    name, value = next(iter(found.items()))
    if len(set(found.values())) == 1 and lowest <= value < math.inf:
        return Sourced(value, f"the variable {name}")
    stated = " and ".join(f"{name} = {value:g}" for name, value in found.items())
    doubt = "they disagree" if len(set(found.values())) > 1 else "that may not be in Hz"
    request.warn(f"it has {stated}, but {doubt}. Give {option}.")
    return None
