"""The Processing tab: sync, what is removed, detection and tracking."""

from typing import Any

from ...model.controller import Controller
from ...model.snapshots import State
from ...widgets.inputs import Choice
from .settings_form import SettingsForm


class ProcessingPanel(SettingsForm):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.add_heading("Alignment")
        self.add_switch("sync", "none", "direct-path")
        self.add_quantity("max_offset")
        self.add_quantity("range_offset")
        self.add_quantity("propagation_speed", empty="that of light")

        self.add_heading("Map")
        self.add_switch("interference", "none", "remove")
        self.add_switch("clutter", "none", "static")
        self.add_switch("phase_noise", "none", "remove")
        self.add_switch("taper", "none", "hann")

        self.add_heading("Detection")
        self.add_switch("response", "ideal", "direct-path")
        self.add_quantity("pfa")
        self.add_setting("estimator", Choice({"peaks": "peaks", "fit": "fit"}))
        self.add_quantity("model_error")

        self.add_heading("Tracking")
        self.add_setting(
            "objects", Choice({each: each for each in ("points", "people", "vehicles")})
        )

    def show_state(self, state: State) -> None:
        """A switch is greyed while the stage that it builds on is off."""
        super().show_state(state)
        plan = state.plan
        self.inputs["phase_noise"].setEnabled(plan.clutter and plan.probe.needs_map)
        self.inputs["response"].setEnabled(plan.sync and plan.probe.needs_map)

    def _values(self, state: State) -> dict[str, Any]:
        """An offset in ppm stays so, since it follows the carrier."""
        values, asked = super()._values(state), state.settings.max_offset
        if isinstance(asked, str):
            values["max_offset"] = asked.replace("ppm", " ppm")
        return values
