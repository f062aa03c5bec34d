"""What the axes of a saved array mean: time, captures, channels, or I and Q."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.iq.datatype import CF32
from sdrradar.iq.formats.strided import CACHED_SAMPLES, ColumnMajorRows
from sdrradar.iq.interface import Capture, OpenRequest, ParsedFile, SampleReader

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

    signal: SampleReader
    captures: tuple[Capture, ...] = ()
    first_read_size = packed_size
    if rows == 1 or not rows * columns:
        signal = _Concatenated(by_row)
    elif not array.is_complex and 2 in (rows, columns):
        signal = _IqLines(by_column if columns == 2 else by_row)
        request.warn(f"the real {size} array is read as I and Q.")
    elif columns <= _MOST_CHANNELS and columns < rows:
        signal = by_column
        request.warn(f"the {size} array is read as one channel a column; --channel picks one.")
    else:
        captures = _row_captures(request, rows, columns)
        # The cache saves passes over the array only if it holds at least two rows.
        if array.column_major and 2 * columns <= CACHED_SAMPLES:
            signal = _Concatenated(
                ColumnMajorRows(lambda first, out: array.read(first, 1, out), rows, columns)
            )
            first_read_size = max(packed_size, rows * columns * CF32.size)
        else:
            signal = _Concatenated(by_row)
        if columns < rows:
            request.warn(f"the {size} array is read as one capture a row. Transpose it if not.")
    return ParsedFile(f"{kind}, {size}", signal, captures=captures, first_read_size=first_read_size)


def _row_captures(request: OpenRequest, rows: int, columns: int) -> tuple[Capture, ...]:
    if rows > ROW_LIMIT:
        raise request.error(
            f"the array has {rows} rows, past the limit of {ROW_LIMIT} captures. "
            "Transpose it, or save it as a vector."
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
