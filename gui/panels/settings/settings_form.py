"""A form whose inputs are bound to the radar's settings."""

from typing import Any, TypeVar

from sdrradar.settings import Settings
from sdrradar.settings.layers import option_of

from ...model.controller import Controller
from ...model.snapshots import State
from ...widgets.form import Form, help_of
from ...widgets.inputs import Input, QuantityEdit

_Input = TypeVar("_Input", bound=Input)


class SettingsForm(Form):
    """Inputs that show the settings in force, so a refused value reverts to the old one.

    Attributes:
        inputs: By the names of their settings.
    """

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.inputs: dict[str, Input] = {}
        self._controller = controller

    def add_setting(self, name: str, title: str, widget: _Input) -> _Input:
        self.inputs[name] = widget
        widget.chosen.connect(lambda value: self._choose(name, value))
        return self.add_row(title, widget, help_of(name))

    def add_quantity(self, name: str, title: str, digits: int = 6) -> QuantityEdit:
        unit = option_of(Settings.model_fields[name]).unit
        return self.add_setting(name, title, QuantityEdit(unit or "", digits))

    def show_state(self, state: State) -> None:
        self.setEnabled(state.failure is None)
        values = self._values(state)
        for name, widget in self.inputs.items():
            widget.show_value(values[name])

    def _values(self, state: State) -> dict[str, Any]:
        return dict(state.plan.settings)

    def _choose(self, name: str, value: Any) -> None:
        self._controller.apply({name: value})
