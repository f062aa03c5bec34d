"""A small radar, a console to drive it with, and a user's gestures."""

import threading
import time

import numpy as np
from pyqtgraph.functions import ndarray_from_qimage
from pyqtgraph.Qt import QtCore, QtGui, QtTest, QtWidgets

from sdrradar.emulator.loopback import Emulator
from sdrradar.emulator.scene import Scene
from sdrradar.errors import RadioError
from sdrradar.gui.model.worker import Worker
from sdrradar.gui.window import Window
from sdrradar.runs.live import LiveRun

Qt = QtCore.Qt

SMALL = {"bandwidth": 2e5, "delay_period": 2e-4, "duration": 0.02, "estimator": "peaks"}
"""8,000 samples a frame, with cells of 750 m × 7.5 m/s, out to 27 km and ±300 m/s."""

PLACE = (9000.0, 120.0)
"""The range and velocity of the one target, which stays there."""

SCENE = Scene.model_validate(
    {"target": [{"range_m": PLACE[0], "velocity_mps": PLACE[1], "snr_db": 45, "moving": False}]}
)

PATIENCE = 120  # Seconds. It only keeps a failing test from hanging.


def until(condition):
    """Run the event loop until a function returns something true, and return that."""
    deadline = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "it never happened"
        QtWidgets.QApplication.processEvents()
        time.sleep(0.002)
    return outcome


def live_run(radio=None, scene=SCENE, **options):
    return LiveRun(SMALL | options, real_time=True, scene=scene, radio=radio)


class Bench(Emulator):
    """An emulator that can be unplugged, and that says whether it is on the air."""

    def __init__(self):
        super().__init__(SCENE, real_time=True)
        self.on_air = self.is_closed = self.is_unplugged = False

    def transmit(self, frame):
        super().transmit(frame)
        self.on_air = True

    def mute(self):
        super().mute()
        self.on_air = False

    def close(self):
        super().close()
        self.is_closed = True

    def receive(self, out):
        if self.is_unplugged:
            raise RadioError("The radio was unplugged.")
        return super().receive(out)


class Console:
    """A window on a run, with every result that the run has made."""

    def __init__(self, run, store):
        self.results, self.notices = [], []
        self.worker = Worker(run, lambda result, _: self.results.append(result) or True)
        self.window = Window(self.worker, store)
        self.worker.noticed.connect(self.notices.append)
        self.window.files.saver.noticed.connect(self.notices.append)
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(1366, 740)
        self.window.show()
        self.window.activateWindow()
        self.worker.start()
        self.map = self.window.map

    def until_ready(self):
        """It has drawn a picture, and it or a dialog of its own takes the keys."""
        active = QtWidgets.QApplication.activeWindow
        until(lambda: self.picture and active() and self.window in (active(), active().parent()))

    @property
    def picture(self):
        return self.map.picture

    @property
    def state(self):
        return self.worker.state

    def settle(self):
        """Wait until the tasks so far are done, and the window has heard of it."""
        for _ in range(2):
            done = threading.Event()
            self.worker.tasks.put(done.set)
            until(done.is_set)
        QtWidgets.QApplication.processEvents()

    def fresh_picture(self):
        """One that was made after the tasks so far."""
        self.settle()
        serial = self.worker.pictures.newest.serial
        return until(lambda: self.picture.serial > serial and self.picture)

    def until_paused_at(self, frame):
        until(lambda: not self.state.transport.is_playing and self.picture.position == frame)
        self.settle()

    def press(self, keys):
        QtTest.QTest.keySequence(self.window, QtGui.QKeySequence(keys))

    def dialog(self, kind):
        return until(lambda: next(filter(kind.isVisible, self.window.findChildren(kind)), None))

    def name_file(self, path):
        """Answer the file dialog."""
        dialog = self.dialog(QtWidgets.QFileDialog)
        dialog.findChild(QtWidgets.QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        self.window.activateWindow()
        until(self.window.isActiveWindow)

    def pixel(self, point):
        """Where the axes put a range and velocity, in the map's canvas."""
        return self.map.canvas.mapFromScene(self.map.box.mapViewToScene(QtCore.QPointF(*point)))

    def mouse(self, kind, point, button=Qt.MouseButton.LeftButton):
        kinds, viewport = QtCore.QEvent.Type, self.map.canvas.viewport()
        held = Qt.MouseButton.NoButton if kind == kinds.MouseButtonRelease else button
        changed = Qt.MouseButton.NoButton if kind == kinds.MouseMove else button
        at = self.pixel(point)
        event = QtGui.QMouseEvent(
            kind, at, viewport.mapToGlobal(at), changed, held, Qt.KeyboardModifier.NoModifier
        )
        # pyqtgraph ignores a move that follows another too closely.
        time.sleep(0.012)
        QtWidgets.QApplication.sendEvent(viewport, event)

    def hover(self, point):
        self.mouse(QtCore.QEvent.Type.MouseMove, point, Qt.MouseButton.NoButton)

    def click(self, point, *, twice=False):
        kinds = QtCore.QEvent.Type
        self.hover(point)
        for kind in (kinds.MouseButtonPress, kinds.MouseButtonDblClick)[: 1 + twice]:
            self.mouse(kind, point)
            self.mouse(kinds.MouseButtonRelease, point)

    def drag(self, start, end):
        kinds = QtCore.QEvent.Type
        self.hover(start)
        self.mouse(kinds.MouseButtonPress, start)
        for point in np.linspace(start, end, 3)[1:]:
            self.mouse(kinds.MouseMove, point)
        self.mouse(kinds.MouseButtonRelease, end)

    def drop(self, path):
        data = QtCore.QMimeData()
        data.setUrls([QtCore.QUrl.fromLocalFile(str(path))])
        how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0)
        at = self.window.rect().center()
        for event in (QtGui.QDragEnterEvent(at, *how), QtGui.QDropEvent(at, *how)):
            QtWidgets.QApplication.sendEvent(self.window, event)

    def close(self):
        if self.window:
            self.window.close()
            self.worker.stop()
            self.worker.run.close()
            self.window.dispose()
            self.window = None


def type_in(field, text):
    field.selectAll()
    QtTest.QTest.keyClick(field, Qt.Key.Key_Backspace)
    QtTest.QTest.keyClicks(field, text)
    QtTest.QTest.keyClick(field, Qt.Key.Key_Return)


def choose(box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())


def brightness(image):
    """The sum of red, green and blue, indexed ``[y, x]``."""
    image = image.convertToFormat(QtGui.QImage.Format.Format_RGB32)
    return ndarray_from_qimage(image)[..., :3].sum(axis=2, dtype=int)
