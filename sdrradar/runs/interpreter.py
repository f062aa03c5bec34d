"""Fitting the process's GIL and heap to threads that must keep up with a radio."""

import ctypes
import sys

_SWITCH_SECONDS = 5e-4
"""How long a busy Python thread may keep the receiver from the GIL."""

_M_ARENA_MAX = -8
"""The number of that option in glibc's ``malloc.h``."""


def prepare_for_threads() -> None:
    """It affects the whole process, so a command calls it first, and the API never does.

    glibc gives each thread a heap of its own, which keeps what is freed in it. Each stream has new
    threads, which take over those heaps in any order, so in time each grows to a frame's needs.
    One heap for all does not, and costs no time, as nearly every allocation is made under the GIL.
    """
    sys.setswitchinterval(_SWITCH_SECONDS)
    _call_glibc("mallopt", _M_ARENA_MAX, 1)


def return_free_memory() -> None:
    """Give the system the heap's free pages, such as those that held an earlier plan's buffers."""
    _call_glibc("malloc_trim", 0)


def _call_glibc(name: str, *arguments: int) -> None:
    """It does nothing with another C library."""
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
