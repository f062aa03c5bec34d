"""Finding the samples, the sample rate and the carrier among a .mat or .npz file's variables."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.iq.formats.array_axes import Array
from sdrradar.iq.interface import OpenRequest, ParsedFile, Sourced
from sdrradar.iq.messages import listed, quoted

# In lower case, without underscores.
_RATE_NAMES = {"fs", "samplerate", "samprate", "samplingrate", "samplingfrequency"}
_CARRIER_NAMES = {"fc", "centerfreq", "centerfrequency", "centrefrequency", "carrierfrequency"}

_LOWEST_RATE, _LOWEST_CARRIER = 1e4, 1e7
"""In Hz. A lower value is more likely to be in kHz or MHz, as in ``fs = 61.44``."""

_PARTS = (("i", "q"), ("re", "im"), ("real", "imag"), ("inphase", "quadrature"))
"""What the names of I and Q differ by, when each is a variable of its own."""

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")
_NOUN = re.compile(r"(?<![a-z])([iq])(?=data|samp|sig|ch)", re.IGNORECASE)
"""As in Idata, whose case does not part the words."""

_UNNEST = "Save the samples as a variable of their own."


@dataclass(frozen=True)
class _Pair:
    """Two real arrays of one shape, as I and Q."""

    in_phase: Array
    quadrature: Array
    is_complex = True

    @property
    def shape(self) -> tuple[int, ...]:
        return self.in_phase.shape

    @property
    def column_major(self) -> bool:
        return self.in_phase.column_major

    def read(self, first: int, step: int, out: Samples) -> None:
        quadrature = np.empty_like(out)
        self.in_phase.read(first, step, out)
        self.quadrature.read(first, step, quadrature)
        out.imag = quadrature.real

    def scalar(self) -> float:
        return math.nan


def choose_arrays(
    request: OpenRequest, arrays: Mapping[str, Array], containers: Sequence[str] = ()
) -> list[str]:
    """Name the variable that holds the samples, or the two that hold I and Q.

    It is the user's choice, or else the only one that could be IQ samples.

    Args:
        containers: The names of the file's structs and cells.
    """
    asked = request.variable
    if asked and re.split(r"[.{(/]", asked)[0] in containers:
        raise request.error(f"{quoted(asked)} is, or is in, a struct or cell. {_UNNEST}")
    names = [name for name, array in arrays.items() if math.prod(array.shape) > 1]
    if not names:
        raise request.error(f"it holds no numeric array outside a struct or cell. {_UNNEST}")
    if asked and asked not in names and len(given := re.split(", *", asked)) == 2:
        if set(given) <= set(names) and _are_alike(*(arrays[name] for name in given)):
            return given
        raise request.error(
            f"{quoted(asked)} are not two real arrays of one shape and order. "
            f"Choose with --variable: {listed(names)}."
        )
    pairs = [] if request.real else _named_pairs({name: arrays[name] for name in names})
    whole = [[name] for name in names if arrays[name].is_complex]
    others = [[name] for name in names if not arrays[name].is_complex]
    if asked is None and len(likely := whole or pairs) == 1 < len(names):
        chosen = likely[0]
    else:
        choices = {",".join(each): each for each in (*whole, *pairs, *others)}
        chosen = choices[request.choose(list(choices), "array")]
        chosen = next((pair for pair in pairs if chosen[0] in pair), chosen)
    if len(chosen) == 2:
        request.warn(
            f"{' and '.join(map(quoted, chosen))} are read as I and Q. "
            "For one alone, give --real and --variable."
        )
    elif asked is None and len(names) > 1:
        request.warn(
            f"reading {quoted(chosen[0])}, its only complex array; --variable picks another."
        )
    if asked is None and containers:
        request.warn(
            f"{quoted(','.join(chosen))} is read, and its structs and cells are not: "
            f"{listed(containers)}."
        )
    return chosen


def as_one(parts: Sequence[Array]) -> Array:
    """The array that `choose_arrays` named, or the two of them as I and Q."""
    return parts[0] if len(parts) == 1 else _Pair(*parts)


def _named_pairs(arrays: Mapping[str, Array]) -> list[list[str]]:
    """The names that differ in one word, which is I in the first and Q in the second."""
    by_words = {
        tuple(word.lower() for word in _WORD.findall(_NOUN.sub(r"_\1_", name))): name
        for name in arrays
    }
    return [
        [name, other]
        for words, name in by_words.items()
        for place, word in enumerate(words)
        for in_phase, quadrature in _PARTS
        if word == in_phase
        if (other := by_words.get((*words[:place], quadrature, *words[place + 1 :])))
        if _are_alike(arrays[name], arrays[other])
    ]


def _are_alike(one: Array, other: Array) -> bool:
    axes = [[length for length in each.shape if length != 1] for each in (one, other)]
    is_in_order = len(axes[0]) == 1 or one.column_major == other.column_major
    return axes[0] == axes[1] and is_in_order and not (one.is_complex or other.is_complex)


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
