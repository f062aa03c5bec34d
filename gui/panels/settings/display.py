"""The Display tab: colours, averaging, axes and overlays."""

from ...model.preferences import COLOUR_MAPS, DisplayOptions, Preferences
from ...widgets.form import Form
from ...widgets.inputs import Choice, Input, Stepper, Switch


class DisplayPanel(Form):
    """Its `inputs` are named for the fields of `DisplayOptions`."""

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.inputs: dict[str, Input] = {}
        self._preferences, add = preferences, self._add

        self.add_heading("Colour")
        add("colour_map", "Colour map", Choice({name: name for name in COLOUR_MAPS}))
        add("floor_db", "Floor", Stepper(-40, 150, "dB", 5), "The darkest level, over the noise.")
        add("top_db", "Top", Stepper(-30, 200, "dB", 5), "The brightest level, over the noise.")
        add("follows_peak", "", Switch("Top follows the peak"))

        self.add_heading("Persistence")
        counts = {"Off": 1} | {f"{count} frames": count for count in (2, 4, 8, 16, 32, 64, 128)}
        add("averaged_frames", "Average", Choice(counts), "Of power. Detection is unchanged.")
        add("holds", "", Switch("Max-hold"), "Keep the highest level that each point has had.")
        spans = {f"{seconds} s": seconds for seconds in (2, 5, 10, 20, 60, 120, 300)}
        add(
            "waterfall_seconds",
            "History",
            Choice(spans),
            "How far back the views against time reach.",
        )

        self.add_heading("Axes")
        add("shows_delay", "Units", Choice({"m and m/s": False, "µs and Hz": True}))
        add("locks_axes", "", Switch("Lock"), "Neither the mouse nor new settings move the axes.")

        self.add_heading("Show")
        add("shows_detections", "", Switch("Detections"))
        add("shows_tracks", "", Switch("Track labels"))
        add("shows_trails", "", Switch("Trails"))
        add("shows_truth", "", Switch("Truth"), "Where the scene's targets really are.")
        add("shows_static", "", Switch("Static scene"), "What clutter cancellation takes out.")
        add("shows_cuts", "", Switch("Cuts through the cursor"))

    def set_display(self, display: DisplayOptions) -> None:
        for name, widget in self.inputs.items():
            widget.show_value(getattr(display, name))
        self.inputs["top_db"].setEnabled(not display.follows_peak)

    def _add(self, name: str, title: str, widget: Input, tip: str = "") -> None:
        self.inputs[name] = self.add_row(title, widget, tip)
        widget.chosen.connect(lambda value: self._preferences.change(**{name: value}))
