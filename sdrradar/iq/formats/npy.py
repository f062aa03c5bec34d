"""NumPy's .npy files. The header is matched as text: nothing is evaluated or unpickled."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.iq.datatype import pair_names, to_samples
from sdrradar.iq.formats.array_axes import interpret_axes
from sdrradar.iq.formats.strided import gather
from sdrradar.iq.interface import OpenRequest, ParsedFile
from sdrradar.iq.storage import Storage, byte_range, read_bytes

PREFIX_BYTES = 4096
"""Enough to hold the header of any array of numbers."""

_MAGIC = b"\x93NUMPY"
_NUMBER = r"'([<>|=]?(?:[iu][1248]|f[248]|c8|c16))'"
_FIELD = rf"\('(\w+)',{_NUMBER}\)"
_DESCRIPTION = re.compile(rf"'descr':(?:{_NUMBER}|\[{_FIELD},{_FIELD}\])")
_ORDER = re.compile(r"'fortran_order':(True|False)")
_SHAPE = re.compile(r"'shape':\(((?:[0-9]{1,18}L?[,)])*)(?:\)|(?<=\)))")


@dataclass(frozen=True)
class NpyArray:
    storage: Storage
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    column_major: bool

    @property
    def is_complex(self) -> bool:
        return self.dtype.kind in "cV"

    def read(self, first: int, step: int, out: Samples) -> None:
        for place, values in gather(self.storage, self.dtype, first, step, len(out)):
            to_samples(values, out[place])

    def scalar(self) -> float:
        content = read_bytes(self.storage, 0, self.dtype.itemsize)
        is_whole = len(content) == self.dtype.itemsize
        return float(np.frombuffer(content, self.dtype)[0]) if is_whole else math.nan


def recognises(path: Path, head: bytes) -> bool:
    return head.startswith(_MAGIC)


def read(request: OpenRequest) -> ParsedFile:
    file = request.open()
    array = parse(read_bytes(file, 0, PREFIX_BYTES), file)
    if array is None:
        raise request.error(
            "its header is damaged, or it holds something other than numbers. "
            "Save the samples with np.save(path, samples.astype(np.complex64))."
        )
    return interpret_axes(
        request, checked_against_size(request, array), f"NumPy, {array.dtype.name}"
    )


def parse(prefix: bytes, storage: Storage) -> NpyArray | None:
    """Return the array in storage that begins with `prefix`, if it is one of numbers."""
    start = {_MAGIC + b"\1\0": 10, _MAGIC + b"\2\0": 12, _MAGIC + b"\3\0": 12}.get(prefix[:8])
    if start is None:
        return None
    end = start + int.from_bytes(prefix[8:start], "little")
    if end > len(prefix) or not re.fullmatch(rb"\{[ -~]*\} *\n", prefix[start:end]):
        return None
    header = prefix[start:end].decode().replace(" ", "").replace('"', "'")
    description, order, shape = (part.search(header) for part in (_DESCRIPTION, _ORDER, _SHAPE))
    if not (description and order and shape) or (dtype := _dtype(description)) is None:
        return None
    lengths = tuple(map(int, re.findall(r"\d+", shape[1])))
    return NpyArray(byte_range(storage, end, storage.size), dtype, lengths, order[1] == "True")


def _dtype(description: re.Match[str]) -> np.dtype[Any] | None:
    number, first_name, first_type, second_name, second_type = description.groups()
    if number:
        return np.dtype(number)
    if first_name == second_name:
        return None
    record = np.dtype([(first_name, first_type), (second_name, second_type)])
    return record if pair_names(record) else None


def checked_against_size(request: OpenRequest, array: NpyArray) -> NpyArray:
    """Check an array's shape against the bytes that are there, and shorten a cut vector."""
    promised, present = math.prod(array.shape), array.storage.size // array.dtype.itemsize
    if present > promised:
        request.warn(f"what follows its first array, of {promised} elements, is left out.")
    elif present < promised:
        shortfall = f"it is cut short, at {present} of {promised} elements."
        if promised != max(array.shape, default=0):
            raise request.error(f"{shortfall} Get a complete copy.")
        request.warn(shortfall)
        return replace(array, shape=(present,))
    return array
