"""Decompression into an anonymous temporary file, which gives random access in flat memory."""

import lzma
import struct
import tarfile
import tempfile
import threading
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO

from sdrradar.errors import InputError, RadarError
from sdrradar.iq.interface import OpenRequest
from sdrradar.iq.storage import File, Storage, byte_range, read_bytes

UNPACKED_LIMIT = 2 * 2**30
"""The largest MAT variable or zip member that is unpacked, in bytes. It keeps a small hostile file
from filling the disk, and is also MATLAB's own limit on a variable saved with -v7."""

BLOCK_BYTES = 2**20
"""Decompressed at once, which bounds the memory whatever the compression ratio."""

_ZIP_HEADER_BYTES = 30
"""The fixed part of a zip member's local header."""

_COPIED_BYTES = 2**20
"""An uncompressed zip member up to this size is copied, which is quick and tests its CRC. A larger
one is read in place, with its CRC untested, so that opening does not wait for a copy."""

# zipfile reports encryption and unknown methods with the two kinds of RuntimeError.
_DAMAGE = (
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


@contextmanager
def reporting_damage(request: OpenRequest) -> Iterator[None]:
    """Turn the various exceptions of the standard decompressors into one `InputError`."""
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise request.error(
            "it cannot be unpacked, being damaged, cut short or encrypted. Get a fresh copy."
        ) from error


def blocks_of(stream: IO[bytes]) -> Iterator[bytes]:
    """Yield the rest of a stream, a block at a time."""
    return iter(partial(stream.read, BLOCK_BYTES), b"")


class Decompressed:
    """Storage for `size` bytes that `blocks` yields when it is first read.

    All are unpacked before any is used, because the checksum comes last.
    """

    def __init__(self, request: OpenRequest, size: int, blocks: Iterable[bytes]) -> None:
        if size > UNPACKED_LIMIT:
            raise request.error(
                f"it unpacks to more than the limit of {UNPACKED_LIMIT // 2**30} GiB. "
                "Unpack it, or save it without compression."
            )
        self.size = size
        self._request = request
        self._blocks = blocks
        self._spool: IO[bytes] | None = None
        self._lock = threading.Lock()

    def read_into(self, offset: int, out: memoryview) -> None:
        with self._lock:
            spool = self.unpack()
            spool.seek(offset)
            out[:] = spool.read(len(out))

    def unpack(self) -> IO[bytes]:
        """Unpack now, unless that has been done."""
        if self._spool is None:
            spool = self._request.resources.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            with reporting_damage(self._request):
                for block in self._blocks:
                    _append(spool, block)
                    if spool.tell() > self.size:
                        break
                if spool.tell() != self.size:
                    raise EOFError
            self._spool = spool
        return self._spool


def _append(spool: IO[bytes], block: bytes) -> None:
    try:
        spool.write(block)
        spool.flush()
    except OSError as error:
        raise RadarError(
            f"Cannot unpack into {tempfile.gettempdir()}: {error.strerror}. "
            "Set TMPDIR to a folder with more room."
        ) from error


def packed_size(storage: Storage) -> int:
    """Return how many bytes the first read of some storage may have to unpack."""
    return storage.size if isinstance(storage, Decompressed) else 0


def open_zip(request: OpenRequest, file: File) -> zipfile.ZipFile:
    """Open a file as a zip archive."""
    with reporting_damage(request):
        return request.resources.enter_context(zipfile.ZipFile(file.stream))


def zip_member(
    request: OpenRequest, file: File, archive: zipfile.ZipFile, member: zipfile.ZipInfo
) -> Storage:
    """Return a member as storage. It is not unpacked until it is read, if at all."""
    if member.compress_type == zipfile.ZIP_STORED and member.file_size > _COPIED_BYTES:
        with reporting_damage(request):
            # Opening it checks its header, which ends in the lengths of a name and an extra field.
            archive.open(member).close()
        lengths = struct.unpack("<26xHH", read_bytes(file, member.header_offset, _ZIP_HEADER_BYTES))
        start = member.header_offset + _ZIP_HEADER_BYTES + sum(lengths)
        return byte_range(file, start, member.file_size)

    def blocks() -> Iterator[bytes]:
        with archive.open(member) as stream:
            yield from blocks_of(stream)

    return Decompressed(request, member.file_size, blocks())
