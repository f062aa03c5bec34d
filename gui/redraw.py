"""The timer that passes the newest picture to each view, at that view's own rate."""

from collections.abc import Callable
from dataclasses import dataclass

from .model.picture_builder import PictureBuilder
from .model.snapshots import Picture
from .qt import Qt, QtCore, QtWidgets, Signal

# About 33 redraws a second, which looks smooth. More would only take time from the radar.
_TICK_MS = 30


@dataclass
class _View:
    widget: QtWidgets.QWidget
    show: Callable[[Picture], None]
    every: int
    phase: int
    shown: int = 0
    is_polled: bool = False


class RedrawScheduler(QtCore.QObject):
    """Polls for the newest picture on a timer, so that slow drawing never delays the radar.

    Pictures that are superseded between two ticks are not drawn. Views that update less often are
    staggered over the ticks, so that no one tick holds the GIL for long.
    """

    ticked = Signal()

    def __init__(self, pictures: PictureBuilder, parent: QtCore.QObject) -> None:
        super().__init__(parent)
        self._pictures, self._ticks = pictures, 0
        self._views: list[_View] = []
        self._timer = QtCore.QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start(_TICK_MS)

    def add(
        self, widget: QtWidgets.QWidget, show: Callable[[Picture], None], every: int = 1
    ) -> None:
        """Call `show` once in `every` ticks, if the widget is visible and the picture is new."""
        self._views.append(_View(widget, show, every, len(self._views) % every))

    def poll(self, widget: QtWidgets.QWidget, refresh: Callable[[], None], every: int) -> None:
        """As `add`, for a view that may have news while the picture is the same."""
        self.add(widget, lambda _: refresh(), every)
        self._views[-1].is_polled = True

    def stop(self) -> None:
        self._timer.stop()

    def _tick(self) -> None:
        self._ticks += 1
        self.ticked.emit()
        if (picture := self._pictures.newest) is None:
            return
        for view in self._views:
            is_new = view.is_polled or view.shown != picture.serial
            if is_new and self._ticks % view.every == view.phase and view.widget.isVisible():
                view.shown = picture.serial
                view.show(picture)
