"""The micro-Doppler spectrogram at full size, under the inputs for its window and its gate."""

import math
from dataclasses import replace

from sdrradar.units import parse_quantity

from ..formatting import plain_tip
from ..model.heatmap import Span
from ..model.history.spectrogram import ALL_RANGES, Request
from ..model.picture_builder import PictureBuilder
from ..model.preferences import DisplayOptions
from ..model.snapshots import Notice, Picture, State
from ..qt import QtWidgets, Signal
from ..widgets import plots
from ..widgets.inputs import Choice, QuantityEdit
from ..widgets.labels import label
from .time_plot import TimePlot

_TIPS = {
    "Window": "A short one shows quick limbs, and a long one fine velocities. Empty it for 100 ms, "
    "or half of a frame if that is shorter.",
    "Ranges": "Each velocity is shown at the strongest of these. Zooming the map sets them.",
    "Track": "Follow one track's range instead. So does a double-click on its row in the table.",
}


class SpectrogramView(QtWidgets.QWidget):
    """Changing the window or the gate redraws the history too.

    Attributes:
        request: What has been asked for.
    """

    noticed = Signal(Notice)

    def __init__(self, pictures: PictureBuilder) -> None:
        super().__init__()
        self._micro_doppler, self._source = pictures.micro_doppler, 0
        self.request, self.plot = (
            Request(DisplayOptions().waterfall_seconds),
            TimePlot(pictures, "velocity"),
        )
        self.length, self.near, self.far = (
            QuantityEdit("s", 3),
            QuantityEdit("m", 4),
            QuantityEdit("m", 4),
        )
        self.track = Choice({"None": None})
        self.near.setPlaceholderText("nearest")
        self.far.setPlaceholderText("furthest")
        self.length.chosen.connect(self._set_window)
        self.near.chosen.connect(lambda text: self._set_end("low", text))
        self.far.chosen.connect(lambda text: self._set_end("high", text))
        self.track.chosen.connect(self.follow)
        self._lay_out()

    def _lay_out(self) -> None:
        row = QtWidgets.QHBoxLayout()
        row.setContentsMargins(10, 4, 4, 4)
        row.setSpacing(6)
        for title, widget in (
            ("Window", self.length),
            ("Ranges", self.near),
            ("to", self.far),
            ("Track", self.track),
        ):
            widget.setFixedWidth(92 if widget is self.track else 76)
            widget.setAccessibleName(title)
            widget.setToolTip(plain_tip(_TIPS.get(title, _TIPS["Ranges"])))
            row.addWidget(label(title, "muted"))
            row.addWidget(widget)
            row.addSpacing(0 if widget is self.near else 10)
        row.addStretch()
        layout = plots.column_in(self)
        layout.addLayout(row)
        layout.addWidget(self.plot, 1)

    @property
    def gate_name(self) -> str:
        """The gate in a word or three, or nothing for all ranges."""
        gate, track = self.request.gate, self.request.track
        if track is not None:
            return f"T{track}"
        near, far = (f"{round(end, 2):g} m" if math.isfinite(end) else "" for end in gate)
        return " ".join([f"from {near}"] * bool(near) + [f"to {far}"] * bool(far))

    def set_display(self, display: DisplayOptions) -> None:
        self._ask(replace(self.request, seconds=display.waterfall_seconds))

    def show_state(self, state: State) -> None:
        """Another source has other tracks and ranges."""
        if state.source != self._source:
            self._source = state.source
            self._ask(Request(self.request.seconds))

    def show_picture(self, picture: Picture) -> None:
        tracks, chosen = (
            {f"T{each.id}": each.id for each in picture.result.tracks},
            self.request.track,
        )
        gone = {} if chosen is None or chosen in tracks.values() else {f"T{chosen}, gone": chosen}
        self.track.set_values({"None": None} | gone | tracks)

    def refresh(self) -> None:
        window = self._micro_doppler.spectrogram.window
        if not self.length.hasFocus():
            self.length.show_value(self.request.window or window or None)
        self.plot.refresh()

    def set_gate(self, gate: Span | None) -> None:
        """Show these ranges in m, or all of them, unless a track is being followed."""
        self._ask(replace(self.request, gate=gate or ALL_RANGES))

    def follow(self, track: int | None) -> None:
        self._ask(replace(self.request, track=track))

    def _set_window(self, text: str | None) -> None:
        seconds = self._number(text, "s", 0)
        if seconds is not None:
            self._ask(replace(self.request, window=max(seconds, 0) or None))

    def _set_end(self, end: str, text: str | None) -> None:
        request, metres = self.request, self._number(text, "m", getattr(ALL_RANGES, end))
        if metres is not None:
            request = replace(request, gate=Span(*sorted(request.gate._replace(**{end: metres}))))
        self._ask(request)

    def _number(self, text: str | None, unit: str, empty: float) -> float | None:
        try:
            return parse_quantity(text, unit) if text else empty
        except ValueError as error:
            self.noticed.emit(Notice(f"Cannot use that: {error}.", "error"))
            return None

    def _ask(self, request: Request) -> None:
        if request != self.request:
            self.request = request
            self._micro_doppler.set_request(request)
        for field, end in zip((self.near, self.far), request.gate, strict=True):
            field.show_value(end if math.isfinite(end) else None)
            field.setEnabled(request.track is None)
        if request.track not in self.track.values.values():
            self.track.set_values(self.track.values | {f"T{request.track}": request.track})
        self.track.show_value(request.track)
