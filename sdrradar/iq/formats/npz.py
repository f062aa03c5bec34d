"""NumPy's .npz files, which are zip archives of .npy files."""

from pathlib import Path

from sdrradar.iq.decompression import open_zip, packed_size, reporting_damage, zip_member
from sdrradar.iq.formats import npy
from sdrradar.iq.formats.array_axes import interpret_axes
from sdrradar.iq.formats.variables import choose_array, with_rate_and_carrier
from sdrradar.iq.interface import OpenRequest, ParsedFile


def recognises(path: Path, head: bytes) -> bool:
    return path.suffix.lower() == ".npz" and head.startswith(b"PK")


def read(request: OpenRequest) -> ParsedFile:
    file = request.open()
    archive = open_zip(request, file)
    arrays, packed_sizes = {}, {}
    for member in archive.infolist():
        with reporting_damage(request), archive.open(member) as stream:
            prefix = stream.read(npy.PREFIX_BYTES)
        storage = zip_member(request, file, archive, member)
        if array := npy.parse(prefix, storage):
            name = member.filename.removesuffix(".npy")
            arrays[name], packed_sizes[name] = array, packed_size(storage)
    name, array = choose_array(request, arrays)
    kind = f"NumPy archive, {name}, {array.dtype.name}"
    contents = interpret_axes(
        request, npy.checked_against_size(request, array), kind, packed_sizes[name]
    )
    return with_rate_and_carrier(request, arrays, contents)
