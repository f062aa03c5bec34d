"""Walking the chunks of a WAV file, whose stated lengths are often wrong."""

import re
import struct
from dataclasses import dataclass

import numpy as np

from sdrradar.iq.interface import OpenRequest
from sdrradar.iq.storage import Joined, Piece, Storage, read_bytes

CHUNK_LIMIT = 100_000
"""Chunks are visited one by one on opening, so this bounds the time that opening takes."""

_FIRST_CHUNK, _TAG_BYTES = 12, 8
"""The sizes of the RIFF header, and of a chunk's name and length."""

_KEPT_BYTES = 2**16
"""The most read of a header chunk, so that a damaged length cannot fill the memory."""

_BLOCK_BYTES = 2**20
"""Read at once from evenly spaced chunks. It bounds the temporary memory of a long read."""

_WRAP = 2**32
"""A chunk's length has 32 bits, and some recorders let it overflow."""

_CHUNKS_BEFORE_EXTRAPOLATING = 256
"""The walk tests for even spacing at this interval of data chunks. Visiting so few is quick, and
a short file is checked in full on opening."""

_KEPT = (b"fmt ", b"auxi", b"ds64")
_FAMILIAR = (*_KEPT, b"data", b"kiwi", b"LIST", b"id3 ")

_MUSIC_TAGS = (b"TAG", b"ID3", b"APETAGEX")
"""Music players append these to a file, outside any chunk."""

_MOST_PADDING = 2
"""In bytes: one for the last chunk, and one for the whole file."""

_TRAILER_BYTES = 2**12
"""So much after a file whose lengths all agree is padding, as to a disk's block. Any more is what a
recorder wrote after it last updated the header."""


def walk(request: OpenRequest, file: Storage) -> tuple[dict[bytes, bytes], Storage]:
    """Return the chunks that describe the samples, and all the data chunks end to end."""
    kept: dict[bytes, bytes] = {}
    data: list[Piece] = []
    position = _FIRST_CHUNK
    for _ in range(CHUNK_LIMIT):
        start = position + _TAG_BYTES
        if start > file.size:
            return kept, Joined(data)
        name, size = struct.unpack("<4sI", read_bytes(file, position, _TAG_BYTES))
        if name in _KEPT:
            kept.setdefault(name, read_bytes(file, start, min(size, _KEPT_BYTES)))
        elif name == b"data":
            if size == _WRAP - 1 and len(kept.get(b"ds64", b"")) >= 16:
                (size,) = struct.unpack_from("<Q", kept[b"ds64"], 8)
            size = _true_size(request, file, start, size, is_first=not data)
            data.append(Piece(file, start, size))
            if len(data) % _CHUNKS_BEFORE_EXTRAPOLATING == 0 and (
                run := _even_chunks(request, *data[-2:])
            ):
                data.append(Piece(run, 0, run.size))
                start += run.count * run.period
        following = _following(file, start, size)
        if following is None:
            left = file.size - start - size
            if data and left > _MOST_PADDING and not _is_tagged(file, start + size):
                request.warn(f"its last {left} bytes are damaged or in no chunk, and are left out.")
            return kept, Joined(data)
        position = following
    raise request.error(f"it has over {CHUNK_LIMIT} uneven chunks. Join them with an audio tool.")


def _true_size(request: OpenRequest, file: Storage, start: int, stated: int, is_first: bool) -> int:
    """The stated size if it leads to another chunk or the end, or else one from the file's size."""
    remaining = file.size - start
    if stated <= remaining and (not is_first or _leads_on(file, start, stated)):
        return stated
    unwrapped = remaining - (remaining - stated) % _WRAP
    size = unwrapped if unwrapped > stated and _leads_on(file, start, unwrapped) else remaining
    request.warn(f"a header gives {stated} bytes of samples, but the file has {size}: using those.")
    return size


