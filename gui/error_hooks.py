"""Hooks that mute the radio on a fault in the window, and show logged warnings in it."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import TracebackType

from .model.snapshots import Notice
from .model.worker import Worker
from .qt import QtCore

# A second longer than the hardware back ends wait for a radio to confirm that it is muted.
_MUTING_SECONDS = 6
_DISPLAY_LOST = "The X11 connection broke"


@contextmanager
def muting_on_faults(worker: Worker) -> Iterator[None]:
    """Make an exception in a slot a failure of the run, and mute before Qt ends the process.

    PyQt aborts on such an exception unless there is a hook for it. Qt itself exits without
    unwinding on a fatal error, and when the display goes away.
    """

    def on_exception(
        kind: type[BaseException], error: BaseException, at: TracebackType | None
    ) -> None:
        if os.environ.get("SDRRADAR_TRACEBACK"):
            sys.__excepthook__(kind, error, at)
        worker.fail(error)

    def on_qt_message(kind: QtCore.QtMsgType, _: object, text: str | None) -> None:
        if kind == QtCore.QtMsgType.QtFatalMsg or _DISPLAY_LOST in (text or ""):
            with suppress(Exception):
                worker.set_transmit(False).result(_MUTING_SECONDS)
        print(text, file=sys.stderr)

    hook, sys.excepthook = sys.excepthook, on_exception
    handler = QtCore.qInstallMessageHandler(on_qt_message)
    try:
        yield
    finally:
        QtCore.qInstallMessageHandler(handler)
        sys.excepthook = hook


@contextmanager
def warnings_shown(worker: Worker) -> Iterator[None]:
    """Show the radar's logged warnings in the window, as the terminal may be out of sight."""

    class Relay(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            worker.noticed.emit(Notice(record.getMessage(), "warning"))

    log, relay = logging.getLogger("sdrradar"), Relay(logging.WARNING)
    log.addHandler(relay)
    try:
        yield
    finally:
        log.removeHandler(relay)
