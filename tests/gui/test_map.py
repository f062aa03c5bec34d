"""What the map shows, and where."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pyqtgraph.Qt import QtCore, QtTest

from sdrradar.emulator.scene import Scene
from sdrradar.gui.map.panel import MapPanel
from sdrradar.gui.model.heatmap import Heatmap
from sdrradar.gui.model.picture_builder import PictureBuilder
from sdrradar.gui.model.preferences import DisplayOptions
from sdrradar.gui.panels.target_rows import columns_of, rows_of
from sdrradar.gui.widgets import plots
from sdrradar.gui.widgets.scales import Units
from sdrradar.runs.live import LiveRun
from tests.gui.support import PLACE, SCENE, SMALL, Qt, brightness, live_run, until

BARE = DisplayOptions(
    shows_detections=False, shows_tracks=False, shows_trails=False, shows_truth=False
)


def picture_of(scene, **options):
    pictures = PictureBuilder()
    with LiveRun(SMALL | options, scene=scene) as run:
        pictures.add(run.next(), run, 0)
    return pictures.newest


@pytest.fixture
def panel(qtbot):
    panel = MapPanel()
    qtbot.addWidget(panel)
    panel.resize(900, 500)
    panel.set_display(BARE)
    with qtbot.waitExposed(panel):
        panel.show()
    return panel


def drawn(panel):
    """The brightness of the plotting area, without the cursor."""
    panel.markers.show_cursor(None)
    panel.canvas.ci.layout.activate()
    area = panel.box.mapRectToScene(panel.box.rect())
    return brightness(panel.canvas.grab(panel.canvas.mapFromScene(area).boundingRect()).toImage())


def centre_of(mask):
    rows, columns = np.nonzero(mask)
    return columns.mean() + 0.5, rows.mean() + 0.5


def pixel_of(panel, x, y):
    """By the axes' own ranges."""
    (left, right), (bottom, top) = panel.x_axis.range, panel.y_axis.range
    return (
        (x - left) / (right - left) * panel.box.width(),
        (top - y) / (top - bottom) * panel.box.height(),
    )


@pytest.mark.parametrize("zoom", [1, 2.5])
def test_a_known_target_lands_on_the_right_pixel(panel, zoom):
    panel.show_picture(picture_of(SCENE, bandwidth=2e6))
    panel.box.zoom(zoom, (7000, 100))
    image = drawn(panel)
    lobe = centre_of(image > 0.8 * image.max())
    assert lobe == pytest.approx(pixel_of(panel, *PLACE), abs=1.5)


@pytest.mark.parametrize("mark", ["shows_detections", "shows_truth"])
def test_its_marks_land_on_it_too(panel, mark):
    panel.show_picture(picture_of(SCENE, bandwidth=2e6))
    bare = drawn(panel)
    panel.set_display(BARE.model_copy(update={mark: True}))
    assert centre_of(drawn(panel) != bare) == pytest.approx(pixel_of(panel, *PLACE), abs=1.5)


def test_one_bright_sample_among_millions_stays_visible(panel):
    picture = picture_of(SCENE)
    x, y = picture.heatmap.x, picture.heatmap.y
    power = np.ones((3001, 1009), np.float32)
    places = [(n * 293 + 40, n * 97 + 20) for n in range(10)]
    power[tuple(zip(*places, strict=True))] = 1e5
    panel.show_picture(replace(picture, heatmap=Heatmap(power, x, y)))
    image = drawn(panel)
    assert image.max() > 600
    for column, row in places:
        left, top = pixel_of(panel, x.centres(3001)[column], y.centres(1009)[row])
        assert image[int(top) - 1 : int(top) + 2, int(left) - 1 : int(left) + 2].max() > 600


def test_a_frame_is_drawn_on_its_own_axes_whatever_is_in_force(console):
    old = console.picture
    console.window.controller.apply({"carrier": 2e9, "max_range": 12000})
    new = console.fresh_picture()
    for picture, reach in ((old, (27000, 300)), (new, (12000, 150))):
        console.map.show_picture(picture)
        shown = console.map.x_axis.range[1], console.map.y_axis.range[1]
        assert shown == pytest.approx(reach, rel=0.03)


def test_a_zoom_outlasts_new_settings_and_locked_axes_outlast_everything(console):
    def view():
        return np.ravel(plots.view_of(console.map.box))

    whole = view()
    console.press("+")
    zoomed = view()
    assert np.ptp(zoomed[:2]) < 0.7 * np.ptp(whole[:2])
    console.window.controller.apply({"waveform": "chirp-train"})
    console.fresh_picture()
    assert view() == pytest.approx(zoomed)
    console.press("F")
    assert view() == pytest.approx(whole)
    console.press("L")
    console.window.controller.apply({"max_range": 12000})
    console.fresh_picture()
    console.press("+")
    console.drag((20000, -100), (15000, 0))
    assert view() == pytest.approx(whole)
    console.press("L")
    assert view()[1] == pytest.approx(12000, rel=0.03)


