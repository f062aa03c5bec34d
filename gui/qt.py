"""PyQt5 or PySide6 as pyqtgraph loads it, with PyQt5's types for the type checker."""

from typing import TYPE_CHECKING

import pyqtgraph

IS_QT5: bool = pyqtgraph.Qt.QT_LIB == "PyQt5"

if TYPE_CHECKING:
    from PyQt5 import QtCore, QtGui, QtWidgets
    from PyQt5.QtCore import pyqtSignal as Signal
    from PyQt5.QtWidgets import QAction, QShortcut
else:
    from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

    Signal = QtCore.Signal
    _home = QtWidgets if IS_QT5 else QtGui
    QAction, QShortcut = _home.QAction, _home.QShortcut

Qt = QtCore.Qt

__all__ = ["IS_QT5", "QAction", "QShortcut", "Qt", "QtCore", "QtGui", "QtWidgets", "Signal"]
