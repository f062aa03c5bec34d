"""What a Windows console must be asked for, and a POSIX terminal does by itself."""

import _thread
import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_STANDARD_ERROR, _ESCAPE_SEQUENCES = -12, 0x4
_CLOSING_EVENTS = (2, 5, 6)
"""The window is closed, the user logs off, or the computer shuts down."""

_GRACE_SECONDS = 5.0
"""Windows ends the process this long after such an event, or as soon as its handler returns."""


def _kernel() -> Any:
    """The system's console functions, or None on any other system."""
    return vars(ctypes)["WinDLL"]("kernel32") if sys.platform == "win32" else None


def takes_escapes() -> bool:
    """Whether standard error's terminal moves its cursor for escape sequences, once asked to."""
    if (kernel := _kernel()) is None:
        return True
    kernel.GetStdHandle.restype = ctypes.c_void_p
    handle, mode = ctypes.c_void_p(kernel.GetStdHandle(_STANDARD_ERROR)), ctypes.c_uint32()
    return bool(
        kernel.GetConsoleMode(handle, ctypes.byref(mode))
        and kernel.SetConsoleMode(handle, mode.value | _ESCAPE_SEQUENCES)
    )


@contextmanager
def closing_interrupts() -> Iterator[None]:
    """Treat the console's closing as Ctrl-C, and hold the process until the block has ended."""
    if (kernel := _kernel()) is None:
        yield
        return
    has_ended = threading.Event()

    def handle(event: int) -> bool:
        if event in _CLOSING_EVENTS:
            _thread.interrupt_main()
            has_ended.wait(_GRACE_SECONDS)
        return event in _CLOSING_EVENTS

    # 64-bit Windows has one calling convention, which is C's.
    handler = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_uint32)(handle)
    kernel.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        has_ended.set()
        kernel.SetConsoleCtrlHandler(handler, False)
