"""The main window."""

from .map_panel import MapPanel
from .qt import QtCore, QtGui, QtWidgets, Signal
from .status_bar import StatusBar
from .worker import Worker


class Window(QtWidgets.QMainWindow):
    closed = Signal()

    def __init__(self, worker: Worker, store: QtCore.QSettings) -> None:
        super().__init__()
        self._worker, self.map, self.status = worker, MapPanel(), StatusBar()
        self.setCentralWidget(self.map)
        self.setStatusBar(self.status)
        self.setWindowTitle("sdrradar")
        self.resize(1280, 700)
        self.status.show_state(worker.state)
        worker.state_changed.connect(self.status.show_state)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(30)

    def _refresh(self) -> None:
        picture = self._worker.darkroom.newest
        if picture and picture is not self.map.picture:
            self.map.show_picture(picture)
            self.map.show_cursor()
            self.status.show_picture(picture, self.map.raster.drawn)

    def dispose(self) -> None:
        self._timer.stop()
        self.deleteLater()

    def closeEvent(self, event: QtGui.QCloseEvent | None) -> None:
        self.closed.emit()
