"""The Radar tab: the radio and the waveform, with the resolution and window that they give."""

from collections.abc import Callable
from typing import Any

from sdrradar.settings import presets
from sdrradar.waveforms import waveform_names

from ...formatting import quantity
from ...model.controller import Controller
from ...model.snapshots import State
from ...qt import QtWidgets
from ...widgets.inputs import Choice, Stepper
from ...widgets.labels import label
from .settings_form import SettingsForm

_REFERENCE = "reference"


class RadarPanel(SettingsForm):
    """The form. A replay hides the gains and presets, but can be processed as another waveform."""

    def __init__(self, controller: Controller, open_reference: Callable[[], None]) -> None:
        super().__init__(controller)
        self._open_reference = open_reference
        self._state: State | None = None
        self.add_heading("Radio")
        self.add_quantity("carrier", "Carrier", digits=10)
        self._live_rows: list[QtWidgets.QWidget] = [
            self.add_setting(name, title, Stepper(-200, 200, "dB", decimals=1))
            for name, title in (("tx_gain", "Transmit gain"), ("rx_gain", "Receive gain"))
        ]
        self.add_quantity("sample_rate", "Sample rate", digits=9)

        self.add_heading("Waveform")
        self.preset = Choice({name: name for name in presets()}, "Choose…")
        self.preset.chosen.connect(controller.apply_preset)
        self._live_rows.append(
            self.add_row("Preset", self.preset, "Sets the probe and the window.")
        )
        waveforms = {name: name for name in waveform_names()} | {"from a file…": _REFERENCE}
        self.add_setting("waveform", "Probe", Choice(waveforms))
        self.add_quantity("bandwidth", "Bandwidth")
        self.add_quantity("duration", "Frame")
        self.add_quantity("delay_period", "Delay period")

        self.add_heading("Window")
        self.add_quantity("max_range", "Range to", digits=5)
        self.add_quantity("max_velocity", "Velocity to ±", digits=4)

        self.add_heading("Resolution")
        self.range_cell = self.add_row("Range", label(), "c/2B, and 1/B.")
        self.velocity_cell = self.add_row("Velocity", label(), "c/(2·fc·T), and 1/T.")
        self._reach = self.add_row("Window", label(), "The window in delay and Doppler.")

    def show_state(self, state: State) -> None:
        super().show_state(state)
        self._state, plan = state, state.plan
        self.preset.show_value(None)
        for row in self._live_rows:
            self.show_row(row, state.is_live)
        delay, doppler = 1 / plan.grid.bandwidth, 1 / plan.probe.coherent_time
        self.range_cell.setText(f"{quantity(plan.range_cell, 'm', 3)}  ({quantity(delay, 's', 3)})")
        self.velocity_cell.setText(f"{plan.velocity_cell:.3g} m/s  ({quantity(doppler, 'Hz', 3)})")
        window = plan.window
        self._reach.setText(
            f"{quantity(window.max_delay, 's', 3)}, ±{quantity(window.max_doppler, 'Hz', 3)}"
        )

    def _values(self, state: State) -> dict[str, Any]:
        plan = state.plan
        return super()._values(state) | {
            "waveform": state.plan.settings.waveform or _REFERENCE,
            "max_range": plan.max_range,
            "max_velocity": plan.max_velocity,
        }

    def _choose(self, name: str, value: Any) -> None:
        if (name, value) == ("waveform", _REFERENCE) and self._state:
            self.show_state(self._state)  # The probe stays as it is until a file is chosen.
            self._open_reference()
        elif name in ("max_range", "max_velocity") and value is None:
            alternative = "max_delay" if name == "max_range" else "max_doppler"
            self._controller.apply({name: None, alternative: None})
        else:
            super()._choose(name, value)
