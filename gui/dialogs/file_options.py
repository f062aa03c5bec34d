"""The dialog that asks for options, such as the sample rate, that a recording lacks."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sdrradar.errors import InputError, MissingOptionError

from ..model.controller import Controller
from ..qt import QAction, QtWidgets
from ..widgets.form import help_of
from ..widgets.icons import icon
from ..widgets.labels import label
from .file_chooser import FileChooser
from .file_commands import RECORDINGS
from .form_dialog import FormDialog

_SAMPLES = {"sample_rate": "Sample rate", "carrier": "Carrier"}
_TRANSMISSION = {
    "reference": "Reference file",
    "bandwidth": "Bandwidth",
    "duration": "Frame",
    "delay_period": "Delay period",
}
_TITLES = {"format": "Sample type", "variable": "Array"}
_EXAMPLES = {"sample_rate": "such as 8 MHz", "carrier": "such as 2.45 GHz"}


class FileOptionsDialog(FormDialog):
    """Opens the file again with the answers. An empty field means the file's own value.

    Attributes:
        fields: By the names of their settings.
    """

    def __init__(
        self,
        parent: QtWidgets.QWidget,
        controller: Controller,
        path: Path,
        tried: Mapping[str, Any],
        problem: InputError,
    ) -> None:
        super().__init__(parent, "Open a recording", "Open")
        self.fields: dict[str, QtWidgets.QLineEdit] = {}
        self._controller, self._path, self._tried = controller, path, tried
        missing = problem if isinstance(problem, MissingOptionError) else MissingOptionError("")
        self.problem = self.form.add_row("", label(str(problem), wraps=True))

        self.form.add_heading("Samples")
        asked = (name for name in (*tried, missing.option) if name not in _SAMPLES | _TRANSMISSION)
        for name in dict.fromkeys(filter(None, asked)):
            title = _TITLES.get(name, name.replace("_", " ").capitalize())
            self._add(name, title, missing.choices if name == missing.option else ())
        for name, title in _SAMPLES.items():
            self._add(name, title)
        self.form.add_heading("Transmission, if not the default pulsone")
        for name, title in _TRANSMISSION.items():
            self._add(name, title)
        self._offer_browsing(self.fields["reference"])
        self.fields.get(missing.option, self.fields["sample_rate"]).setFocus()

    def accept(self) -> None:
        answers = {name: field.text().strip() or None for name, field in self.fields.items()}
        kept = {k: v for k, v in self._tried.items() if v is not None and answers[k] == str(v)}
        self._controller.open_file(self._path, answers | kept)
        super().accept()

    def _add(self, name: str, title: str, choices: tuple[str, ...] = ()) -> None:
        field = QtWidgets.QLineEdit()
        widget: QtWidgets.QWidget = field
        if choices:
            widget = QtWidgets.QComboBox()
            widget.addItems(choices)
            widget.setLineEdit(field)
        if self._tried.get(name) is not None:
            field.setText(str(self._tried[name]))
        field.setPlaceholderText(_EXAMPLES.get(name, ""))
        self.fields[name] = field
        self.form.add_row(title, widget, help_of(name))

    def _offer_browsing(self, field: QtWidgets.QLineEdit) -> None:
        chooser = FileChooser(self)
        chooser.folder = self._path.parent
        browse = QAction(icon("folder"), "Browse…", field)
        browse.triggered.connect(
            lambda: chooser.open("Open a reference", RECORDINGS, lambda p: field.setText(str(p)))
        )
        field.addAction(browse, QtWidgets.QLineEdit.ActionPosition.TrailingPosition)
