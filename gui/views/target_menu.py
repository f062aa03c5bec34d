"""The menu of a right click on a target, in the map, the plan or the table."""

from collections.abc import Callable

from ..map.scene_editor import SceneEditor
from ..model.controller import Controller
from ..model.heatmap import Point
from ..model.snapshots import Notice, Picture
from ..model.targets import Target, boresight_for, track_of
from ..qt import Qt, QtCore, QtGui, QtWidgets
from .stack import ViewStack


class TargetMenu(QtCore.QObject):
    """What it offers is for the target as it was at the click.

    Args:
        save_settings: Asks for a config's name, and writes it.
    """

    def __init__(
        self,
        views: ViewStack,
        editor: SceneEditor,
        controller: Controller,
        save_settings: Callable[[], None],
    ) -> None:
        super().__init__(views)
        self._views, self._editor = views, editor
        self._controller, self._save_settings = controller, save_settings
        views.map.box.menu_wanted.connect(self._show_on_map)
        views.plan.box.menu_wanted.connect(self._show_on_plan)

    def show_for(self, target: Target, picture: Picture) -> None:
        if (menu := self._menu(target, picture)).actions():
            menu.popup(QtGui.QCursor.pos())
        else:
            menu.deleteLater()

    def _show_on_map(self, point: Point) -> None:
        panel = self._views.map
        menu = self._menu(panel.markers.target_near(point), panel.picture)
        self._editor.add_actions(menu, point)
        if panel.map_cursor.is_held:
            menu.addAction("Release the cursor", panel.release_cursor)
        menu.addAction("Show the whole map", panel.box.fit)
        menu.popup(QtGui.QCursor.pos())

    def _show_on_plan(self, point: Point) -> None:
        view = self._views.plan
        menu = self._menu(view.markers.target_near(point), view.markers.picture)
        menu.addAction("Show the whole plan", view.box.fit)
        menu.popup(QtGui.QCursor.pos())

    def _menu(self, target: Target | None, picture: Picture | None) -> QtWidgets.QMenu:
        menu = QtWidgets.QMenu(self._views)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if target and (track := track_of(target)):
            menu.addAction(
                f"Micro-Doppler of T{track}", lambda: self._views.show_micro_doppler(track)
            )
        if target and picture and target.angle_deg is not None:
            degrees = boresight_for(target, picture)
            menu.addAction("Mark as straight ahead", lambda: self._set_boresight(degrees))
        return menu

    def _set_boresight(self, degrees: float) -> None:
        text = f"“Boresight” is now {degrees:g}°. Save the settings to keep it for these antennas."
        self._controller.apply(
            {"boresight": degrees}, Notice(text, offer=("Save…", self._save_settings))
        )
