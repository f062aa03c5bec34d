"""NumPy's .npz files, which are zip archives of .npy files."""

from pathlib import Path

from sdrradar.iq import npy
from sdrradar.iq.contents import Contents, Request
from sdrradar.iq.layout import choose_array, lay_out
from sdrradar.iq.scalars import with_scalars
from sdrradar.iq.unpacking import open_zip, packed_size, reporting_damage, zip_member


def recognises(path: Path, head: bytes) -> bool:
    return path.suffix.lower() == ".npz" and head.startswith(b"PK")


def read(request: Request) -> Contents:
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
    contents = lay_out(request, npy.fitted(request, array), kind, packed_sizes[name])
    return with_scalars(request, arrays, contents)
