"""Turning Ctrl-C, SIGTERM and a terminal's closing into one orderly stop."""

import signal
import threading
from contextlib import ExitStack
from types import FrameType
from typing import Self

from sdrradar.cli.windows_console import closing_interrupts

_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
    if hasattr(signal, name)
]


class Stopping:
    """The first signal raises `KeyboardInterrupt`, and no later one disturbs the clean-up.

    Attributes:
        requested: A signal has come.
        raises: Clear it where an exception would do harm, as in Qt's event loop.
    """

    def __init__(self) -> None:
        self.requested, self.raises = False, True

    def _handle(self, number: int, frame: FrameType | None) -> None:
        is_first, self.requested = not self.requested, True
        if is_first and self.raises:
            raise KeyboardInterrupt

    def __enter__(self) -> Self:
        self._undo = ExitStack()
        if threading.current_thread() is threading.main_thread():
            self._undo.enter_context(closing_interrupts())
            for number in _SIGNALS:
                # Under nohup, SIGHUP is ignored on purpose.
                if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:
                    self._undo.callback(signal.signal, number, signal.signal(number, self._handle))
        return self

    def __exit__(self, *exception: object) -> None:
        self._undo.close()
