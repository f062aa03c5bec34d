"""Input widgets with one interface: `show_value` sets a value, and `chosen` signals a user's edit.

None reacts to the wheel unless it has the focus, so scrolling a panel cannot retune a radio.
"""

import re
from collections.abc import Mapping
from typing import Any

from ..formatting import quantity, significant
from ..qt import Qt, QtCore, QtGui, QtWidgets, Signal
from . import theme

# Lengths stay in metres, as on the map's axis.
_PREFIXED_UNITS = ("Hz", "s")
# With a prefix on show, nobody types this many digits of kilohertz or megahertz.
_PLAINLY_HERTZ = 1e5


class Choice(QtWidgets.QComboBox):
    """A drop-down list of values, given by their names."""

    chosen = Signal(object)

    def __init__(self, values: Mapping[str, Any], placeholder: str = "") -> None:
        super().__init__()
        self.values = dict(values)
        self.setPlaceholderText(placeholder)
        self.addItems(list(values))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.activated.connect(lambda index: self.chosen.emit(self.values[self.itemText(index)]))

    @property
    def value(self) -> Any:
        return self.values.get(self.currentText())

    def show_value(self, value: Any) -> None:
        values = list(self.values.values())
        self.setCurrentIndex(values.index(value) if value in values else -1)

    def set_values(self, values: Mapping[str, Any]) -> None:
        """Offer these instead, unless the list is open under the user's hand."""
        popup = self.view()
        if values != self.values and not (popup and popup.isVisible()):
            chosen, self.values = self.value, dict(values)
            self.clear()
            self.addItems(list(values))
            self.show_value(chosen)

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
    """A number, in the unit on show unless another is typed. It signals text, or None."""

    chosen = Signal(object)

    def __init__(self, unit: str, digits: int = 6) -> None:
        super().__init__()
        self._unit, self._digits, self._shown_unit = unit, digits, ""
        self.editingFinished.connect(self._finish)
        self.returnPressed.connect(self.clearFocus)

    def show_value(self, value: float | str | None) -> None:
        if self.isModified():
            return
        text = "" if value is None else value if isinstance(value, str) else self._text_of(value)
        self._shown_unit = text.partition(" ")[2]
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def _text_of(self, value: float) -> str:
        if self._unit in _PREFIXED_UNITS:
            return quantity(value, self._unit, self._digits)
        return f"{significant(value, self._digits)} {self._unit}".strip()

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.chosen.emit(self._value_of(self.text().strip()) if self.text().strip() else None)

    def _value_of(self, text: str) -> Any:
        return f"{text} {self._shown_unit}".strip() if needs_unit(text, self._unit) else text


class CountEdit(QuantityEdit):
    """A whole number. Anything else is signalled as text, to be refused with its reason."""

    def __init__(self) -> None:
        super().__init__("", digits=20)

    def _value_of(self, text: str) -> Any:
        return int(text) if re.fullmatch(r"[0-9]{1,20}", text) else text


def needs_unit(text: str, unit: str) -> bool:
    """Whether text is a bare number, and not plainly in SI units as 4e6 and 48000 Hz are."""
    if not re.fullmatch(r"[-+−]?([0-9]+\.?[0-9]*|\.[0-9]+)", text):
        return False
    return unit != "Hz" or float(text.lstrip("−")) < _PLAINLY_HERTZ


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
