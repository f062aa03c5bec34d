"""Objects, angles and the plan view."""

import math

import numpy as np
import pytest
from pyqtgraph.Qt import QtWidgets

from sdrradar.emulator.scene import Scene
from sdrradar.gui.map.markers import extent_of
from sdrradar.gui.model.preferences import DisplayOptions
from sdrradar.gui.widgets import plots
from sdrradar.gui.widgets.scales import Units
from sdrradar.planning.plan import Transmission
from sdrradar.planning.planner import make_plan
from sdrradar.settings import Settings, read_config
from tests.gui.support import PLACE, brightness, choose, live_run, type_in, until
from tests.gui.test_files import save
from tests.gui.test_map import centre_of

ASIDE = Scene.model_validate(
    {
        "target": [
            {
                "range_m": PLACE[0],
                "velocity_mps": PLACE[1],
                "snr_db": 50,
                "moving": False,
                "angle_deg": 30,
            }
        ]
    }
)


def cells(table):
    """The first row, by the columns' tooltips."""
    return {
        table.horizontalHeaderItem(n).toolTip(): table.item(0, n).text()
        for n in range(table.columnCount())
        if table.rowCount() and table.item(0, n)
    }


def angle_in(table):
    texts = [text for tip, text in cells(table).items() if "broadside" in tip]
    return float(texts[0].replace("−", "-")) if texts else math.nan


def test_a_spacing_brings_angles_and_a_target_on_the_plan(open_console):
    console = open_console(live_run(scene=ASIDE))
    window, view = console.window, console.window.views.plan
    window.preferences.change(shows_truth=False, shows_tracks=False, shows_trails=False)
    console.press("4")
    assert "Spacing" in view.message.text
    type_in(window.sidebar.radar.inputs["spacing"], "0.14")
    until(
        lambda: (
            abs(angle_in(window.targets) - 30) < 1 and view.markers.picture.plan.channels.spacing
        )
    )
    assert window.sidebar.radar.inputs["channels"].text() == "2"
    area = view.canvas.mapFromScene(view.box.mapRectToScene(view.box.rect())).boundingRect()
    column, row = centre_of(brightness(view.canvas.grab(area).toImage()) > 600)
    across, ahead = plots.view_of(view.box)
    scale = across.length / view.box.width()
    assert ahead.length / view.box.height() == pytest.approx(scale, rel=0.01)
    seen = across.low + column * scale, ahead.high - row * scale
    assert seen == pytest.approx(PLACE[0] * np.array([0.5, math.sqrt(0.75)]), abs=3 * scale)


def test_a_target_marked_as_straight_ahead_reads_zero_and_is_saved(open_console, tmp_path):
    console = open_console(live_run(scene=ASIDE, spacing=0.14, boresight=-10))
    until(lambda: console.picture.result.tracks and angle_in(console.window.targets) > 40)
    console.map.box.menu_wanted.emit(PLACE)
    menu = console.window.views.findChild(QtWidgets.QMenu)
    next(each for each in menu.actions() if "straight ahead" in each.text()).trigger()
    menu.close()
    until(lambda: abs(angle_in(console.window.targets)) < 1)
    save(console, console.window.commands.save_settings, tmp_path / "mast.toml")
    assert read_config(tmp_path / "mast.toml")["boresight"] == pytest.approx(30, abs=1)


def test_a_walker_is_one_row_and_its_outline_holds_its_parts(open_console):
    walker = {"kind": "walker", "range_m": 30, "velocity_mps": 1.4, "snr_db": 50}
    grid = {"bandwidth": 5e4, "delay_period": 1e-3, "duration": 0.1, "carrier": 5.8e9}
    scene = Scene.model_validate({"target": [walker]})
    console = open_console(live_run(scene=scene, **grid, estimator="fit"))
    choose(console.window.sidebar.processing.inputs["objects"], "people")
    result = until(
        lambda: (
            (now := console.picture).plan.settings.objects == "people"
            and now.result.objects
            and now.result.objects[0].track
            and now.result.objects[0].parts > 2
            and now.result
        )
    )
    body, table = result.objects[0], console.window.targets
    speeds = [each.velocity_mps for each in result.detections if each.track == body.track]
    outline = extent_of(body, result.detections)
    assert (outline.top(), outline.bottom()) == pytest.approx((min(speeds), max(speeds)))
    until(lambda: table.rowCount() == 1 and any("least" in tip for tip in cells(table)))


def test_a_passive_radars_axes_are_bistatic():
    noise = np.random.default_rng(0).standard_normal((4000, 2)) @ [1, 1j]
    heard = Transmission(noise.astype(np.complex64), repeats=False)
    plan = make_plan(
        Settings(sample_rate=4e5, duration=0.01, max_range=9000, max_velocity=200), heard
    )
    titles = [each.title for each in Units.of(DisplayOptions(), plan)]
    assert titles == ["Bistatic range (m)", "Bistatic velocity (m/s)"]
