"""Settings, the transmitter, the scene and failures, on a live radar."""

import json
import re
import threading
from pathlib import Path

import pytest
from pyqtgraph.Qt import QtCore, QtWidgets

from sdrradar.gui.dialogs.radio import RadioDialog
from sdrradar.gui.model import sources
from sdrradar.gui.qt import QAction
from sdrradar.gui.widgets.inputs import QuantityEdit
from sdrradar.gui.wording import in_fields
from sdrradar.runs.live import run as live
from sdrradar.units import parse_quantity
from tests.gui.support import PATIENCE, PLACE, SMALL, Bench, Qt, choose, live_run, type_in, until


def found(console, point):
    """Whether the picture has a detection within a cell of a point."""
    return any(
        abs(each.range_m - point[0]) < 750 and abs(each.velocity_mps - point[1]) < 7.5
        for each in console.picture.result.detections
    )


def test_a_setting_takes_effect_and_its_resolution_is_shown(console):
    panel = console.window.sidebar.radar
    type_in(panel.inputs["bandwidth"], "400kHz")
    assert console.fresh_picture().plan.grid.bandwidth == 4e5
    assert panel.inputs["bandwidth"].text() == "400 kHz"
    assert panel.range_cell.text().startswith("375 m")
    console.window.sidebar.processing.inputs["clutter"].click()
    assert console.fresh_picture().plan.clutter


@pytest.mark.parametrize(
    ("name", "text", "words"), [("duration", "20.1ms", "N = T/τp"), ("carrier", "<b>x", "'<b>x'")]
)
def test_a_bad_setting_shows_its_message_and_leaves_the_radar_running(console, name, text, words):
    field, plan = console.window.sidebar.radar.inputs[name], console.picture.plan
    before = field.text()
    type_in(field, text)
    assert console.fresh_picture().plan is plan
    assert words in console.window.banner.text.text()
    assert console.window.banner.isVisible()
    assert field.text() == before
    assert console.worker.is_transmitting


def test_a_preset_leaves_nothing_of_the_one_before():
    changes = sources.preset_changes("paper")
    assert changes["bandwidth"] == 4e6
    assert changes["burst"] is changes["max_range"] is changes["sample_rate"] is None


def test_a_hundred_waveform_changes_leak_no_thread(open_console):
    console = open_console(live_run(duration=0.008))
    box = console.window.sidebar.radar.inputs["waveform"]
    console.settle()
    before = sorted(thread.name for thread in threading.enumerate())
    for change in range(100):
        name = ("chirp-train", "pulsone")[change % 2]
        choose(box, name)
        until(lambda name=name: console.state.plan.probe.name == name)
    console.fresh_picture()
    assert sorted(thread.name for thread in threading.enumerate()) == before
    assert found(console, PLACE)


def test_the_transmit_switch_shows_what_the_radio_does(open_console):
    radio = Bench()
    console = open_console(live_run(radio))
    switch = console.window.tools.transmit
    until(lambda: switch.text() == "TRANSMITTING")
    switch.click()
    until(lambda: not radio.on_air and switch.text() == "Transmitter off")
    until(lambda: not console.picture.result.detections)
    console.window.controller.apply({"waveform": "chirp-train"})
    console.settle()
    assert not radio.on_air
    console.press("Ctrl+T")
    until(lambda: radio.on_air and switch.isChecked())


def test_the_transmitter_goes_off_while_the_worker_is_stuck(open_console):
    radio, is_stuck, release = Bench(), threading.Event(), threading.Event()
    console = open_console(live_run(radio))
    console.worker.tasks.put(lambda: (is_stuck.set(), release.wait(2 * PATIENCE)))
    try:
        until(is_stuck.is_set)
        console.press("Esc")
        until(lambda: not radio.on_air and not console.window.tools.transmit.isChecked())
    finally:
        release.set()


def test_a_failure_shows_its_cause_mutes_and_can_be_got_over(open_console):
    radio = Bench()
    console = open_console(live_run(radio))
    banner = console.window.banner
    radio.is_unplugged = True
    until(lambda: "unplugged" in banner.text.text() and not radio.on_air)
    console.worker.set_transmit(True).result()
    console.window.controller.apply({"tx_gain": -3})
    console.settle()
    assert not radio.on_air
    banner.offer.click()
    until(lambda: console.picture.source == 1)
    assert radio.is_closed
    assert console.worker.failure is None
    console.settle()
    banner.dismiss()  # A failure's message cannot be dismissed.
    assert not banner.isVisible()


def test_a_real_radio_needs_a_carrier_and_comes_up_silent_at_low_gain(open_console, monkeypatch):
    radio, tunings, addresses = Bench(), [], []
    configure = radio.configure
    radio.configure = lambda wanted: tunings.append(wanted) or configure(wanted)
    radio.transmit = lambda frame: pytest.fail("it transmitted")
    monkeypatch.setattr(live, "open_radio", lambda spec: addresses.append(spec) or radio)
    console = open_console(live_run(tx_gain=10, carrier=5e9))
    console.press("Ctrl+K")
    dialog = console.dialog(RadioDialog)
    choose(dialog.kind, "ADALM-Pluto")
    choose(dialog.preset, "paper")
    dialog.address.setText("ip:127.0.0.1:1")
    assert not dialog.confirm.isEnabled()
    dialog.carrier.setText("2,45GHz")
    dialog.confirm.click()
    assert "comma" in dialog.problem.text()
    dialog.carrier.setText("2.45GHz")
    dialog.confirm.click()
    until(lambda: console.picture.source == 1)
    assert addresses == ["pluto:ip:127.0.0.1:1"]
    assert [(each.carrier, each.tx_gain) for each in tunings] == [(2.45e9, None)]
    assert not console.worker.is_transmitting


