"""Play, pause, step, scrub, speed and loop, under the map of a replay."""

import math

from ..model.controller import Controller
from ..model.snapshots import Picture, State
from ..qt import IS_QT5, QAction, Qt, QtGui, QtWidgets
from ..widgets import theme
from ..widgets.icons import icon
from ..widgets.inputs import Choice
from ..widgets.labels import StatusLabel
from .commands import Commands

_SPEEDS = {f"{speed:g}×": speed for speed in (0.02, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0)}
_HANDLE = 12


class TransportBar(QtWidgets.QWidget):
    def __init__(self, controller: Controller, commands: Commands) -> None:
        super().__init__()
        self._row = QtWidgets.QHBoxLayout(self)
        self._row.setContentsMargins(0, 5, 4, 1)
        self._icons = {True: icon("pause"), False: icon("play")}
        self._add_button(commands.step_back).setIcon(icon("back"))
        self.play = self._add_button(commands.play)
        self._add_button(commands.step_forward).setIcon(icon("forward"))
        self.slider = _Scrubber(Qt.Orientation.Horizontal)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.actionTriggered.connect(lambda: controller.seek(self.slider.sliderPosition()))
        self.place = StatusLabel(130, "The frame on show, and the file's last.")
        self.speed = Choice(_SPEEDS | {"Fastest": math.inf})
        self.speed.setToolTip("The speed of play")
        self.speed.chosen.connect(controller.set_speed)
        self._row.addWidget(self.slider, 1)
        self._row.addWidget(self.place)
        self._row.addWidget(self.speed)
        self.loop = self._add_button(commands.loop)
        self.loop.setText("Loop")
        self.loop.setCheckable(True)

    def show_state(self, state: State) -> None:
        self.setVisible(state.transport is not None)
        self.setEnabled(state.failure is None)
        if transport := state.transport:
            self.play.setIcon(self._icons[transport.is_playing])
            self.slider.setMaximum(transport.frames - 1)
            self.speed.show_value(transport.speed)
            self.loop.setChecked(transport.loops)

    def show_picture(self, picture: Picture) -> None:
        if not self.slider.isSliderDown():
            self.slider.setValue(picture.position)
        self.place.show_text(f"Frame {picture.position:,} / {self.slider.maximum():,}", theme.TEXT)

    def _add_button(self, action: QAction) -> QtWidgets.QToolButton:
        button = QtWidgets.QToolButton()
        button.setToolTip(action.toolTip())
        button.setAccessibleName(action.iconText())
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.clicked.connect(action.trigger)
        self._row.addWidget(button)
        return button


class _Scrubber(QtWidgets.QSlider):
    """A slider whose handle jumps to a click."""

    def mousePressEvent(self, event: QtGui.QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QtGui.QMouseEvent | None) -> None:
        if event and self.isSliderDown():
            at = event.localPos() if IS_QT5 else event.position()  # type: ignore[attr-defined]
            share = min(max((at.x() - _HANDLE / 2) / (self.width() - _HANDLE), 0), 1)
            self.setSliderPosition(round(share * self.maximum()))

    def mouseReleaseEvent(self, event: QtGui.QMouseEvent | None) -> None:
        self.setSliderDown(False)
