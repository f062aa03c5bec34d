"""The dialog that asks, all at once, what a recording does not say and what was sent."""

from collections.abc import Mapping
from typing import Any

from sdrradar.errors import InputError
from sdrradar.settings.layers import checked
from sdrradar.waveforms import waveform_names

from ..formatting import quantity
from ..model.controller import Controller
from ..model.file_facts import FileFacts
from ..qt import QAction, QtWidgets
from ..widgets.form import help_of, unit_of
from ..widgets.icons import icon
from ..widgets.inputs import Choice, Switch
from ..widgets.labels import label
from ..wording import FIELDS, in_fields
from .file_chooser import FileChooser
from .file_commands import RECORDINGS
from .form_dialog import FormDialog, typed

_AS_RECORDED = "as the file says"
# The rows that each answer to "what was sent" brings. A built-in probe has the first.
_OF_A_WAVEFORM = ("bandwidth", "duration", "delay_period")
_OF_A_FILE = ("reference", "reference_format", "reference_variable", "reference_channel")
_OF_A_REFERENCE = {
    "reference": (*_OF_A_FILE, "duration", "delay_period"),
    "reference_variable": ("reference_variable", "duration", "delay_period"),
    "reference_channel": ("reference_channel", "duration"),
}
_REFERENCES = {
    "in another file": "reference",
    "in another array of this file": "reference_variable",
    "in another channel of this file": "reference_channel",
}
_SENT = (*_OF_A_FILE, *_OF_A_WAVEFORM)
_RARE = ("channels", "channel", "pulses", "real", "swap_iq", "propagation_speed")
_VALUES: dict[str, dict[str, Any]] = {
    "pulses": {"no matrix": None, "rows": "rows", "columns": "columns"},
    "real": {"as they seem": None, "real channels": True, "I and Q": False},
    "swap_iq": {"no": None, "yes": True},
}
_EXAMPLES = {
    "sample_rate": "needed, such as 8 MHz",
    "carrier": "such as 2.45 GHz, for true velocities",
    "reference_format": "only for a raw file, such as cf32",
    "reference_variable": "only if it has several",
    "reference_channel": "counted from 0",
    "duration": "by default",
    "delay_period": "by default",
    "bandwidth": "by default",
    "propagation_speed": "that of light",
}


