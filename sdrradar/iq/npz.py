"""NumPy's .npz files, which are zip archives of .npy files."""

from pathlib import Path

from sdrradar.iq import npy
from sdrradar.iq.contents import Contents, Request
from sdrradar.iq.layout import choose_array, lay_out
from sdrradar.iq.unpacking import open_zip, reporting_damage, zip_member


def recognises(path: Path, head: bytes) -> bool:
    return path.suffix.lower() == ".npz" and head.startswith(b"PK")


def read(request: Request) -> Contents:
    archive = open_zip(request)
    arrays = {}
    for member in archive.infolist():
        with reporting_damage(request), archive.open(member) as stream:
            prefix = stream.read(npy.PREFIX_BYTES)
        if array := npy.parse(prefix, zip_member(request, archive, member)):
            arrays[member.filename.removesuffix(".npy")] = array
    name, array = choose_array(request, arrays)
    kind = f"NumPy archive, {name}, {array.dtype.name}"
    return lay_out(request, npy.fitted(request, array), kind, packed_size=array.storage.size)
