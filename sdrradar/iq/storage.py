"""Thread-safe random access to bytes, without mapping a file or holding it in memory."""

import os
import stat
import threading
from bisect import bisect_right
from collections.abc import Iterable
from io import FileIO
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO, NamedTuple, Protocol

from sdrradar.errors import InputError


class Storage(Protocol):
    """A sequence of bytes: a file, a part of one, or a decompressed member of an archive."""

    @property
    def size(self) -> int: ...

    def read_into(self, offset: int, out: memoryview) -> None:
        """Fill the bytes of `out` from `offset`. The range lies within the size."""


def read_bytes(storage: Storage, offset: int, count: int) -> bytes:
    """Return `count` bytes, or as many as there are before the end."""
    content = bytearray(max(0, min(count, storage.size - offset)))
    storage.read_into(offset, memoryview(content))
    return bytes(content)


class File:
    """An ordinary file, at the size it had when opened."""

    def __init__(self, path: Path) -> None:
        # Opening a pipe would wait for ever, and a device has no size.
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError(f"{path} is not an ordinary file. Give the path of a recording.")
        self._path, self._lock = path, threading.Lock()
        self._file = FileIO(path)
        self._stream: BinaryIO | None = None
        self.size = os.fstat(self._file.fileno()).st_size

    @property
    def stream(self) -> BinaryIO:
        """The same file with a position of its own, for a library that reads it in order."""
        self._stream = self._stream or self._path.open("rb")
        return self._stream

    def read_into(self, offset: int, out: memoryview) -> None:
        while out:
            with self._lock:
                self._file.seek(offset)
                count = self._file.readinto(out)
            if not count:
                raise InputError(f"{self._path} became shorter while it was open. Open it again.")
            offset, out = offset + count, out[count:]

    def close(self) -> None:
        self._file.close()
        if self._stream:
            self._stream.close()


class Piece(NamedTuple):
    """`size` bytes of some storage, from `offset`."""

    storage: Storage
    offset: int
    size: int


class Joined:
    """Pieces of other storage, concatenated: a file's samples without its headers."""

    def __init__(self, pieces: Iterable[Piece]) -> None:
        self._pieces = list(pieces)
        self._starts = list(accumulate((piece.size for piece in self._pieces), initial=0))
        self.size = self._starts[-1]

    def read_into(self, offset: int, out: memoryview) -> None:
        while out:
            index = bisect_right(self._starts, offset) - 1
            piece, within = self._pieces[index], offset - self._starts[index]
            count = min(len(out), piece.size - within)
            piece.storage.read_into(piece.offset + within, out[:count])
            offset, out = offset + count, out[count:]


def byte_range(storage: Storage, offset: int, size: int) -> Storage:
    """Return `size` bytes from `offset` as storage of their own, cut short at the end."""
    return Joined([Piece(storage, offset, max(0, min(size, storage.size - offset)))])