class FileOptionsDialog(FormDialog):
    """Opens the file with the answers. An empty field means the file's own value, or the default.

    Args:
        tried: The options to begin with. Those that have no field are kept.
        problem: Why they did not work.

    Attributes:
        fields: By the names of their settings.
    """

    def __init__(
        self,
        parent: QtWidgets.QWidget,
        controller: Controller,
        facts: FileFacts,
        tried: Mapping[str, Any],
        problem: str,
    ) -> None:
        super().__init__(parent, f"Open {facts.path.name}", "Open")
        self.fields: dict[str, QtWidgets.QLineEdit | Choice] = {}
        self._controller, self._facts = controller, facts
        self._tried = {k: v for k, v in (tried or facts.suggested).items() if v is not None}
        self.form.add_heading("What was received")
        for name in ("format", "variable"):
            if name in facts.choices or name in self._tried:
                self._add(name)
        self._add("sample_rate")
        self._add("carrier")
        self.more = self.form.add_row("", Switch("More ways to read it"))
        for name in _RARE:
            self._add(name)
        self.form.add_heading("What was sent")
        self.sent = self.form.add_row("Probe", Choice(self._probes(), "Choose…"))
        for name in _SENT:
            self._add(name)
        self.problem = self.form.add_row("", label(in_fields(problem), "error", wraps=True))
        self.problem.setVisible(bool(problem))
        named = (name for name in _OF_A_REFERENCE if name in self._tried)
        self.sent.show_value(self._tried.get("waveform") or next(named, _AS_RECORDED))
        is_named = any(f"“{FIELDS[name]}”" in self.problem.text() for name in _RARE)
        self.more.show_value(is_named or any(name in self._tried for name in _RARE))
        self.more.chosen.connect(self._follow)
        self.sent.currentIndexChanged.connect(self._follow)
        self.sent.chosen.connect(self._suggest_array)
        self._follow()

    def accept(self) -> None:
        try:
            answers = {name: self._answer(name) for name in self.fields}
            is_built_in = self.sent.value in waveform_names()
            answers["waveform"] = self.sent.value if is_built_in else None
            options = checked({k: v for k, v in (self._tried | answers).items() if v is not None})
        except InputError as error:
            self.problem.setText(in_fields(str(error)))
            self.problem.show()
        else:
            self._controller.open_file(self._facts.path, options)
            super().accept()

    def _probes(self) -> dict[str, str]:
        has_arrays = "variable" in self._facts.choices
        return (
            ({_AS_RECORDED: _AS_RECORDED} if self._facts.is_own else {})
            | {k: v for k, v in _REFERENCES.items() if has_arrays or v != "reference_variable"}
            | {name: name for name in waveform_names()}
        )

    def _add(self, name: str) -> None:
        given, listed = (
            self._tried.get(name),
            self._facts.choices.get(name.removeprefix("reference_")),
        )
        field: QtWidgets.QLineEdit | Choice
        if name in _VALUES:
            field = Choice(_VALUES[name])
            field.show_value(given)
        elif listed and name != "reference_format":
            # It can be typed too, as the list has only the common types and single arrays.
            field = Choice({each: each for each in listed})
            field.setEditable(True)
            field.setCurrentIndex(-1)
            field.setEditText(given or "")
            field.editTextChanged.connect(self._follow)
        else:
            known = getattr(self._facts, name) if name in ("sample_rate", "carrier") else None
            field = QtWidgets.QLineEdit(_text_of(name, given))
            example = (
                f"{quantity(known, 'Hz', 10)}, from the file" if known else _EXAMPLES.get(name)
            )
            field.setPlaceholderText(example or "")
            field.textChanged.connect(self._follow)
            if name == "reference":
                self._offer_browsing(field)
        self.fields[name] = self.form.add_row(FIELDS[name], field, help_of(name))

    def _rows_sent(self) -> tuple[str, ...]:
        sent = self.sent.value
        if sent in (None, _AS_RECORDED):
            return ()
        is_cabled = self._facts.channels > 1 or "channels" in self._tried
        return _OF_A_REFERENCE.get(sent, _OF_A_WAVEFORM + ("reference_channel",) * is_cabled)

    def _text(self, name: str) -> str:
        field = self.fields[name]
        return (field.currentText() if isinstance(field, Choice) else field.text()).strip()

    def _answer(self, name: str) -> Any:
        if name in _VALUES:
            return _VALUES[name][self._text(name)]
        if name in _SENT and name not in self._rows_sent():
            return self._tried.get(name) if self.sent.value == _AS_RECORDED else None
        return typed(name, self._text(name))

    def _suggest_array(self, sent: str) -> None:
        """This file's array is no name for one of another file."""
        if isinstance(field := self.fields["reference_variable"], Choice):
            field.setEditText(self._facts.suggested.get(sent, ""))

    def _follow(self) -> None:
        """Show the rows that apply, and enable the button once all that is needed is there."""
        for name in _RARE:
            self.form.show_row(self.fields[name], self.more.isChecked())
        for name in _SENT:
            self.form.show_row(self.fields[name], name in self._rows_sent())
        sent, needed = self.sent.value, {*self._facts.choices, self.sent.value}
        if not (self._facts.sample_rate or sent == "reference"):
            needed.add("sample_rate")
        self.confirm.setEnabled(bool(sent) and all(map(self._text, needed & self.fields.keys())))

    def _offer_browsing(self, field: QtWidgets.QLineEdit) -> None:
        chooser = FileChooser(self)
        chooser.folder = self._facts.path.parent
        browse = QAction(icon("folder"), "Browse…", field)
        browse.triggered.connect(
            lambda: chooser.open("Open a reference", RECORDINGS, lambda p: field.setText(str(p)))
        )
        field.addAction(browse, QtWidgets.QLineEdit.ActionPosition.TrailingPosition)


def _text_of(name: str, value: object) -> str:
    if isinstance(value, float):
        return quantity(value, unit_of(name) or "", 15)
    return "" if value is None else str(value)
