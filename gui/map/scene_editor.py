"""Editing the emulator's targets on the map."""

from collections.abc import Callable

from ..model.controller import Controller
from ..model.heatmap import Point
from ..model.preferences import Preferences
from ..model.scene_edits import with_target, with_target_moved, without_target
from ..model.snapshots import State
from ..qt import QtCore, QtWidgets
from .panel import MapPanel


class SceneEditor(QtCore.QObject):
    """Targets are dragged by their truth marks. An edit applies at the scene's present time."""

    def __init__(
        self,
        panel: MapPanel,
        controller: Controller,
        preferences: Preferences,
        new_snr_db: Callable[[], float],
    ) -> None:
        super().__init__(panel)
        self._panel, self._controller, self._preferences = panel, controller, preferences
        self._new_snr_db, self._can_edit = new_snr_db, False
        panel.box.grab = self._target_near
        panel.box.double_clicked.connect(self.add)
        panel.box.dragged.connect(self.move)

    def show_state(self, state: State) -> None:
        self._can_edit = state.is_emulator and state.failure is None

    def add(self, point: Point) -> None:
        if self._can_edit:
            snr_db = self._new_snr_db()
            self._controller.edit_scene(
                lambda scene, now, _: with_target(scene, point, snr_db, now)
            )
            self._preferences.change(shows_truth=True)
            self._panel.release_cursor()

    def move(self, index: int, point: Point) -> None:
        self._controller.edit_scene(
            lambda scene, now, plan: with_target_moved(scene, index, point, now, plan),
            key=("move", index),
        )

    def remove(self, index: int) -> None:
        self._controller.edit_scene(lambda scene, *_: without_target(scene, index))

    def remove_hovered(self) -> None:
        hover = self._panel.map_cursor.hover
        if hover and (index := self._target_near(hover)) is not None:
            self.remove(index)

    def _target_near(self, point: Point) -> int | None:
        return self._panel.markers.truth_near(point) if self._can_edit else None

    def add_actions(self, menu: QtWidgets.QMenu, point: Point) -> None:
        """Offer what can be done to the scene at a point of the map."""
        if (index := self._target_near(point)) is not None:
            menu.addAction("Remove this target", lambda: self.remove(index))
        elif self._can_edit:
            menu.addAction("Add a target here", lambda: self.add(point))
