"""The tool bar: the transmit switch, recording, the source's name and the level meter."""

from pathlib import PurePath

from sdrradar.errors import RadioError
from sdrradar.runs.live import LiveRun
from sdrradar.runs.live.tuning import DEFAULT_SCENE

from ..formatting import clock, file_size, plain_tip, quantity
from ..model.snapshots import Picture, State
from ..model.worker import Worker
from ..qt import QAction, Qt, QtWidgets
from ..widgets import theme
from ..widgets.labels import StatusLabel
from .commands import Commands
from .level_meter import LevelMeter

# The name takes whatever room is left. The margin covers the style's padding.
_LEAST_NAME_PIXELS, _MARGIN_PIXELS = 60, 24


class ToolBar(QtWidgets.QToolBar):
    """The transmit switch shows the transmitter's actual state, not the last request."""

    def __init__(self, worker: Worker, commands: Commands) -> None:
        super().__init__("Tools")
        self._worker = worker
        self.setObjectName("tools")
        self.setMovable(False)
        self.transmit = self._button("transmit", commands.transmit, 146)
        self.record = self._button("record", commands.record, 146)
        self.addSeparator()
        self._button("radio", commands.connect_radio).setText("Radio…")
        self._button("open", commands.open_recording).setText("Open…")
        self.source, self.meter = StatusLabel(_LEAST_NAME_PIXELS), LevelMeter()
        policies = QtWidgets.QSizePolicy.Policy
        self.source.setSizePolicy(policies.Expanding, policies.Preferred)
        self.addSeparator()
        self.addWidget(self.source)
        self.addWidget(self.meter)
        # A tool bar that is too narrow hides its last widget, and that one warns of clipping.
        self.setMinimumWidth(self.sizeHint().width() + _MARGIN_PIXELS)

    def show_state(self, state: State) -> None:
        name = state.name
        if state.is_emulator:
            name = f"Emulator: {PurePath(state.settings.scene or DEFAULT_SCENE).name}"
        plan = state.plan
        text = f"{name}   ·   {plan.probe.name} at {quantity(plan.carrier, 'Hz', 10)}"
        self.source.show_text(text, theme.TEXT)
        self.source.setToolTip(plain_tip(text))
        self.record.setEnabled(state.is_live and state.failure is None)
        self.show_switches()

    def show_picture(self, picture: Picture) -> None:
        self.meter.show_levels(picture.result.levels, picture.made_at - picture.clipped_at)

    def show_switches(self) -> None:
        """Poll the transmitter and the recorder, which can change without a new `State`."""
        state, run, is_on = self._worker.state, self._worker.run, self._worker.is_transmitting
        idle = "Transmitter off" if state.is_live else "No transmitter"
        if state.is_live and state.settings.receive_only:
            idle = "Receive only"
        if isinstance(self._worker.failure, RadioError):
            idle = "Radio failed"  # It may be out of reach, and then "off" would be a guess.
        can_transmit = state.is_live and not (state.failure or state.settings.receive_only)
        self.transmit.setText("TRANSMITTING" if is_on else idle)
        self.transmit.setChecked(is_on)
        self.transmit.setEnabled(is_on or can_transmit)
        recorder = run.recorder if isinstance(run, LiveRun) else None
        self.record.setChecked(recorder is not None)
        self.record.setText(
            f"■  {clock(recorder.seconds)}   {file_size(recorder.size)}"
            if recorder
            else "●  Record"
        )

    def _button(self, name: str, action: QAction, width: int = 0) -> "_IndicatorButton":
        button = _IndicatorButton()
        button.setObjectName(name)
        button.setToolTip(action.toolTip())
        button.setMinimumWidth(width)
        button.clicked.connect(action.trigger)
        self.addWidget(button)
        return button


class _IndicatorButton(QtWidgets.QPushButton):
    """A checkable button that only the program checks. A click does not toggle it."""

    def __init__(self) -> None:
        super().__init__()
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def nextCheckState(self) -> None:
        pass
