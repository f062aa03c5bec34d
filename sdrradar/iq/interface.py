"""What a file format is asked for, and what it gives back.

A format is a module with ``recognises(path, head)`` and ``read(request)``; see `opening`.
"""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from sdrradar.arrays import Samples
from sdrradar.errors import InputError, MissingOptionError
from sdrradar.iq.messages import listed, quoted
from sdrradar.iq.storage import File


@dataclass(frozen=True)
class Sourced:
    """A value, and where it came from, such as "--sample-rate" or "the file name"."""

    value: float
    origin: str


@dataclass(frozen=True, slots=True)
class Capture:
    """One contiguous run of samples.

    Attributes:
        start: Its first sample in the file.
        length: Its number of samples.
        time_index: Its first sample on the receiver's timeline, with lost samples counted.
        carrier: The frequency it was tuned to in Hz, if that is known.
        separate: The time since the capture before is unknown, so it starts its own frame.
        extension: Its keys in the ``sdrradar:`` namespace, without the prefix.
    """

    start: int
    length: int
    time_index: int
    carrier: float | None = None
    separate: bool = False
    extension: dict[str, Any] = field(default_factory=dict)


class SampleReader(Protocol):
    """The samples of a file, in one or more channels of equal length."""

    @property
    def length(self) -> int: ...

    @property
    def channels(self) -> int: ...

    def read(self, channel: int, start: int, out: Samples) -> None:
        """Fill `out` from sample `start` of a channel. Any thread may call this."""


@dataclass(frozen=True)
class ParsedFile:
    """What a format found in a file.

    Attributes:
        kind: The format and sample type, for people to read.
        captures: Empty where the whole signal is one run.
        extension: The global ``sdrradar:`` keys, without the prefix.
        metadata: The whole SigMF document, if there is one.
        first_read_size: How many bytes the first read has to decompress or pass over.
    """

    kind: str
    signal: SampleReader
    sample_rate: Sourced | None = None
    carrier: Sourced | None = None
    captures: tuple[Capture, ...] = ()
    extension: dict[str, Any] = field(default_factory=dict)
    metadata: dict[str, Any] = field(default_factory=dict)
    first_read_size: int = 0


@dataclass
class OpenRequest:
    """One attempt to open a path: the user's choices, and what gathers along the way.

    Attributes:
        overridden: Those of "--sample-rate" and "--carrier" that the user gave.
    """

    path: Path
    format: str | None
    variable: str | None
    overridden: set[str]
    resources: ExitStack
    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def open(self, path: Path | None = None) -> File:
        """Open the file, or a companion of it, for as long as the recording is open."""
        file = File(path or self.path)
        self.resources.callback(file.close)
        self.files.append(path or self.path)
        return file

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.path.name}: {message}")

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}: {message}")

    def choose(self, names: Sequence[str], noun: str) -> str:
        """Return the name that the user chose, or the only one."""
        if self.variable is None and len(names) == 1:
            return names[0]
        if self.variable is not None and self.variable in names:
            return self.variable
        problem = (
            f"several {noun}s" if self.variable is None else f"no {noun} {quoted(self.variable)}"
        )
        raise MissingOptionError(
            f"{self.path} holds {problem}. Choose with --variable: {listed(names)}.",
            option="variable",
            choices=tuple(names),
        )
