"""The Radar tab: the radio, the waveform, the window that is searched, and the antennas."""

from collections.abc import Callable
from typing import Any

from sdrradar.settings import presets
from sdrradar.waveforms import waveform_names

from ...formatting import plain_tip, quantity, significant
from ...model.controller import Controller
from ...model.snapshots import State
from ...qt import QtWidgets
from ...widgets.form import help_of
from ...widgets.inputs import Choice, Stepper
from ...widgets.labels import label
from .settings_form import SettingsForm

_REFERENCE = "reference"
_BORESIGHT_TIP = "To set it, right-click a target and mark it as straight ahead."
# Emptying either field of a pair restores the default.
_SAME = (("max_range", "max_delay"), ("max_velocity", "max_doppler"))


class RadarPanel(SettingsForm):
    """The form. A replay hides the gains and presets, but can be processed as another waveform."""

    def __init__(self, controller: Controller, open_reference: Callable[[], None]) -> None:
        super().__init__(controller)
        self._open_reference = open_reference
        self._state: State | None = None
        self.add_heading("Radio")
        self.add_quantity("carrier", digits=10)
        self._live_rows: list[QtWidgets.QWidget] = [
            self.add_setting(name, Stepper(-200, 200, "dB", decimals=1))
            for name in ("tx_gain", "rx_gain")
        ]
        self.add_quantity("sample_rate", digits=9)
        self._live_rows.append(self.add_quantity("burst", empty="streaming"))

        self.add_heading("Waveform")
        self.preset = Choice({name: name for name in presets()}, "Choose…")
        self.preset.chosen.connect(controller.apply_preset)
        self._live_rows.append(
            self.add_row("Preset", self.preset, "Sets the probe and the window.")
        )
        self._probes = {name: name for name in waveform_names()} | {"from a file…": _REFERENCE}
        self._probe = self.add_setting("waveform", Choice(self._probes))
        self.add_quantity("bandwidth")
        self.add_quantity("duration")
        self.add_quantity("delay_period")
        self.add_quantity("spread_root")

        self.add_heading("Window")
        self.add_quantity("max_range", digits=5)
        self.add_quantity("max_velocity", digits=4)
        self.add_quantity("max_delay", digits=4)
        self.add_quantity("max_doppler", digits=4)

        self.add_heading("Resolution")
        self.range_cell = self.add_row("Range", label(), "c/2B, and 1/B.")
        self.velocity_cell = self.add_row("Velocity", label(), "c/(2·fc·T), and 1/T.")

        self.add_heading("Antennas")
        self.add_quantity("channels")
        self.add_quantity("channel")
        self.add_quantity("reference_channel", empty="none")
        self.add_quantity("spacing", digits=4, empty="one antenna")
        boresight = self.add_quantity("boresight", digits=4)
        boresight.setToolTip(plain_tip(f"{_BORESIGHT_TIP}\n{help_of('boresight')}"))

    def show_state(self, state: State) -> None:
        has_channel = state.plan.channels.reference is not None
        self._probe.set_values(self._probes | ({"as on Ref. channel": None} if has_channel else {}))
        super().show_state(state)
        self._state, plan = state, state.plan
        self.preset.show_value(None)
        for row in self._live_rows:
            self.show_row(row, state.is_live)
        self.show_row(self.inputs["tx_gain"], state.is_live and not state.settings.receive_only)
        delay, doppler = 1 / plan.grid.bandwidth, 1 / plan.probe.coherent_time
        self.range_cell.setText(f"{quantity(plan.range_cell, 'm', 3)}  ({quantity(delay, 's', 3)})")
        if plan.transmission and plan.transmission.is_stand_in:
            self.range_cell.setText("not yet known")
        speed = significant(plan.velocity_cell, 3)
        self.velocity_cell.setText(f"{speed} m/s  ({quantity(doppler, 'Hz', 3)})")
        self.show_row(self.inputs["spread_root"], plan.settings.spread_root is not None)
        self.show_row(self.inputs["boresight"], plan.channels.spacing is not None)
        self.show_row(self.inputs["channel"], plan.channels.count > 1 and not plan.channels.spacing)

    def _values(self, state: State) -> dict[str, Any]:
        plan = state.plan
        return super()._values(state) | {
            "waveform": plan.settings.waveform
            or (_REFERENCE if plan.channels.reference is None else None),
            "max_range": plan.max_range,
            "max_velocity": plan.max_velocity,
            "max_delay": plan.window.max_delay,
            "max_doppler": plan.window.max_doppler,
            "channels": plan.channels.count,
        }

    def _choose(self, name: str, value: Any) -> None:
        if (name, value) == ("waveform", _REFERENCE) and self._state:
            self.show_state(self._state)  # The probe stays as it is until a file is chosen.
            self._open_reference()
        elif value is None and (same := next((pair for pair in _SAME if name in pair), None)):
            self._controller.apply(dict.fromkeys(same))
        else:
            super()._choose(name, value)
