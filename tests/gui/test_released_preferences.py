"""The console.ini that release 0.1.0 wrote must take effect in every release.

The window is read through Qt's own classes, by what a user sees in it.
"""

import shutil

import pytest
from pyqtgraph.Qt import QtCore, QtWidgets

from tests.gui.support import live_run, until
from tests.released.support import V1


@pytest.fixture
def console(open_console, store):
    (folder := QtCore.QFileInfo(store.fileName()).dir()).mkpath(folder.path())
    shutil.copy(V1 / "console.ini", store.fileName())
    store.sync()
    return open_console(live_run())


def test_the_colours_units_and_overlays_come_back(console):
    find = console.window.findChildren
    assert {box.currentText() for box in find(QtWidgets.QComboBox)} >= {
        "cividis",
        "60 s",
        "µs and Hz",
    }
    assert {box.value() for box in find(QtWidgets.QDoubleSpinBox)} >= {5, 65}
    cleared = {box.text() for box in find(QtWidgets.QCheckBox) if not box.isChecked()}
    overlays = {"Detections", "Track labels", "Trails", "Truth", "Cuts through the cursor"}
    assert cleared >= {"Top follows the peak", *overlays}


def test_the_layout_comes_back(console):
    window = console.window
    docks = {dock.windowTitle(): dock for dock in window.findChildren(QtWidgets.QDockWidget)}
    assert (docks["Spectrum"].isVisible(), docks["Waterfall"].isVisible()) == (False, True)
    assert window.dockWidgetArea(docks["Targets"]) == QtCore.Qt.DockWidgetArea.RightDockWidgetArea


def test_the_last_radio_is_offered(console):
    console.press("Ctrl+K")
    dialog = until(lambda: console.window.findChild(QtWidgets.QDialog))
    assert "ip:127.0.0.1" in {field.text() for field in dialog.findChildren(QtWidgets.QLineEdit)}
    dialog.reject()