def test_the_cursor_reads_the_map_in_either_units_and_cuts_through_it(replay):
    def numbers():
        return [float(text.split()[0].replace("−", "-")) for text in replay.map.readout.values[1:]]

    replay.click(PLACE)
    replay.hover((20000, -200))
    assert replay.map.readout.values[0] == "Pinned"
    assert numbers() == pytest.approx([*PLACE, 45], rel=0.03)
    ranges, levels = replay.map.cuts.range_curve.getData()
    assert ranges[levels.argmax()] == pytest.approx(PLACE[0], abs=375)
    levels, velocities = replay.map.cuts.velocity_curve.getData()
    assert velocities[levels.argmax()] == pytest.approx(PLACE[1], abs=4)
    replay.press("U")
    assert numbers() == pytest.approx([60, 800, 45], rel=0.03)
    assert replay.map.y_axis.labelText == "Doppler (Hz)"
    assert replay.map.y_axis.scale * PLACE[1] == pytest.approx(800, rel=0.01)


def test_the_spectrum_follows_the_radar(replay):
    until(lambda: replay.window.spectrum.curve.getData()[0].size)
    assert plots.view_of(replay.window.spectrum.box)[0] == (-2e5, 2e5)


def test_the_table_sorts_by_value_and_a_row_takes_the_cursor(open_console):
    targets = [
        {"range_m": distance, "velocity_mps": speed, "snr_db": snr, "moving": False}
        for distance, speed, snr in ((3000, 50, 30), (21000, -90, 40), (9000, 200, 50))
    ]
    console = open_console(live_run(scene=Scene.model_validate({"target": targets})))
    table = console.window.targets
    until(lambda: [bool(row.track) for row in table.rows] == [True] * 3)

    def kilometres_after_a_click_on(column):
        header = table.horizontalHeader()
        at = QtCore.QPoint(header.sectionPosition(column) + 20, 8)
        QtTest.QTest.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=at)
        return [round(float(table.item(row, 1).text()) / 1000) for row in range(3)]

    assert kilometres_after_a_click_on(1) == [3, 9, 21]
    assert kilometres_after_a_click_on(5) == [3, 21, 9]
    assert kilometres_after_a_click_on(5) == [9, 21, 3]
    table.cellClicked.emit(1, 0)
    assert console.map.readout.values[0] == f"Track {table.rows[1].track}"


def test_ghosts_are_flagged():
    picture = picture_of(Scene.load("paper-four"), waveform="chirp-pair", bandwidth=4e6)
    rows, plan = rows_of(picture), picture.plan
    names = list(map(columns_of(plan, Units.of(DisplayOptions(), plan))[0].text, rows))
    assert names.count("ambig.") == sum(each.ambiguous for each in picture.result.detections) > 0


def test_the_meter_warns_of_clipping(open_console):
    loud = Scene.model_validate({"noise_dbfs": -30, "faults": {"adc_bits": 12}})
    console = open_console(live_run(scene=loud))
    meter = console.window.tools.meter
    until(lambda: meter.text.endswith("dBFS"))
    console.window.sidebar.radar.inputs["rx_gain"].setValue(30)
    until(lambda: meter.text == "CLIPPING")


def test_the_static_scene_is_shown_in_dbfs_while_it_is_cancelled(panel):
    walls = {"leakage": {"gain_db": -20}, "clutter": [{"range_m": 15000, "gain_db": -40}]}
    picture = picture_of(Scene.model_validate(walls), waveform="spread-pulsone")
    panel.show_picture(picture)
    ranges, levels = panel.static.curve.getData()
    assert levels.max() == pytest.approx(picture.result.levels.rms_dbfs, abs=0.3)
    assert levels[abs(ranges - 15000).argmin()] == pytest.approx(levels.max() - 20, abs=0.5)
    panel.put_cursor_on((15000, 0), None)
    assert f"{20 - levels.max():.0f}" == f"{float(panel.static.caption.text.split()[-2][1:]):.0f}"
    panel.show_picture(picture_of(SCENE))
    assert not panel.static.box.isVisible()


def test_near_tracks_have_labels_that_are_apart(open_console):
    targets = [
        {"range_m": 9000, "velocity_mps": speed, "snr_db": 35, "moving": False}
        for speed in (100, 122, 144)
    ]
    scene = Scene.model_validate({"target": targets})
    console = open_console(live_run(scene=scene, taper="hann"))
    boxes = until(lambda: len(found := console.map.markers.labels.boxes) == 3 and found)
    assert not any(one.intersects(other) for one, other in combinations(boxes.values(), 2))


def test_a_small_window_keeps_the_meter_and_every_column_in_sight(replay):
    window, table = replay.window, replay.window.targets
    until(table.rowCount)
    for size in ((900, 560), (1366, 740)):
        window.resize(*size)
        replay.settle()
        assert (window.width(), window.height()) == size
        assert window.tools.meter.visibleRegion().boundingRect() == window.tools.meter.rect()
        assert table.horizontalHeader().length() <= table.viewport().width()
