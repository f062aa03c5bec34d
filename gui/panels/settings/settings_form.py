"""A form whose inputs are bound to the radar's settings."""

from typing import Any, TypeVar

from ...model.controller import Controller
from ...model.snapshots import State
from ...widgets.form import Form, help_of, unit_of
from ...widgets.inputs import CountEdit, Input, QuantityEdit, Switch
from ...wording import FIELDS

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

    def add_setting(self, name: str, widget: _Input) -> _Input:
        self.inputs[name] = widget
        widget.chosen.connect(lambda value: self._choose(name, value))
        return self.add_row(
            "" if isinstance(widget, Switch) else FIELDS[name], widget, help_of(name)
        )

    def add_quantity(self, name: str, digits: int = 6, empty: str = "") -> QuantityEdit:
        """`empty` says what no value means."""
        unit = unit_of(name)
        field = CountEdit() if unit is None else QuantityEdit(unit, digits)
        field.setPlaceholderText(empty)
        return self.add_setting(name, field)

    def add_switch(self, name: str, off: object, on: object) -> Switch:
        return self.add_setting(name, Switch(FIELDS[name], off, on))

    def show_state(self, state: State) -> None:
        self.setEnabled(state.failure is None)
        values = self._values(state)
        for name, widget in self.inputs.items():
            widget.show_value(values[name])

    def _values(self, state: State) -> dict[str, Any]:
        return dict(state.plan.settings)

    def _choose(self, name: str, value: Any) -> None:
        self._controller.apply({name: value})