def test_a_radio_that_cannot_be_opened_leaves_the_old_one_running(console):
    console.window.controller.open_live({"radio": "nonesuch:1", "carrier": 2.45e9})
    assert console.fresh_picture().source == 0
    assert "no radio called" in console.window.banner.text.text()


def test_targets_are_added_dragged_and_removed_on_the_map(console):
    def is_placed(index, point):
        """The scene has it there, as of now and not of its start, and the radar sees it."""
        target, truth = console.picture.scene.targets[index], console.map.markers.truth[index]
        is_there = (target.range_m, target.velocity_mps) == pytest.approx(point, rel=0.02)
        return is_there and target.time_s > 0 and found(console, truth)

    until(lambda: console.picture.scene_time > 0)
    console.click((20000, -150), twice=True)
    until(lambda: is_placed(-1, (20000, -150)))
    console.drag(PLACE, (15000, 200))
    until(lambda: is_placed(0, (15000, 200)) and not found(console, PLACE))
    console.hover((15000, 200))
    console.press("Del")
    until(lambda: len(console.picture.result.detections) == len(console.picture.scene.targets) == 1)
    assert is_placed(0, (20000, -150))


def test_the_layout_and_the_display_options_are_remembered(open_console):
    first = open_console(live_run())
    first.press("U")
    first.press("H")
    first.window.spectrum.parent().hide()
    first.close()
    second = open_console(live_run()).window
    assert second.preferences.display.shows_delay
    assert not second.preferences.display.holds
    assert not second.spectrum.isVisible()
    second.commands.reset_layout.trigger()
    assert second.spectrum.isVisible()


def test_the_preferences_that_version_0_1_0_saved_load_whole(open_console, store):
    path = Path(__file__).with_name("console-0.1.0.ini")
    saved = QtCore.QSettings(str(path), QtCore.QSettings.Format.IniFormat)
    for key in saved.allKeys():
        store.setValue(key, saved.value(key))
    console = open_console(live_run())
    window, areas = console.window, Qt.DockWidgetArea
    options = json.loads(saved.value("look"))
    assert window.preferences.display.model_dump(include=set(options)) == options
    for panel, area in (
        (window.sidebar, areas.RightDockWidgetArea),
        (window.targets, areas.TopDockWidgetArea),
        (window.waterfall, areas.LeftDockWidgetArea),
    ):
        assert window.dockWidgetArea(panel.parent()) == area
    assert not window.spectrum.isVisible()
    window.commands.connect_radio.trigger()
    assert console.dialog(RadioDialog).radio == "pluto:ip:127.0.0.1:1"


def test_a_damaged_memory_is_ignored(open_console, store):
    for key in ("geometry", "docks", "look", "radio"):
        store.setValue(key, '{"colour_map": 7')
    assert open_console(live_run()).window.targets.isVisible()


def test_it_fits_a_small_screen_and_no_two_commands_share_a_key(replay):
    least = replay.window.minimumSizeHint()
    assert least.boundedTo(QtCore.QSize(1280, 680)) == least
    actions = replay.window.findChildren(QAction)
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) > 20
    replay.press("F1")
    replay.dialog(QtWidgets.QDialog).close()


def test_a_bare_number_is_in_the_unit_on_show(qtbot):
    for unit, shown, typed, meant in (
        ("Hz", 4e6, "2", 2e6),
        ("Hz", 4e6, "500 kHz", 5e5),
        ("Hz", 4e6, "2e6", 2e6),
        ("Hz", 2.45e9, "915000000", 915e6),
        ("s", 0.02, "5", 0.005),
        ("s", 1e-4, "50", 5e-5),
        ("m", 1500, "300", 300),
    ):
        qtbot.addWidget(field := QuantityEdit(unit))
        field.show_value(shown)
        with qtbot.waitSignal(field.chosen) as signal:
            type_in(field, typed)
        assert parse_quantity(signal.args[0], unit) == meant


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        ("Lower --tx-gain or --max-delay.", "Lower “Transmit gain” or “Delay to”."),
        ("Use --sync none.", "Use “Sync to the direct path” off."),
        ("Choose another name, or give --overwrite.", "Choose another name."),
        ("give --image-level -20dB", "give the settings file's “image-level” -20dB"),
        ("Run: sdrradar mute --radio pluto:ip:127.0.0.1", None),
        ("`sdrradar doctor --scan` lists them.", None),
        ("Cannot read a--carrier or --carrier.cf32", None),
    ],
)
def test_advice_names_fields_but_leaves_commands_and_file_names_alone(said, shown):
    assert in_fields(said) == (shown or said)


def test_a_refusal_names_a_field_that_the_window_has(console):
    type_in(console.window.sidebar.radar.inputs["max_range"], "90000")
    text = until(console.window.banner.text.text)
    titles = {each.text() for each in console.window.findChildren(QtWidgets.QLabel)}
    assert "--" not in text
    assert set() < set(re.findall("“(.*?)”", text)) <= titles


def test_a_radio_that_only_listened_does_not_transmit_under_a_preset(open_console, monkeypatch):
    radio = Bench()
    radio.transmit = lambda frame: pytest.fail("it transmitted")
    monkeypatch.setattr(live, "open_radio", lambda spec: radio)
    listening = {"radio": "pluto:ip:127.0.0.1:1", "carrier": 98.5e6, "receive_only": True}
    console = open_console(live.LiveRun(SMALL | listening, real_time=True))
    console.window.controller.apply({"receive_only": None})
    assert not console.fresh_picture().plan.settings.receive_only
    assert not console.worker.is_transmitting
