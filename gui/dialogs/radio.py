"""Choosing the emulator or a real radio."""

from importlib.metadata import entry_points
from typing import Any

from sdrradar.emulator.scene import bundled_scenes
from sdrradar.errors import InputError
from sdrradar.runs.live.tuning import DEFAULT_SCENE
from sdrradar.settings import presets
from sdrradar.settings.layers import checked, read_preset

from ..model.controller import Controller
from ..qt import QtWidgets
from ..widgets.form import help_of
from ..widgets.inputs import Choice, Switch
from ..widgets.labels import label
from ..wording import in_fields
from .form_dialog import FormDialog, typed

_NAMES = {"pluto": "ADALM-Pluto", "soapy": "SoapySDR"}
_EXAMPLES = {"pluto": "such as ip:192.168.2.1", "soapy": "such as driver=lime"}
_FIRST_PRESET = "pluto-stream"
_CAUTION = (
    "Choose a carrier that you may transmit on. "
    "The radio connects at low gain, with its transmitter off."
)


class RadioDialog(FormDialog):
    """Opens a new live run, with no setting of the last one. The user must type the carrier.

    Args:
        last_radio: The address that was tried last, as ``--radio`` takes it.
    """

    def __init__(self, parent: QtWidgets.QWidget, controller: Controller, last_radio: str) -> None:
        super().__init__(parent, "Choose a radio", "Connect")
        self._controller, add = controller, self.form.add_row
        kinds = sorted(entry_points(group="sdrradar.radios").names)
        radios = {"Emulator": "emulator"} | {_NAMES.get(kind, kind): kind for kind in kinds}
        self.kind = add("Radio", Choice(radios))
        self.scene = add("Scene", Choice({name: name for name in bundled_scenes()}))
        self.address = add(
            "Address", QtWidgets.QLineEdit(), "sdrradar doctor --scan lists the radios in reach."
        )
        self.carrier = add("Carrier", QtWidgets.QLineEdit(), help_of("carrier"))
        self.preset = add("Preset", Choice({name: name for name in presets()}))
        self.receive_only = add("", Switch("Receive only"), help_of("receive_only"))
        self._caution = add("", label(_CAUTION, "muted", wraps=True))
        self.problem = add("", label(role="error", wraps=True))

        kind, _, address = last_radio.partition(":")
        self.kind.show_value(kind if kind in kinds else "emulator")
        self.address.setText(address)
        self.scene.show_value(DEFAULT_SCENE)
        self.preset.show_value(_FIRST_PRESET)
        self.carrier.setPlaceholderText("such as 2.45 GHz")
        self.kind.currentIndexChanged.connect(self._follow)
        self.preset.chosen.connect(self._follow_preset)
        for field in (self.address, self.carrier):
            field.textChanged.connect(self._follow)
        self._follow()
        self.kind.setFocus()

    @property
    def radio(self) -> str:
        """The choice, as ``--radio`` takes it."""
        kind = self.kind.value
        return "emulator" if kind == "emulator" else f"{kind}:{self.address.text().strip()}"

    def accept(self) -> None:
        try:
            options = checked(self._options())
        except InputError as error:
            self.problem.setText(in_fields(str(error)))
            self.problem.show()
        else:
            self._controller.open_live(options)
            super().accept()

    def _options(self) -> dict[str, Any]:
        if self.radio == "emulator":
            return {"scene": self.scene.value}
        return read_preset(self.preset.value) | {
            "radio": self.radio,
            "carrier": typed("carrier", self.carrier.text().strip()),
            "receive_only": self.receive_only.isChecked(),
        }

    def _follow_preset(self, name: str) -> None:
        if read_preset(name).get("receive_only"):
            self.receive_only.show_value(True)

    def _follow(self) -> None:
        is_real = self.radio != "emulator"
        self.form.show_row(self.scene, not is_real)
        for row in (self.address, self.carrier, self.preset, self.receive_only, self._caution):
            self.form.show_row(row, is_real)
        self.problem.hide()
        self.address.setPlaceholderText(_EXAMPLES.get(self.kind.value, ""))
        is_complete = all(field.text().strip() for field in (self.address, self.carrier))
        self.confirm.setEnabled(is_complete or not is_real)
