"""MATLAB's version 7.3 files, which are HDF5 with the axes reversed."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.iq.datatype import pair_names, to_samples
from sdrradar.iq.formats.array_axes import interpret_axes
from sdrradar.iq.formats.variables import as_one, choose_arrays, with_rate_and_carrier
from sdrradar.iq.interface import OpenRequest, ParsedFile

_BLOCK_SAMPLES = 2**16
"""Asked of h5py at once. It bounds the temporary copy, which is 1 MiB for complex doubles."""


class _Variable:
    column_major = True

    def __init__(self, request: OpenRequest, dataset: Any) -> None:
        self._request = request
        self._dataset = dataset
        self._stored_shape: tuple[int, ...] = dataset.shape
        self.shape = self._stored_shape[::-1]
        dtype = dataset.dtype
        self.is_complex: bool = dtype.kind in "cV"
        self.type_name = f"complex {dtype[0].name}" if dtype.names else dtype.name

    def read(self, first: int, step: int, out: Samples) -> None:
        long_axes = [axis for axis, length in enumerate(self._stored_shape) if length > 1]
        axis = long_axes[-1 if step == 1 else 0]
        corner = [int(index) for index in np.unravel_index(first, self._stored_shape)]
        if corner[axis] + len(out) > self._stored_shape[axis]:
            self._read_across(long_axes[0], corner[long_axes[0]], corner[axis], out)
            return
        for done in range(0, len(out), _BLOCK_SAMPLES):
            block, start = out[done : done + _BLOCK_SAMPLES], corner[axis] + done
            selection = (*corner[:axis], slice(start, start + len(block)), *corner[axis + 1 :])
            to_samples(self._select(selection), block)

    def scalar(self) -> float:
        return float(self._select(()).item())

    def _read_across(self, axis: int, line: int, within: int, out: Samples) -> None:
        """Read a run that starts `within` one line and ends in a later one along `axis`."""
        count = math.ceil((within + len(out)) / math.prod(self._stored_shape[axis + 1 :]))
        lines = self._select((*[0] * axis, slice(line, line + count)))
        to_samples(lines.ravel()[within : within + len(out)], out)

    def _select(self, selection: tuple[object, ...]) -> Any:
        with _reporting_damage(self._request):
            return self._dataset[selection]


def recognises(path: Path, head: bytes) -> bool:
    is_claimed = head.startswith(b"MATLAB") or path.suffix.lower() == ".mat"
    return is_claimed and head[124:128] in (b"\0\2IM", b"\2\0MI")


def read(request: OpenRequest) -> ParsedFile:
    import h5py

    request.files.append(request.path)
    with _reporting_damage(request):
        file = request.resources.enter_context(h5py.File(request.path, "r", locking=False))
        # Any other kind of link could lead out of this file.
        own = {
            str(name): file[name]
            for name in file
            if isinstance(file.get(name, getlink=True), h5py.HardLink)
        }
        variables = {
            name: _Variable(request, item)
            for name, item in own.items()
            if isinstance(item, h5py.Dataset) and _holds_numbers(item)
        }
        # A struct is a group, and a cell is references into a group such as "#refs#".
        containers = [
            name
            for name, item in own.items()
            if not name.startswith("#") and (isinstance(item, h5py.Group) or item.dtype.kind == "O")
        ]
    names = choose_arrays(request, variables, containers)
    parts = [variables[name] for name in names]
    kind = f"MAT v7.3, {' and '.join(names)}, {parts[0].type_name}"
    contents = interpret_axes(request, as_one(parts), kind)
    return with_rate_and_carrier(request, variables, contents)


def _holds_numbers(dataset: Any) -> bool:
    if dataset.external or dataset.is_virtual or not 0 < math.prod(dataset.shape or [0]) < 2**63:
        return False
    # Text, truth values, objects and the shapes of empty arrays are all stored as integers.
    if {"MATLAB_int_decode", "MATLAB_object_decode", "MATLAB_empty"} & set(dataset.attrs):
        return False
    dtype = dataset.dtype
    if dtype.kind not in "iufc" and pair_names(dtype) is None:
        return False
    # h5py widens a float whose description is damaged, then writes past the end of its buffer.
    size = sum(dtype[name].itemsize for name in dtype.names) if dtype.names else dtype.itemsize
    if size > dataset.id.get_type().get_size():
        raise ValueError("a number is wider than its place")
    return True


@contextmanager
def _reporting_damage(request: OpenRequest) -> Iterator[None]:
    try:
        yield
    except (KeyError, OSError, OverflowError, RuntimeError, TypeError, ValueError) as error:
        raise request.error(
            "its HDF5 is damaged or cut short. Get a fresh copy, or save it again."
        ) from error
