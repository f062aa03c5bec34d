"""A column of labelled inputs."""

from typing import Any, TypeVar

from sdrradar.settings import Settings
from sdrradar.settings.layers import option_of
from sdrradar.settings.option import flag

from .controls import Controls
from .inputs import Input, Quantity
from .qt import QtWidgets
from .snapshots import State
from .widgets import label
from .wording import plain_tip

_Input = TypeVar("_Input", bound=Input)
_Widget = TypeVar("_Widget", bound=QtWidgets.QWidget)

_LABEL_WIDTH = 92


def help_of(name: str) -> str:
    """What `--help` says of a setting, with its name on the command line."""
    return f"{option_of(Settings.model_fields[name]).help}\n{flag(name)}"


class Form(QtWidgets.QWidget):
    """Rows under headings. Rows can be hidden without leaving gaps."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = QtWidgets.QGridLayout()
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnMinimumWidth(0, _LABEL_WIDTH)
        self._grid.setColumnStretch(1, 1)
        self._labels: dict[QtWidgets.QWidget, QtWidgets.QLabel] = {}
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(10, 2, 6, 6)
        layout.addLayout(self._grid)
        layout.addStretch()

    def add_heading(self, text: str) -> QtWidgets.QLabel:
        heading = label(text.upper(), "heading")
        heading.setContentsMargins(0, 9, 0, 1)
        return self.add_row("", heading)

    def add_row(self, title: str, widget: _Widget, tip: str = "") -> _Widget:
        """A widget with no title takes the whole width."""
        row, tip = self._grid.rowCount(), plain_tip(tip) if tip else ""
        widget.setToolTip(tip)
        if title:
            self._labels[widget] = label(title, "muted")
            self._labels[widget].setToolTip(tip)
            widget.setAccessibleName(title)
            self._grid.addWidget(self._labels[widget], row, 0)
            self._grid.addWidget(widget, row, 1)
        else:
            self._grid.addWidget(widget, row, 0, 1, 2)
        return widget

    def show_row(self, widget: QtWidgets.QWidget, is_shown: bool) -> None:
        widget.setVisible(is_shown)
        self._labels.get(widget, widget).setVisible(is_shown)


class SettingsForm(Form):
    """Its inputs show what is in force, so one that was refused goes back to its old value.

    Attributes:
        inputs: By the names of their settings.
    """

    def __init__(self, controls: Controls) -> None:
        super().__init__()
        self.inputs: dict[str, Input] = {}
        self._controls = controls

    def add_setting(self, name: str, title: str, widget: _Input) -> _Input:
        self.inputs[name] = widget
        widget.chosen.connect(lambda value: self._choose(name, value))
        return self.add_row(title, widget, help_of(name))

    def add_quantity(self, name: str, title: str, digits: int = 6) -> Quantity:
        unit = option_of(Settings.model_fields[name]).unit
        return self.add_setting(name, title, Quantity(unit or "", digits))

    def show_state(self, state: State) -> None:
        self.setEnabled(state.failure is None)
        values = self._values(state)
        for name, widget in self.inputs.items():
            widget.show_value(values[name])

    def _values(self, state: State) -> dict[str, Any]:
        return dict(state.plan.settings)

    def _choose(self, name: str, value: Any) -> None:
        self._controls.apply({name: value})
