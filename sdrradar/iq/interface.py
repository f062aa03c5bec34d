"""The interface between `open_recording` and the reader of each format.

A reader is a module with two functions. ``recognises(path, head)`` says, from the name and the
first bytes, whether the file is of its format. ``read(request)`` takes an `OpenRequest` and returns
a `ParsedFile`. `opening` lists the readers.
"""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Protocol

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
    """Random access to the samples of a file, in one or more channels of equal length."""

    @property
    def length(self) -> int: ...

    @property
    def channels(self) -> int: ...

    def read(self, channel: int, start: int, out: Samples) -> None:
        """Fill `out` from sample `start` of a channel. Any thread may call this."""


@dataclass(frozen=True)
class ParsedFile:
    """A file's metadata, and a reader of its samples.

    Attributes:
        kind: The format and sample type, for people to read.
        signal: Reads the samples on demand.
        captures: Empty where the whole signal is one run.
        extension: The global ``sdrradar:`` keys, without the prefix.
        metadata: The whole SigMF document, if there is one.
        first_read_size: How many bytes the first read has to decompress or pass over.
        is_real: The samples have no Q.
        period: The samples in each row or column of a matrix of pulses.
        channel_advice: How to read more channels, if the file does not fix their number.
    """

    kind: str
    signal: SampleReader
    sample_rate: Sourced | None = None
    carrier: Sourced | None = None
    captures: tuple[Capture, ...] = ()
    extension: dict[str, Any] = field(default_factory=dict)
    metadata: dict[str, Any] = field(default_factory=dict)
    first_read_size: int = 0
    is_real: bool = False
    period: int | None = None
    channel_advice: str = ""


@dataclass
class OpenRequest:
    """One attempt to open a path: the user's options, and the files and warnings so far.

    The options are those of `open_recording`.

    Attributes:
        overridden: Those of "--sample-rate" and "--carrier" that the user gave.
        resources: Closes the open files when the recording is closed, or if opening fails.
    """

    path: Path
    format: str | None
    variable: str | None
    channel: int
    channels: int | None
    pulses: Literal["rows", "columns"] | None
    real: bool | None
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
