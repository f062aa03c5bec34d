"""The sample rate and carrier, where a workspace saves them beside its samples."""

import math
from collections.abc import Mapping
from dataclasses import replace

from sdrradar.iq.contents import Contents, Request, Sourced
from sdrradar.iq.layout import Array

# In lower case, without underscores.
_RATE_NAMES = {"fs", "samplerate", "samprate", "samplingrate", "samplingfrequency"}
_CARRIER_NAMES = {"fc", "centerfreq", "centerfrequency", "centrefrequency", "carrierfrequency"}

# Anything lower is more likely to be in kHz or MHz than in Hz.
_LOWEST_RATE, _LOWEST_CARRIER = 1e4, 1e7


def with_scalars(request: Request, arrays: Mapping[str, Array], contents: Contents) -> Contents:
    """Add the frequencies that conventionally named variables hold."""
    return replace(
        contents,
        sample_rate=_frequency(request, arrays, _RATE_NAMES, _LOWEST_RATE, "--sample-rate"),
        carrier=_frequency(request, arrays, _CARRIER_NAMES, _LOWEST_CARRIER, "--carrier"),
    )


def _frequency(
    request: Request, arrays: Mapping[str, Array], names: set[str], lowest: float, option: str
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
