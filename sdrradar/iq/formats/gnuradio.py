"""GNU Radio's File Meta Sink: segments of samples, with a header before each or all in NAME.hdr.

The sink begins a segment at every stream tag, and after every million items. A header is a
serialised dictionary. Any block may add entries of any kind, so the few that matter are sought out
by their keys, and the rest are not parsed.
"""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from sdrradar.iq.datatype import Datatype
from sdrradar.iq.interface import Capture, OpenRequest, ParsedFile, Sourced
from sdrradar.iq.interleaved import INTERLEAVING_ADVICE, Interleaved
from sdrradar.iq.storage import Joined, Piece, Storage, read_bytes

HEADER_LIMIT = 100_000
"""Headers are read one by one on opening, so this bounds the time that opening takes."""

_SUFFIX = ".hdr"
_SIGNATURE = re.compile(rb"[\x07\x09]\x07\x02\x00(?=.{0,160}rx_rate)", re.DOTALL)
"""A dictionary begins with tag 7 in older releases and 9 in newer, then a pair, then a name."""

_FIXED_BYTES = 149
"""The dictionary that every header begins with. One of extra tags follows it."""

_MOST_BYTES = 2**16
"""The most that is searched of a header, so that a damaged length cannot fill the memory."""

_LAYOUTS = {b"\x03": ">i", b"\x04": ">d", b"\x0b": ">Q", b"\x0d": ">q"}
"""A number is one of these tags, and then its value."""

_TRUE, _TUPLE_OF_TWO = b"\x00", b"\x0c\x00\x00\x00\x02"

_NUMBERS = {0: ("i", 8), 1: ("i", 16), 2: ("i", 32), 5: ("f", 32), 6: ("f", 64)}
"""By the header's type. The size of the other two, C's long integers, depends on the computer."""

_ROUNDED_SAMPLES = 1
"""A time stamp may be out by so many samples with none lost, as a resampler rounds a tag's
place."""


class _Header(NamedTuple):
    """What one header says.

    Attributes:
        length: Its own bytes.
        size: The bytes of its segment.
        item: The type's code, whether it is complex, and the bytes in one item of the stream.
        time: Of the segment's first sample, as whole seconds and a fraction.
    """

    length: int
    size: int
    item: tuple[int, bool, int]
    rate: float | None
    time: tuple[float, float]
    carrier: float | None


def recognises(path: Path, head: bytes) -> bool:
    if _SIGNATURE.match(head):
        return True
    detached = Path(f"{path}{_SUFFIX}")
    if not (path.is_file() and detached.is_file()):
        return False
    with detached.open("rb") as file:
        return _SIGNATURE.match(file.read(_FIXED_BYTES)) is not None


