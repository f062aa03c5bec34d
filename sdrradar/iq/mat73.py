"""MATLAB's version 7.3 files, which are HDF5 with the axes reversed."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.iq.contents import Contents, Request
from sdrradar.iq.datatype import pair_names, to_samples
from sdrradar.iq.layout import choose_array, lay_out

_BLOCK_SAMPLES = 2**16


class _Variable:
    column_major = True

    def __init__(self, request: Request, dataset: Any) -> None:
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
        for done in range(0, len(out), _BLOCK_SAMPLES):
            block, start = out[done : done + _BLOCK_SAMPLES], corner[axis] + done
            selection = (*corner[:axis], slice(start, start + len(block)), *corner[axis + 1 :])
            with _reporting_damage(self._request):
                values = self._dataset[selection]
            to_samples(values, block)


def recognises(path: Path, head: bytes) -> bool:
    is_claimed = head.startswith(b"MATLAB") or path.suffix.lower() == ".mat"
    return is_claimed and head[124:128] in (b"\0\2IM", b"\2\0MI")


def read(request: Request) -> Contents:
    import h5py

    request.files.append(request.path)
    with _reporting_damage(request):
        file = request.resources.enter_context(h5py.File(request.path, "r", locking=False))
        # Any other kind of link could lead out of this file.
        own = (name for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink))
        variables = {
            str(name): _Variable(request, file[name])
            for name in own
            if isinstance(file[name], h5py.Dataset) and _holds_numbers(file[name])
        }
    name, variable = choose_array(request, variables)
    return lay_out(request, variable, f"MAT v7.3, {name}, {variable.type_name}")


def _holds_numbers(dataset: Any) -> bool:
    if dataset.external or dataset.is_virtual or not 0 < math.prod(dataset.shape or [0]) < 2**63:
        return False
    # Text, truth values, objects and the shapes of empty arrays are all stored as integers.
    if {"MATLAB_int_decode", "MATLAB_object_decode", "MATLAB_empty"} & set(dataset.attrs):
        return False
    return dataset.dtype.kind in "iufc" or pair_names(dataset.dtype) is not None


@contextmanager
def _reporting_damage(request: Request) -> Iterator[None]:
    try:
        yield
    except (KeyError, OSError, OverflowError, RuntimeError, TypeError, ValueError) as error:
        raise request.error(
            "its HDF5 is damaged or cut short. Get a fresh copy, or save it again."
        ) from error
