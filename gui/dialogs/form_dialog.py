"""The base class of dialogs that are a form with two buttons."""

from ..qt import Qt, QtWidgets
from ..widgets.form import Form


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
