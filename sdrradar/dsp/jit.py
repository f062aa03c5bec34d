"""Compiling inner loops."""

import logging
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Notice(event.Listener):  # type: ignore[misc]
    """Tells someone at a terminal why the first run after installing is slow."""

    is_due = True

    def on_start(self, compilation: Any) -> None:
        is_ours = compilation.data["dispatcher"].py_func.__module__.startswith("sdrradar.")
        if self.is_due and is_ours and sys.stderr and sys.stderr.isatty():
            logging.getLogger("sdrradar").info("Compiling for this machine, which is done once.")
            self.is_due = False

    def on_end(self, compilation: Any) -> None:
        """Numba requires it."""


event.register("numba:compile", _Notice())


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, keep the result on disk, and run it without the GIL.

    Kernels check no bounds. An index that might be negative stops the compiler from vectorising
    a loop, so they index a slice by a plain loop counter, or cast the index to `np.uint64`.
    """
    return _compiled(function, nogil=True)


def brief_kernel(function: _Function) -> _Function:
    """A kernel that keeps the GIL, as it ends sooner than a busy thread would give the GIL back."""
    return _compiled(function, nogil=False)


def _compiled(function: _Function, nogil: bool) -> _Function:
    options = {"nogil": nogil, "fastmath": True, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
        return cast(_Function, numba.njit(function, **options))


def inlined(function: _Function) -> _Function:
    """Part of a kernel, compiled in place so that the optimiser knows its arrays to be distinct."""
    return cast(_Function, numba.njit(function, inline="always"))
