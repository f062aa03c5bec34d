"""Turning Ctrl-C, SIGTERM and SIGHUP into one orderly stop."""

import signal
import threading
from types import FrameType
from typing import Self

_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT")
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
        is_main = threading.current_thread() is threading.main_thread()
        # Under nohup, SIGHUP is ignored on purpose.
        wanted = [
            n for n in _SIGNALS if n != signal.SIGHUP or signal.getsignal(n) != signal.SIG_IGN
        ]
        self._before = {n: signal.signal(n, self._handle) for n in wanted if is_main}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)
