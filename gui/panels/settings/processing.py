"""The Processing tab: sync, clutter cancellation and detection."""

from ...model.controller import Controller
from ...widgets.inputs import Choice, Switch
from .settings_form import SettingsForm


class ProcessingPanel(SettingsForm):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.add_heading("Alignment")
        self.add_setting("sync", "", Switch("Sync to the direct path", "none", "direct-path"))
        self.add_quantity("max_offset", "Largest offset")
        self.add_quantity("range_offset", "Range offset")

        self.add_heading("Map")
        self.add_setting("clutter", "", Switch("Cancel static clutter", "none", "static"))
        self.add_setting("taper", "", Switch("Hann taper", "none", "hann"))

        self.add_heading("Detection")
        self.add_quantity("pfa", "False alarms")
        self.add_setting("estimator", "Estimator", Choice({"peaks": "peaks", "fit": "fit"}))
        self.add_quantity("model_error", "Model error")
