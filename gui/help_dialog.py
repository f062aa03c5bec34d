"""The list of keys and mouse gestures."""

from .commands import Commands
from .form import Form
from .qt import Qt, QtWidgets
from .widgets import label

_MOUSE = {
    "Wheel": "Zoom; over an axis, that axis alone",
    "Drag": "Pan, or move an emulated target",
    "Shift+drag": "Zoom to a box",
    "Click": "Pin or release the cursor",
    "Double-click": "Add an emulated target",
    "Del": "Remove the target under the mouse",
}
_COLUMNS = (("File", "Radar"), ("Replay", "View"), ("On the map",))


def show_help(parent: QtWidgets.QWidget, commands: Commands) -> None:
    sections = {
        title: {each.shortcut().toString(): each.iconText().rstrip("…") for each in actions}
        for title, actions in commands.listing.items()
    } | {"On the map": _MOUSE}
    dialog = QtWidgets.QDialog(parent)
    dialog.setWindowTitle("Keys and mouse")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    row = QtWidgets.QHBoxLayout(dialog)
    for titles in _COLUMNS:
        form = Form()
        for title in titles:
            form.add_heading(title)
            for keys, effect in sections[title].items():
                form.add_row(keys, label(effect))
        row.addWidget(form)
    dialog.show()
