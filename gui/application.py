"""Opening the window for a run. The command line calls `show`."""

import functools
import gc
import os
from collections.abc import Callable
from contextlib import ExitStack

from sdrradar.runs.run import Run

from .error_hooks import muting_on_faults, warnings_shown
from .model.worker import OnResult, Worker
from .qt import IS_QT5, Qt, QtCore, QtWidgets
from .widgets.theme import apply_theme
from .window import Window

# How often to look for a reason to close, such as Ctrl+C: too soon for the user to notice a wait.
_POLL_MS = 50


def show(
    run: Run, on_result: OnResult, should_stop: Callable[[], bool], is_finite: bool = False
) -> None:
    """Show a run until the window closes, and return with the transmitter off.

    Args:
        run: The caller closes it. It is closed here only if the user opens another source.
        on_result: Called with every result, off the window's thread. False closes the window.
        should_stop: Polled. True closes the window.
        is_finite: The run has a limit, so a failure or the end of a replay closes the window too.

    Raises:
        Exception: Whatever stopped the last run.
    """
    application()
    worker, store = Worker(run, on_result, is_finite=is_finite), _store()
    with muting_on_faults(worker), warnings_shown(worker), ExitStack() as steps:
        # They run last first, so the worker has ended before the window that it signals is gone.
        steps.callback(store.sync)
        window = Window(worker, store)
        steps.callback(window.dispose)
        steps.callback(worker.stop)
        _run(window, worker, should_stop)
    if worker.failure:
        raise worker.failure


@functools.cache
def application() -> QtWidgets.QApplication:
    """The process's one QApplication, themed."""
    found = QtWidgets.QApplication.instance()
    if not isinstance(found, QtWidgets.QApplication):
        # Nothing here draws with OpenGL, whose driver would take 50 MB.
        os.environ.setdefault("QT_XCB_GL_INTEGRATION", "none")
        if IS_QT5:  # Qt 6 always scales.
            QtWidgets.QApplication.setAttribute(Qt.ApplicationAttribute.AA_EnableHighDpiScaling)
            QtWidgets.QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseHighDpiPixmaps)
        found = QtWidgets.QApplication(["sdrradar"])
    apply_theme(found)
    return found


def _store() -> QtCore.QSettings:
    settings = QtCore.QSettings
    return settings(settings.Format.IniFormat, settings.Scope.UserScope, "sdrradar", "console")


def _run(window: Window, worker: Worker, should_stop: Callable[[], bool]) -> None:
    def poll() -> None:
        if worker.is_done or should_stop():
            window.close()
        if not window.isVisible():
            QtWidgets.QApplication.exit()  # This also ends the loop of any open dialog.

    window.show()
    # The first paint is slow, so it is done before the radar starts and samples can be lost. A full
    # garbage collection holds the GIL for several frames, so all existing objects are exempted.
    QtWidgets.QApplication.processEvents()
    gc.freeze()
    timer = QtCore.QTimer(window)
    timer.timeout.connect(poll)
    timer.start(_POLL_MS)
    worker.start()
    QtWidgets.QApplication.exec()
