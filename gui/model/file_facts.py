"""What a recording says of itself, so that one dialog can ask for all the rest."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sdrradar.errors import InputError, MissingOptionError
from sdrradar.planning.files import open_replayed
from sdrradar.runs.provenance import Provenance
from sdrradar.runs.replay import ReplayRun
from sdrradar.settings import combine

# Each array is opened to be measured, which for an old MAT file means reading all of it.
_MOST_ARRAYS = 12
# Anything shorter is a parameter, not samples.
_LEAST_SAMPLES = 16
_SENT = re.compile(r"(?<![a-z])(tx|ref|sent|transmit)", re.IGNORECASE)
_SAY_WHAT_WAS_SENT = {"waveform", "bandwidth", "delay_period"} | {
    f"reference{suffix}" for suffix in ("", "_channel", "_variable")
}


@dataclass(frozen=True)
class FileFacts:
    """What is known of a file before it is played.

    Attributes:
        choices: For "format" or "variable", the values to choose from, if the file leaves it open.
        sample_rate, carrier: In Hz, if it gives them.
        is_own: It was made by sdrradar, and so says what was sent.
        suggested: The options that it most likely needs.
    """

    path: Path
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    sample_rate: float | None = None
    carrier: float | None = None
    channels: int = 1
    length: int = 0
    is_own: bool = False
    suggested: Mapping[str, Any] = field(default_factory=dict)


def examine(path: Path) -> FileFacts:
    """Raises `InputError` if the file cannot be read for another reason than a missing option."""
    try:
        return _facts(path, {})
    except MissingOptionError as error:
        if error.option == "variable":
            return _of_arrays(path, error.choices)
        facts = FileFacts(path)
        if error.choices:  # A raw file's name may give its rate and carrier, whatever its type.
            with suppress(InputError):
                facts = _facts(path, {error.option: error.choices[0]})
        return replace(facts, choices={error.option: error.choices})


def assumes_the_probe(run: ReplayRun) -> bool:
    """Whether neither the file nor the user has said what was sent."""
    is_given = _SAY_WHAT_WAS_SENT & run.options.keys() or run.plan.transmission
    return not (is_given or run.timeline.parts[0].provenance)


def _facts(path: Path, options: Mapping[str, Any]) -> FileFacts:
    with open_replayed(path, combine(options)) as recording:
        rate, carrier = recording.sample_rate, recording.carrier
        return FileFacts(
            path,
            sample_rate=rate.value if rate else None,
            carrier=carrier.value if carrier else None,
            channels=recording.channels,
            length=recording.length,
            is_own=Provenance.read(recording.extension, str(path)) is not None,
        )


def _of_arrays(path: Path, names: tuple[str, ...]) -> FileFacts:
    """The longest array is taken as received, and the next as sent, unless a name says which."""
    found = {}
    for name in names[:_MOST_ARRAYS]:
        with suppress(InputError):
            found[name] = _facts(path, {"variable": name})
    longest = sorted(found, key=lambda name: -found[name].length)
    usable = [name for name in longest if found[name].length >= _LEAST_SAMPLES]
    usable.sort(key=lambda name: bool(_SENT.search(name)))
    usable[1:] = sorted(usable[1:], key=lambda name: not _SENT.search(name))
    return replace(
        found[usable[0]] if usable else FileFacts(path),
        choices={"variable": (*usable, *(name for name in names if name not in usable))},
        suggested=dict(zip(("variable", "reference_variable"), usable, strict=False)),
    )