def read(request: OpenRequest) -> ParsedFile:
    headers, data = _files(request)
    segments = list(_segments(request, headers, data))
    if not segments:
        raise request.error("its GNU Radio header is damaged or cut short. Get a fresh copy.")
    first = next((header for header, piece in segments if piece.size), segments[0][0])
    datatype, channels = _datatype(request, first), request.channels or 1
    signal = Interleaved(request, Joined(piece for _, piece in segments), datatype, channels)
    lengths = [(each, piece.size // (datatype.size * channels)) for each, piece in segments]
    filled = [(header, length) for header, length in lengths if length]
    if sum(length for _, length in filled) != signal.length:
        raise request.error(f"its segments do not hold whole samples of {channels} channels.")
    if other := next((each.rate for each, _ in filled if each.rate != first.rate), None):
        request.warn(f"its rate changes to {other:.12g} Hz, but all of it is read at one rate.")
    carrier = next((each.carrier for each, _ in filled if each.carrier), None)
    return ParsedFile(
        f"GNU Radio, {datatype}",
        signal,
        sample_rate=Sourced(first.rate, "the header") if first.rate else None,
        carrier=Sourced(carrier, "the header") if carrier else None,
        captures=_captures(filled, carrier),
        is_real=not datatype.is_complex,
        channel_advice=INTERLEAVING_ADVICE,
    )


def _files(request: OpenRequest) -> tuple[Storage, Storage]:
    """The file of the headers and that of the samples, which are one if the headers are inline."""
    path, file = request.path, request.open()
    if not _SIGNATURE.match(read_bytes(file, 0, _FIXED_BYTES)):
        return request.open(Path(f"{path}{_SUFFIX}")), file
    if path.suffix.lower() != _SUFFIX:
        return file, file
    if not (samples := path.with_suffix("")).is_file():
        raise request.error(
            f"it is a GNU Radio header, and its samples, {samples.name}, are missing. "
            "Put them beside it."
        )
    return file, request.open(samples)


def _segments(
    request: OpenRequest, headers: Storage, data: Storage
) -> Iterator[tuple[_Header, Piece]]:
    """Each header with its samples, as far as the file is whole."""
    is_inline, position, start = headers is data, 0, 0
    header = _header(headers, 0)
    for _ in range(HEADER_LIMIT):
        if header is None:
            if start < data.size:
                left = data.size - start
                request.warn(f"no header fits its last {left} bytes, so they are left out.")
            return
        position += header.length
        start = position if is_inline else start
        size = min(header.size, data.size - start)
        position += size * is_inline
        following = _header(headers, position)
        if size < header.size:
            request.warn(f"it is cut short, at {size} of the last segment's {header.size} bytes.")
            following = None
        elif following is None and not size and start < data.size:
            # The sink states a segment's size only when it ends, which a killed one never does.
            size = data.size - start
            request.warn(f"it was not closed, so its last {size} bytes are taken as samples.")
        if following and following.item != header.item:
            following = None
        yield header, Piece(data, start, size)
        header, start = following, start + size
    raise request.error(f"it has over {HEADER_LIMIT} headers. Write it again with fewer tags.")


def _header(file: Storage, position: int) -> _Header | None:
    """The header at a position, or None if there is no whole one."""
    fixed = read_bytes(file, position, _FIXED_BYTES)
    counts = [_number(_entry(fixed, key)) for key in (b"strt", b"bytes", b"type", b"size")]
    if not (_SIGNATURE.match(fixed) and all(0 <= each < math.inf for each in counts)):
        return None
    length, size, code, item = map(int, counts)
    if not _FIXED_BYTES <= length <= file.size - position:
        return None
    extra = read_bytes(file, position, min(length, _MOST_BYTES))[_FIXED_BYTES:]
    time = _entry(fixed, b"rx_time").removeprefix(_TUPLE_OF_TWO)
    return _Header(
        length,
        size,
        (code, _entry(fixed, b"cplx").startswith(_TRUE), item),
        _frequency(_entry(fixed, b"rx_rate")),
        (_number(time), _number(time[struct.calcsize(">BQ") :])),
        _frequency(_entry(extra, b"rx_freq")),
    )


def _entry(dictionary: bytes, key: bytes) -> bytes:
    """The bytes from a key's value on, or none."""
    return dictionary.partition(b"\x07\x02" + len(key).to_bytes(2) + key)[2]


def _number(value: bytes) -> float:
    """The number that these bytes begin with, or NaN."""
    layout = _LAYOUTS.get(value[:1])
    if layout is None or len(value) <= struct.calcsize(layout):
        return math.nan
    return float(struct.unpack_from(layout, value, 1)[0])


def _frequency(value: bytes) -> float | None:
    return hertz if 0 < (hertz := _number(value)) < math.inf else None


def _datatype(request: OpenRequest, header: _Header) -> Datatype:
    code, is_complex, item = header.item
    if code not in _NUMBERS:
        raise request.error(f"GNU Radio's type {code} is not supported. Write complex floats.")
    datatype = Datatype(is_complex, *_NUMBERS[code])
    if not item or item % datatype.size:
        raise request.error(f"its header gives items of {item} bytes of {datatype}. Correct it.")
    # GNU Radio has no complex integers, so a radio's are written as vectors of two.
    is_pair = not is_complex and datatype.kind == "i" and item == 2 * datatype.size
    if is_pair and not request.real:
        request.warn("each pair of integers is read as I and Q. If they are real, give --real.")
        return Datatype(True, *_NUMBERS[code])
    if item > datatype.size and not request.channels:
        request.warn(
            f"its vectors of {item // datatype.size} are read as consecutive samples. "
            "If they are channels, give --channels."
        )
    return datatype


def _captures(segments: list[tuple[_Header, int]], carrier: float | None) -> tuple[Capture, ...]:
    """Lay segments, with their lengths in samples, on one timeline."""
    captures: list[Capture] = []
    start = time_index = 0
    for (header, length), lost in zip(segments, _losses(segments), strict=True):
        carrier, time_index = header.carrier or carrier, time_index + (lost or 0)
        capture = Capture(start, length, time_index, carrier, separate=lost is None)
        if captures and lost == 0 and captures[-1].carrier == carrier:
            last = captures.pop()
            capture = replace(last, length=last.length + length)
        captures.append(capture)
        start, time_index = start + length, time_index + length
    return tuple(captures)


def _losses(segments: list[tuple[_Header, int]]) -> Iterator[int | None]:
    """The samples lost before each segment, or None if the clock ran back.

    Only a radio's tag gives a true time. At any other tag the sink repeats the time before, and at
    a full segment it counts on from that, so those are no evidence of a gap.
    """
    if not segments:
        return
    yield 0
    stamped, since = segments[0][0], 0
    for (before, length), (header, _) in pairwise(segments):
        since += length
        advance = _samples_between(before, header)
        if header.time == before.time or abs(advance - length) <= _ROUNDED_SAMPLES:
            yield 0
            continue
        lost = _samples_between(stamped, header) - since
        stamped, since = header, 0
        is_gap = _ROUNDED_SAMPLES < lost < 2**53
        yield round(lost) if is_gap else 0 if abs(lost) <= _ROUNDED_SAMPLES else None


def _samples_between(before: _Header, after: _Header) -> float:
    seconds = (after.time[0] - before.time[0]) + (after.time[1] - before.time[1])
    return seconds * (before.rate or math.nan)
