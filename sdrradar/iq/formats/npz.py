"""NumPy's .npz files, which are zip archives of .npy files."""

import math
from pathlib import Path

from sdrradar.iq.decompression import open_zip, packed_size, reporting_damage, zip_member
from sdrradar.iq.formats import npy
from sdrradar.iq.formats.array_axes import interpret_axes
from sdrradar.iq.formats.variables import as_one, choose_arrays, with_rate_and_carrier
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
    names = choose_arrays(request, arrays)
    parts = [npy.checked_against_size(request, arrays[name]) for name in names]
    if len({math.prod(part.shape) for part in parts}) > 1:
        raise request.error("one of its I and Q is cut short. Get a complete copy.")
    kind = f"NumPy archive, {' and '.join(names)}, {parts[0].dtype.name}"
    packed = sum(packed_sizes[name] for name in names)
    contents = interpret_axes(request, as_one(parts), kind, packed)
    return with_rate_and_carrier(request, arrays, contents)
