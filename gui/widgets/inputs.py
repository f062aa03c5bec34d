"""Input widgets with one interface: `show_value` sets a value, and `chosen` signals a user's edit.

None reacts to the wheel unless it has the focus, so scrolling a panel cannot retune a radio.
"""

from collections.abc import Mapping
from typing import Any

from ..formatting import quantity
from ..qt import Qt, QtCore, QtGui, QtWidgets, Signal
from . import theme

_PREFIXED_UNITS = ("Hz", "s", "m")


class Choice(QtWidgets.QComboBox):
    """A drop-down list of values, given by their names."""

    chosen = Signal(object)

    def __init__(self, values: Mapping[str, Any], placeholder: str = "") -> None:
        super().__init__()
        self._values = list(values.values())
        self.setPlaceholderText(placeholder)
        self.addItems(values)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.activated.connect(lambda index: self.chosen.emit(self._values[index]))

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def show_value(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)

    def paintEvent(self, event: QtGui.QPaintEvent | None) -> None:
        """A style sheet can give a flat box an arrow only from a file, so it is drawn here."""
        super().paintEvent(event)
        x, y = self.width() - 10, self.height() / 2
        corners = [QtCore.QPointF(x + dx, y + dy) for dx, dy in ((-3, -1.5), (0, 1.5), (3, -1.5))]
        with QtGui.QPainter(self) as painter:
            painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.pen(theme.MUTED, 1.3))
            painter.drawPolyline(QtGui.QPolygonF(corners))

    def wheelEvent(self, event: QtGui.QWheelEvent | None) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        elif event:
            event.ignore()


class Switch(QtWidgets.QCheckBox):
    """A check box that stands for one of two values."""

    chosen = Signal(object)

    def __init__(self, text: str, off: Any = False, on: Any = True) -> None:
        super().__init__(text)
        self._on = on
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clicked.connect(lambda is_on: self.chosen.emit(on if is_on else off))

    def show_value(self, value: Any) -> None:
        self.setChecked(value == self._on)


class QuantityEdit(QtWidgets.QLineEdit):
    """A number typed with or without its unit. It signals the text, or None once emptied."""

    chosen = Signal(object)

    def __init__(self, unit: str, digits: int = 6) -> None:
        super().__init__()
        self._unit, self._digits = unit, digits
        self.editingFinished.connect(self._finish)
        self.returnPressed.connect(self.clearFocus)

    def show_value(self, value: float | str | None) -> None:
        if self.isModified():
            return
        if value is None:
            self.clear()
        elif isinstance(value, str):
            self.setText(value)
        elif self._unit in _PREFIXED_UNITS:
            self.setText(quantity(value, self._unit, self._digits))
        else:
            self.setText(f"{value:.{self._digits}g} {self._unit}".strip())

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.chosen.emit(self.text().strip() or None)


class Stepper(QtWidgets.QDoubleSpinBox):
    """A spin box. With no decimals, it signals an int."""

    chosen = Signal(object)

    def __init__(
        self, least: float, most: float, unit: str, step: float = 1, decimals: int = 0
    ) -> None:
        super().__init__()
        self.setLocale(QtCore.QLocale.c())
        self.setDecimals(decimals)
        self.setRange(least, most)
        self.setSingleStep(step)
        self.setSuffix(f" {unit}")
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.valueChanged.connect(lambda value: self.chosen.emit(value if decimals else int(value)))

    def show_value(self, value: float | None) -> None:
        if (value or 0) != self.value():
            with QtCore.QSignalBlocker(self):
                self.setValue(value or 0)

    def keyPressEvent(self, event: QtGui.QKeyEvent | None) -> None:
        super().keyPressEvent(event)
        if event and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.clearFocus()

    def wheelEvent(self, event: QtGui.QWheelEvent | None) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        elif event:
            event.ignore()


Input = Choice | Switch | QuantityEdit | Stepper
