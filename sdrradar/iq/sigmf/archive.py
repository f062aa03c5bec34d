"""SigMF archives. Members are read in place, and never extracted to the paths that they name."""

import gzip
import lzma
import re
import tarfile
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO, cast

from sdrradar.iq.decompression import (
    Decompressed,
    blocks_of,
    open_zip,
    packed_size,
    reporting_damage,
    zip_member,
)
from sdrradar.iq.interface import OpenRequest, ParsedFile
from sdrradar.iq.sigmf.names import META_SUFFIX
from sdrradar.iq.sigmf.reader import interpret
from sdrradar.iq.storage import File, Storage, byte_range, read_bytes

COMPRESSED_TAR_LIMIT = 128 * 2**20
"""In unpacked bytes. A compressed tar has no index, so all of it is unpacked on opening, which
takes a second or two at this size."""

_MEMBER_LIMIT = 4096
"""Every member is listed on opening, so this bounds the time. A recording has two members."""


def recognises(path: Path, head: bytes) -> bool:
    suffix = re.search(r"\.sigmf(\.tar)?(\.gz|\.xz|\.zip)?$", path.name, re.IGNORECASE)
    return bool(suffix) and path.is_file()


def read(request: OpenRequest) -> ParsedFile:
    members = {PurePosixPath(name): storage for name, storage in _members(request).items()}
    recordings = _recordings(members)
    if not recordings:
        raise request.error(f"the archive holds no {META_SUFFIX} file. Check that it is SigMF.")
    name = request.choose(list(recordings), "recording")
    path = recordings[name]
    contents = interpret(
        request, members[path], path.stem, lambda dataset: members.get(path.with_name(dataset))
    )
    kind = f"{contents.kind}, archived as {name}"
    return replace(contents, kind=kind, first_read_size=sum(map(packed_size, members.values())))


def _recordings(paths: Iterable[PurePosixPath]) -> dict[str, PurePosixPath]:
    """Name each metadata file by its base name, with its folder where two share one."""
    # macOS adds a "._" companion for each file that it archives.
    found = [path for path in paths if path.suffix == META_SUFFIX and path.name[:2] != "._"]
    uses = Counter(path.stem for path in found)
    return {
        path.stem if uses[path.stem] == 1 else str(path.with_suffix("")): path for path in found
    }


def _members(request: OpenRequest) -> Mapping[str, Storage]:
    file = request.open()
    magic = read_bytes(file, 0, 4)
    if magic == b"PK\x03\x04":
        archive = open_zip(request, file)
        return {
            each.filename: zip_member(request, file, archive, each) for each in archive.infolist()
        }
    with reporting_damage(request):
        if magic.startswith(b"\x1f\x8b"):
            return _compressed_members(request, cast(IO[bytes], gzip.GzipFile(fileobj=file.stream)))
        if magic == b"\xfd7zX":
            return _compressed_members(request, lzma.LZMAFile(file.stream))
        return _plain_members(request, file)


def _plain_members(request: OpenRequest, file: File) -> dict[str, Storage]:
    members = {}
    with tarfile.open(fileobj=file.stream, mode="r:") as archive:
        for member in _files(request, archive):
            if member.issparse():
                raise request.error("the archive holds a sparse file. Unpack it with `tar xf`.")
            members[member.name] = byte_range(file, member.offset_data, member.size)
            if member.offset_data + member.size > file.size:
                request.warn("the archive is cut short, so its last file is incomplete.")
                break
    return members


def _compressed_members(request: OpenRequest, stream: IO[bytes]) -> dict[str, Storage]:
    def check_size(size: int) -> None:
        if size > COMPRESSED_TAR_LIMIT:
            raise request.error(
                f"it unpacks to more than the limit of {COMPRESSED_TAR_LIMIT // 2**20} MiB for a "
                "compressed archive. Unpack it with `tar xf`, and open its .sigmf-meta file."
            )

    members: dict[str, Storage] = {}
    total = 0
    with stream, tarfile.open(fileobj=stream, mode="r:") as archive:
        for member in _files(request, archive):
            check_size(total := total + member.size)
            content = cast(IO[bytes], archive.extractfile(member))
            members[member.name] = unpacked = Decompressed(request, member.size, blocks_of(content))
            unpacked.unpack()
        # The checksum is only tested at the very end of the stream.
        for block in blocks_of(stream):
            check_size(total := total + len(block))
    return members


def _files(request: OpenRequest, archive: tarfile.TarFile) -> Iterable[tarfile.TarInfo]:
    for index, member in enumerate(archive):
        if index == _MEMBER_LIMIT:
            raise request.error(
                f"it has more than {_MEMBER_LIMIT} members. Unpack it with `tar xf`."
            )
        if member.isfile():
            yield member
