"""What the axes of a saved array mean: time, captures, pulses, channels, or I and Q."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.iq.datatype import CF32
from sdrradar.iq.formats.strided import CACHED_SAMPLES, ColumnMajorRows
from sdrradar.iq.interface import Capture, OpenRequest, ParsedFile, SampleReader
from sdrradar.iq.interleaved import INTERLEAVING_ADVICE

ROW_LIMIT = 200_000
"""Each row becomes a `Capture` on opening. This bounds the time and memory that they take."""

_MOST_CHANNELS = 32
"""A tall matrix with up to this many columns is read as channels: few receivers have more, and a
capture of so few samples would be of no use."""


class Array(Protocol):
    """An array of numbers in a file."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def column_major(self) -> bool: ...

    @property
    def is_complex(self) -> bool: ...

    def read(self, first: int, step: int, out: Samples) -> None:
        """Fill `out` with every `step`-th element in stored order: in a run, or along an axis."""

    def scalar(self) -> float:
        """Return the value of a real array of one element, unscaled."""


def interpret_axes(
    request: OpenRequest, array: Array, kind: str, packed_size: int = 0
) -> ParsedFile:
    """Interpret an array by its shape, with a warning wherever that is ambiguous.

    The rules are those under "Arrays" in docs/formats.md.

    Args:
        kind: The format and sample type, for people to read.
        packed_size: The bytes that the first read of the array has to decompress.
    """
    size = " x ".join(map(str, array.shape))
    axes = [length for length in array.shape if length != 1]
    if len(axes) > 2:
        raise request.error(f"the array is {size}. Save a vector, or one capture a row.")
    rows, columns = [1, 1, *axes][-2:]
    row_step, column_step = (1, rows) if array.column_major else (columns, 1)
    by_row = _Lines(array, rows, row_step, columns, column_step)
    by_column = _Lines(array, columns, column_step, rows, row_step)
    plain = ParsedFile(
        f"{kind}, {size}", by_row, first_read_size=packed_size, is_real=not array.is_complex
    )
    if rows == 1 or not rows * columns:
        vector = _Interleaved(request, _Concatenated(by_row))
        return replace(plain, signal=vector, channel_advice=INTERLEAVING_ADVICE)
    if request.pulses:
        lines = by_row if request.pulses == "rows" else by_column
        return replace(_joined(plain, lines), period=lines.length)
    if (request.channels or 1) > 1:
        for lines in (by_column, by_row):
            if lines.channels == request.channels:
                return replace(plain, signal=lines)
        raise request.error(
            f"the array is {size}, so it has no axis of {request.channels} channels. "
            "Correct --channels."
        )
    fewer, noun = (by_column, "column") if columns < rows else (by_row, "row")
    if not array.is_complex and fewer.channels == 2 and not request.real:
        advice = "If they are two channels, give --real."
        request.warn(f"the {noun}s of the real {size} array are read as I and Q. {advice}")
        pair = _IqLines(by_column if columns == 2 else by_row)
        return replace(plain, signal=pair, is_real=False, channel_advice=advice)
    is_asked = request.channel > 0 or (request.real and fewer.channels == 2)
    if fewer.channels <= _MOST_CHANNELS and (columns < rows or is_asked):
        request.warn(
            f"the {size} array is read as one channel a {noun}; --channel picks one. "
            f"If they are consecutive pulses, give --pulses {noun}s."
        )
        return replace(plain, signal=fewer)
    advice = f"For channels, give --channels {fewer.channels}."
    request.warn(
        f"the {size} array is read as one separate capture a row. For consecutive pulses, give "
        "--pulses rows or --pulses columns." + f" {advice}" * (rows <= _MOST_CHANNELS)
    )
    captures = _row_captures(request, rows, columns)
    return replace(_joined(plain, by_row), captures=captures, channel_advice=advice)


def _joined(contents: ParsedFile, lines: "_Lines") -> ParsedFile:
    """The contents with these rows or columns end to end, as one channel."""
    # The cache saves passes over the array only if it holds at least two lines.
    if lines.sample_step == 1 or 2 * lines.length > CACHED_SAMPLES:
        return replace(contents, signal=_Concatenated(lines))
    array, count, length = lines.array, lines.channels, lines.length
    cached = ColumnMajorRows(lambda first, out: array.read(first, 1, out), count, length)
    passed = max(contents.first_read_size, count * length * CF32.size)
    return replace(contents, signal=_Concatenated(cached), first_read_size=passed)


def _row_captures(request: OpenRequest, rows: int, columns: int) -> tuple[Capture, ...]:
    if rows > ROW_LIMIT:
        raise request.error(
            f"the array has {rows} rows, past the limit of {ROW_LIMIT} captures. "
            "Give --pulses, or save it as a vector."
        )
    starts = range(0, rows * columns, columns)
    return tuple(Capture(start, columns, start, separate=True) for start in starts)


@dataclass(frozen=True)
class _Lines:
    """The rows or the columns of a matrix, as channels."""

    array: Array
    channels: int
    channel_step: int
    length: int
    sample_step: int

    def read(self, channel: int, start: int, out: Samples) -> None:
        first = channel * self.channel_step + start * self.sample_step
        if len(out):
            self.array.read(first, self.sample_step, out)


class _Concatenated:
    """The channels of another reader, joined end to end as a single channel."""

    channels = 1

    def __init__(self, lines: SampleReader) -> None:
        self._lines = lines
        self.length = lines.channels * lines.length

    def read(self, channel: int, start: int, out: Samples) -> None:
        while len(out):
            line, within = divmod(start, self._lines.length)
            count = min(len(out), self._lines.length - within)
            self._lines.read(line, within, out[:count])
            start, out = start + count, out[count:]


class _Interleaved:
    """A vector that holds the request's number of channels, a sample of each in turn."""

    def __init__(self, request: OpenRequest, vector: SampleReader) -> None:
        self._vector, self.channels = vector, request.channels or 1
        self.length, spare = divmod(vector.length, self.channels)
        if spare:
            request.warn(f"its last {spare} samples fill no set of channels, and are left out.")

    def read(self, channel: int, start: int, out: Samples) -> None:
        if self.channels == 1:
            self._vector.read(0, start, out)
            return
        step = CACHED_SAMPLES // self.channels
        for done in range(0, len(out), step):
            block = np.empty(min(step, len(out) - done) * self.channels, np.complex64)
            self._vector.read(0, (start + done) * self.channels, block)
            out[done : done + step] = block[channel :: self.channels]


class _IqLines:
    """The two rows or columns of a real matrix, read as I and Q."""

    channels = 1

    def __init__(self, lines: _Lines) -> None:
        self._lines = lines
        self.length = lines.length

    def read(self, channel: int, start: int, out: Samples) -> None:
        quadrature = np.empty_like(out)
        self._lines.read(0, start, out)
        self._lines.read(1, start, quadrature)
        out.imag = quadrature.real
