"""The list of keys and mouse gestures."""

from collections.abc import Mapping

from ..qt import QAction, Qt, QtWidgets
from ..widgets.form import Form
from ..widgets.labels import label

_MOUSE = {
    "Wheel": "Zoom; over an axis, that axis alone",
    "Drag": "Pan, or move an emulated target",
    "Shift+drag": "Zoom to a box",
    "Click": "Pin or release the cursor",
    "Right-click": "A target's micro-Doppler, or mark it as straight ahead",
    "Double-click": "Add an emulated target",
    "Del": "Remove the target under the mouse",
}
_COLUMNS = (("File", "Radar"), ("Replay", "View"), ("On the map",))


def show_shortcuts(parent: QtWidgets.QWidget, menus: Mapping[str, list[QAction]]) -> None:
    """Open the list. `menus` gives each menu's title with its actions that have a shortcut."""
    sections = {
        title: {each.shortcut().toString(): each.iconText().rstrip("…") for each in actions}
        for title, actions in menus.items()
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
