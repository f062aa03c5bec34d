"""A column of labelled inputs."""

from typing import TypeVar

from sdrradar.settings import Settings
from sdrradar.settings.layers import option_of
from sdrradar.settings.option import flag

from ..formatting import plain_tip
from ..qt import QtWidgets
from ..wording import in_fields
from .labels import label

_Widget = TypeVar("_Widget", bound=QtWidgets.QWidget)

_LABEL_WIDTH = 92


def help_of(name: str) -> str:
    """A setting's tooltip: its `--help` text, and its flag on the command line."""
    return f"{in_fields(option_of(Settings.model_fields[name]).help)}\n{flag(name)}"


def unit_of(name: str) -> str | None:
    """A setting's unit: "" for a plain number, and None if it is no real number."""
    return option_of(Settings.model_fields[name]).unit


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

    def add_heading(self, text: str) -> None:
        heading = label(text.upper(), "heading")
        heading.setContentsMargins(0, 9, 0, 1)
        self.add_row("", heading)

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
