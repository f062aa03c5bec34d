"""The layout of the dock widgets round the map, and saving and restoring it."""

from .qt import Qt, QtCore, QtWidgets
from .widgets.labels import label

# Qt discards a saved layout of any other version.
_LAYOUT_VERSION = 1
# The default size, which is that of a small laptop's screen.
_SIZE = QtCore.QSize(1366, 768)
_FOOT_HEIGHT, _FOOT_WIDTHS = 178, (490, 330, 260)


class Docks:
    """The settings at the side, and the other panels in a row under the map.

    A dock's object name is its title in lower case. Saved layouts use it, so it must not change.
    """

    def __init__(
        self,
        window: QtWidgets.QMainWindow,
        menu: QtWidgets.QMenu,
        side: QtWidgets.QWidget,
        foot: dict[str, QtWidgets.QWidget],
    ) -> None:
        self._window, self._menu = window, menu
        self._side = self._dock("Settings", side, QtWidgets.QWidget())
        self._foot = [self._dock(title, panel, _title(title)) for title, panel in foot.items()]
        window.setCorner(Qt.Corner.BottomLeftCorner, Qt.DockWidgetArea.LeftDockWidgetArea)
        window.setDockNestingEnabled(True)
        window.setAnimated(False)
        self.reset()

    def reset(self) -> None:
        window, areas = self._window, Qt.DockWidgetArea
        for dock in (self._side, *self._foot):
            window.removeDockWidget(dock)
            dock.setFloating(False)
            area = areas.LeftDockWidgetArea if dock is self._side else areas.BottomDockWidgetArea
            window.addDockWidget(area, dock)
            dock.show()
        window.resizeDocks(
            [self._side], [self._side.minimumWidth() or 1], Qt.Orientation.Horizontal
        )
        window.resizeDocks(self._foot, _FOOT_WIDTHS, Qt.Orientation.Horizontal)
        window.resizeDocks(self._foot, [_FOOT_HEIGHT] * len(self._foot), Qt.Orientation.Vertical)

    def save(self, store: QtCore.QSettings) -> None:
        store.setValue("geometry", self._window.saveGeometry())
        store.setValue("docks", self._window.saveState(_LAYOUT_VERSION))

    def restore(self, store: QtCore.QSettings) -> None:
        """Restore the saved layout. If there is none, maximise the window on a small screen."""
        window, geometry, docks = self._window, store.value("geometry"), store.value("docks")
        if not (isinstance(geometry, QtCore.QByteArray) and window.restoreGeometry(geometry)):
            screen = window.screen()
            room = screen.availableSize() if screen else _SIZE
            window.resize(_SIZE.boundedTo(room))
            if room.width() <= _SIZE.width() or room.height() <= _SIZE.height():
                window.setWindowState(Qt.WindowState.WindowMaximized)
        if isinstance(docks, QtCore.QByteArray):
            window.restoreState(docks, _LAYOUT_VERSION)

    def _dock(
        self, title: str, panel: QtWidgets.QWidget, title_bar: QtWidgets.QWidget
    ) -> QtWidgets.QDockWidget:
        dock = QtWidgets.QDockWidget(title, self._window)
        dock.setObjectName(title.lower())
        dock.setWidget(panel)
        dock.setTitleBarWidget(title_bar)
        self._menu.addAction(dock.toggleViewAction())
        return dock


def _title(text: str) -> QtWidgets.QWidget:
    title = label(text.upper(), "heading")
    title.setContentsMargins(6, 3, 0, 4)
    return title
