"""MATLAB's version 5 files, which `save -v6`, `save -v7` and SciPy write.

Such a file is a sequence of tagged elements, one for each variable and each perhaps compressed.
Only each variable's header is read on opening, so unwanted variables are never decompressed whole.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.iq.datatype import normalise
from sdrradar.iq.decompression import BLOCK_BYTES, Decompressed, packed_size
from sdrradar.iq.formats.array_axes import interpret_axes
from sdrradar.iq.formats.strided import gather
from sdrradar.iq.formats.variables import as_one, choose_arrays, with_rate_and_carrier
from sdrradar.iq.interface import OpenRequest, ParsedFile
from sdrradar.iq.storage import Storage, byte_range, read_bytes

_BYTE_ORDERS = {b"\0\1IM": "<", b"\1\0MI": ">"}
_HEADER_BYTES, _TAG_BYTES = 128, 8
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT = 1, 2
_LOGICAL_FLAG, _COMPLEX_FLAG = 0x200, 0x800

_PREFIX_BYTES = 4096
"""How much of each variable is read on opening. Its flags, dimensions and name take far less."""

_VARIABLE_LIMIT = 10_000
"""Every variable's header is read on opening, so this bounds the time that opening takes."""

_DAMAGED = "it is damaged or cut short. Get a fresh copy, or save it again."

# A variable's class, and the type that MATLAB stores it in, which may be narrower.
_CLASSES = dict(enumerate(["f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"], start=6))
_TYPES = dict(enumerate(["i1", "u1", "i2", "u2", "i4", "u4", "f4"], start=1))
_TYPES |= {9: "f8", 12: "i8", 13: "u8"}


class _Element(NamedTuple):
    """A data element's type, the position and size of its data, and where the next one begins."""

    type: int
    start: int
    size: int
    following: int


@dataclass
class _Variable:
    request: OpenRequest
    storage: Storage
    order: str
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    is_complex: bool
    numbers_at: int
    column_major = True

    def read(self, first: int, step: int, out: Samples) -> None:
        out.imag = 0
        for (storage, stored), part in zip(self._parts, (out.real, out.imag), strict=False):
            for place, numbers in gather(storage, stored, first, step, len(out)):
                with np.errstate(over="ignore", invalid="ignore"):
                    normalise(numbers.astype(self.dtype, copy=False), part[place])

    def scalar(self) -> float:
        storage, stored = self._parts[0]
        return float(np.frombuffer(read_bytes(storage, 0, stored.itemsize), stored)[0])

    @cached_property
    def _parts(self) -> list[tuple[Storage, np.dtype[Any]]]:
        """The real numbers, then any imaginary ones. Finding them unpacks the variable."""
        parts, position = [], self.numbers_at
        for _ in range(2 if self.is_complex else 1):
            tag = read_bytes(self.storage, position, _TAG_BYTES).ljust(_TAG_BYTES, b"\0")
            element = _element(tag, 0, self.order)
            if element.type not in _TYPES:
                raise self.request.error(_DAMAGED)
            stored = np.dtype(self.order + _TYPES[element.type])
            numbers = byte_range(self.storage, position + element.start, element.size)
            if numbers.size != math.prod(self.shape) * stored.itemsize:
                raise self.request.error(_DAMAGED)
            parts.append((numbers, stored))
            position += element.following
        return parts


def recognises(path: Path, head: bytes) -> bool:
    is_claimed = head.startswith(b"MATLAB") or path.suffix.lower() == ".mat"
    return is_claimed and head[124:_HEADER_BYTES] in _BYTE_ORDERS


def read(request: OpenRequest) -> ParsedFile:
    try:
        found = dict(_variables(request, request.open()))
    except (EOFError, struct.error, zlib.error) as error:
        raise request.error(_DAMAGED) from error
    variables = {name: variable for name, variable in found.items() if variable}
    names = choose_arrays(request, variables, sorted(found.keys() - variables))
    parts = [variables[name] for name in names]
    array, packed = as_one(parts), sum(packed_size(part.storage) for part in parts)
    kind = f"MAT v5, {' and '.join(names)}, {'complex ' * array.is_complex}{parts[0].dtype.name}"
    contents = interpret_axes(request, array, kind, packed)
    return with_rate_and_carrier(request, variables, contents)


def _variables(request: OpenRequest, file: Storage) -> Iterator[tuple[str, _Variable | None]]:
    """Yield the numeric variables by name, and the names of structs and cells with None."""
    order = _BYTE_ORDERS[read_bytes(file, 124, 4)]
    position = _HEADER_BYTES
    for _ in range(_VARIABLE_LIMIT):
        if position == file.size:
            return
        tag, size = struct.unpack(f"{order}II", read_bytes(file, position, _TAG_BYTES))
        if tag not in (_MATRIX, _COMPRESSED) or position + _TAG_BYTES + size > file.size:
            raise EOFError
        storage = byte_range(file, position, _TAG_BYTES + size)
        prefix = read_bytes(storage, 0, _PREFIX_BYTES)
        if tag == _COMPRESSED:
            prefix = zlib.decompressobj().decompress(prefix[_TAG_BYTES:], _PREFIX_BYTES)
            blocks = _inflate(byte_range(storage, _TAG_BYTES, size))
            storage = Decompressed(request, _TAG_BYTES + _element(prefix, 0, order).size, blocks)
        if size and (named := _variable(request, prefix, storage, order)):
            yield named
        position += _TAG_BYTES + size
    raise request.error(f"it has over {_VARIABLE_LIMIT} variables. Save the samples on their own.")


def _variable(
    request: OpenRequest, prefix: bytes, storage: Storage, order: str
) -> tuple[str, _Variable | None] | None:
    flags = _element(prefix, _TAG_BYTES, order)
    (bits,) = struct.unpack_from(f"{order}I", prefix, flags.start)
    if bits & 0xFF not in (*_CLASSES, _CELL, _STRUCT) or bits & _LOGICAL_FLAG:
        return None
    dimensions = _element(prefix, flags.following, order)
    shape = struct.unpack_from(f"{order}{dimensions.size // 4}I", prefix, dimensions.start)
    label = _element(prefix, dimensions.following, order)
    name = prefix[label.start : label.start + label.size].decode("latin-1")
    if bits & 0xFF in (_CELL, _STRUCT):
        return name, None
    if math.prod(shape) > storage.size:
        raise EOFError
    dtype, is_complex = np.dtype(_CLASSES[bits & 0xFF]), bool(bits & _COMPLEX_FLAG)
    variable = _Variable(request, storage, order, dtype, shape, is_complex, label.following)
    # MATLAB keeps the state of its objects in a nameless array of bytes.
    return (name, variable) if name else None


def _element(content: bytes, position: int, order: str) -> _Element:
    """Read a tag. An element of up to four bytes shares eight with its type and size."""
    first, size = struct.unpack_from(f"{order}II", content, position)
    if first >> 16:
        return _Element(first & 0xFFFF, position + 4, min(first >> 16, 4), position + _TAG_BYTES)
    start = position + _TAG_BYTES
    return _Element(first, start, size, start + size + -size % 8)


def _inflate(packed: Storage) -> Iterator[bytes]:
    inflater, offset = zlib.decompressobj(), 0
    while not inflater.eof:
        pending = inflater.unconsumed_tail
        if not pending:
            pending, offset = read_bytes(packed, offset, BLOCK_BYTES), offset + BLOCK_BYTES
        block = inflater.decompress(pending, BLOCK_BYTES)
        if not (block or pending or inflater.eof):
            raise EOFError
        yield block
