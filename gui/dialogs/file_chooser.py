"""The dialogs that ask for a file to open or to save."""

from collections.abc import Callable
from pathlib import Path

from ..qt import Qt, QtWidgets

OnChosen = Callable[[Path], None]


class FileChooser:
    """Opens file dialogs. They are not modal, so the transmit switch stays within reach.

    Attributes:
        folder: Where the last choice was made.
    """

    def __init__(self, parent: QtWidgets.QWidget) -> None:
        self._parent, self.folder = parent, Path.cwd()

    def open(self, title: str, kinds: list[str], on_chosen: OnChosen) -> None:
        """`kinds` are name filters, such as ``"Scenes (*.toml)"``."""
        dialog = self._dialog(title, kinds, on_chosen)
        dialog.setFileMode(QtWidgets.QFileDialog.FileMode.ExistingFile)
        dialog.show()

    def save(self, title: str, stem: str, kinds: dict[str, str], on_chosen: OnChosen) -> None:
        """`kinds` gives a description for each suffix. It asks before replacing a file."""
        suffixes = {f"{text} (*{suffix})": suffix for suffix, text in kinds.items()}
        dialog = self._dialog(title, list(suffixes), on_chosen)
        dialog.setAcceptMode(QtWidgets.QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(next(iter(kinds)))
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(suffixes[kind]))
        dialog.selectFile(stem)
        dialog.show()

    def _dialog(self, title: str, kinds: list[str], on_chosen: OnChosen) -> QtWidgets.QFileDialog:
        def choose(name: str) -> None:
            self.folder = Path(name).parent
            on_chosen(Path(name))

        dialog = QtWidgets.QFileDialog(self._parent, title, str(self.folder))
        dialog.setOption(QtWidgets.QFileDialog.Option.DontUseNativeDialog)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.resize(760, 460)
        dialog.setNameFilters(kinds)
        dialog.fileSelected.connect(choose)
        return dialog