def _leads_on(file: Storage, start: int, size: int) -> bool:
    """Whether samples of this size are followed by a chunk, the end, or something known."""
    end = start + size
    if _following(file, start, size) is not None:
        return True
    riff_end = _TAG_BYTES + int.from_bytes(read_bytes(file, 4, 4), "little")
    is_padded = (riff_end - end) % _WRAP <= 1 and file.size - end <= _TRAILER_BYTES
    return size > 0 and (is_padded or _is_tagged(file, end))


def _is_tagged(file: Storage, end: int) -> bool:
    """Whether a music tag begins here, or after a byte of padding."""
    return any(read_bytes(file, end + pad, _TAG_BYTES).startswith(_MUSIC_TAGS) for pad in (0, 1))


def _ends(start: int, size: int) -> tuple[int, ...]:
    """Where a chunk may end. Not every writer pads to an even length, or counts the padding."""
    end = start + size
    return (end + 1, end) if size % 2 else (end, end + 1) if end % 2 else (end,)


def _following(file: Storage, start: int, size: int) -> int | None:
    """Where the next chunk begins, or the file ends."""
    return next((end for end in _ends(start, size) if _begins_chunk(file, end)), None)


def _begins_chunk(file: Storage, position: int) -> bool:
    tag = read_bytes(file, position, _TAG_BYTES)
    if position <= file.size and any(name.startswith(tag[:4]) for name in _FAMILIAR):
        return True
    if len(tag) < _TAG_BYTES or not _is_name(tag[:4]):
        return False
    # Samples can spell a name by chance, so a strange chunk must also lead somewhere.
    return any(
        0 <= file.size - end <= 1 or _is_name(read_bytes(file, end, 4)) or _is_tagged(file, end)
        for end in _ends(position + _TAG_BYTES, int.from_bytes(tag[4:], "little"))
    )


def _is_name(text: bytes) -> bool:
    return re.fullmatch(rb"\w[\w ]{3}", text) is not None


@dataclass(frozen=True)
class _EvenChunks:
    """Data chunks of one size at one spacing, as a KiwiSDR writes by the million.

    They are not visited on opening. Instead each one's tag is checked as it is read.
    """

    request: OpenRequest
    first: Piece
    period: int
    count: int

    @property
    def size(self) -> int:
        return self.count * self.first.size

    @property
    def tag(self) -> bytes:
        return struct.pack("<4sI", b"data", self.first.size)

    def tag_position(self, index: int) -> int:
        return self.first.offset + index * self.period - _TAG_BYTES

    def read_into(self, offset: int, out: memoryview) -> None:
        while out:
            index, within = divmod(offset, self.first.size)
            wanted = -(-(within + len(out)) // self.first.size)
            chunks = self._chunks(index, min(wanted, _BLOCK_BYTES // self.period))
            content = chunks[within : within + len(out)]
            out[: len(content)] = content
            offset, out = offset + len(content), out[len(content) :]

    def _chunks(self, index: int, count: int) -> bytes:
        span = count * self.period
        content = read_bytes(self.first.storage, self.tag_position(index), span).ljust(span)
        rows = np.frombuffer(content, np.uint8).reshape(count, self.period)
        if rows[:, :_TAG_BYTES].tobytes() != self.tag * count:
            raise self.request.error(
                f"it is damaged after byte {self.tag_position(index)}. Get a fresh copy."
            )
        return rows[:, _TAG_BYTES : _TAG_BYTES + self.first.size].tobytes()


def _even_chunks(request: OpenRequest, before: Piece, last: Piece) -> _EvenChunks | None:
    """Extend the pattern of two data chunks to near the end of the file, if it holds there."""
    file, period = last.storage, last.offset - before.offset
    if before.storage is not file or not 0 < before.size == last.size or period > _BLOCK_BYTES:
        return None
    # The last few are left to the walk, since the file may end in a cut or in other chunks.
    count = (file.size - last.offset) // period - _CHUNKS_BEFORE_EXTRAPOLATING // 2
    run = _EvenChunks(request, Piece(file, last.offset + period, last.size), period, count)
    holds = count > 0 and read_bytes(file, run.tag_position(count - 1), _TAG_BYTES) == run.tag
    return run if holds else None
