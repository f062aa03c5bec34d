"""The base class of dialogs that are a form with two buttons."""

from sdrradar.errors import InputError
from sdrradar.settings.option import flag

from ..qt import Qt, QtWidgets
from ..widgets.form import Form, unit_of
from ..widgets.inputs import needs_unit

_COUNTS = ("channels", "channel", "reference_channel")
_USUAL_UNITS = {"Hz": "kHz, MHz or GHz", "s": "s, ms or µs"}


def typed(name: str, text: str) -> int | str | None:
    """A setting's value from a field that shows no unit, so that a bare 2.45 is not guessed at."""
    if (unit := unit_of(name)) in _USUAL_UNITS and needs_unit(text, unit):
        raise InputError(f"{flag(name)}: {text} needs a unit, such as {_USUAL_UNITS[unit]}.")
    return int(text) if name in _COUNTS and text.isdecimal() and len(text) < 20 else text or None


class FormDialog(QtWidgets.QDialog):
    """A form over two buttons. It is not modal, so the transmit switch stays within reach."""

    def __init__(self, parent: QtWidgets.QWidget, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowFlag(Qt.WindowType.WindowContextHelpButtonHint, False)
        self.form = Form()
        self.form.setFixedWidth(440)
        self.confirm, cancel = QtWidgets.QPushButton(verb), QtWidgets.QPushButton("Cancel")
        self.confirm.setDefault(True)
        self.confirm.clicked.connect(self.accept)
        cancel.clicked.connect(self.reject)
        buttons = QtWidgets.QHBoxLayout()
        buttons.setContentsMargins(0, 0, 6, 0)
        buttons.addStretch()
        buttons.addWidget(cancel)
        buttons.addWidget(self.confirm)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(4, 10, 8, 12)
        layout.setSizeConstraint(QtWidgets.QLayout.SizeConstraint.SetFixedSize)
        layout.addWidget(self.form)
        layout.addLayout(buttons)
