"""Recording, opening, replaying and saving."""

import csv
import shutil

import numpy as np
import pytest
from pyqtgraph.Qt import QtCore, QtGui, QtTest, QtWidgets

from sdrradar.emulator.scene import Scene
from sdrradar.export.tables import json_line
from sdrradar.gui.dialogs.file_options import FileOptionsDialog
from sdrradar.runs.live import LiveRun
from sdrradar.runs.replay import ReplayRun
from sdrradar.runs.scoring import truth_of
from sdrradar.settings import read_config
from tests.gui.support import PLACE, SMALL, Qt, choose, live_run, type_in, until


def save(console, action, path):
    action.trigger()
    console.name_file(path)
    until(lambda: any(path.name in notice.text for notice in console.notices))


def test_a_run_is_recorded_and_then_replayed(console, tmp_path):
    button, banner = console.window.tools.record, console.window.banner
    button.click()
    until(lambda: console.worker.run.recorder and console.worker.run.recorder.seconds > 0.1)
    until(lambda: button.isChecked() and "MB" in button.text())
    button.click()
    until(lambda: banner.notice and banner.notice.offer)
    banner.offer.click()
    until(lambda: console.picture.source == 1 and console.picture.result.detections)
    assert console.state.name == next(tmp_path.glob("radar-*.sigmf-meta")).name
    assert console.picture.result.detections[0].range_m == pytest.approx(PLACE[0], abs=100)
    assert console.window.transport.isVisible()


def test_a_recording_that_cannot_start_does_not_stop_the_radar(console, tmp_path):
    console.window.controller.start_recording(tmp_path / "absent" / "run")
    console.fresh_picture()
    assert console.notices[-1].level == "error"
    assert console.worker.failure is None


def test_a_dropped_file_inherits_nothing_from_the_live_run(open_console, recording):
    console = open_console(live_run(waveform="chirp-train", bandwidth=4e5))
    first = console.worker.run
    console.drop(recording)
    until(lambda: console.picture.source == 1)
    assert console.picture.plan.probe.name == "pulsone"
    assert console.picture.plan.grid.bandwidth == 2e5
    assert not first.is_transmitting


def test_a_raw_file_is_asked_what_it_lacks(console, recording, tmp_path):
    shutil.copy(recording.with_suffix(".sigmf-data"), tmp_path / "samples.bin")
    console.press("Ctrl+O")
    console.name_file(tmp_path / "samples.bin")
    dialog = console.dialog(FileOptionsDialog)
    dialog.fields["format"].setEditText("cf32")
    dialog.fields["sample_rate"].setText("400")
    assert not dialog.confirm.isEnabled(), "it has not been told what was sent"
    choose(dialog.sent, "pulsone")
    dialog.fields["delay_period"].setText("200us")
    dialog.confirm.click()
    assert dialog.problem.text().startswith("“Sample rate”: 400 needs a unit")
    dialog.fields["sample_rate"].setText("400kHz")
    dialog.confirm.click()
    until(lambda: console.picture.source == 1)
    assert console.picture.result.detections[0].range_m == pytest.approx(PLACE[0], abs=100)


def test_a_file_that_cannot_be_read_leaves_the_radar_running(console, tmp_path):
    (tmp_path / "broken.sigmf-meta").write_text("{")
    console.drop(tmp_path / "broken.sigmf-meta")
    assert console.fresh_picture().source == 0
    assert "broken.sigmf-meta" in console.window.banner.text.text()


@pytest.mark.parametrize("value", [0, np.nan, 1e11])
def test_a_file_of_senseless_samples_is_still_shown(open_console, tmp_path, value):
    np.full(16000, value, np.complex64).tofile(tmp_path / "odd.cf32")
    console = open_console(ReplayRun(tmp_path / "odd.cf32", SMALL))
    console.until_paused_at(1)
    until(lambda: console.window.tools.meter.text == "Silent")
    console.window.grab()
    assert console.worker.failure is None


def test_names_and_metadata_are_plain_text(open_console, recording, tmp_path):
    name = "<h1>big&amp;"
    for suffix in (".sigmf-meta", ".sigmf-data"):
        shutil.copy(recording.with_suffix(suffix), tmp_path / f"{name}{suffix}")
    window = open_console(ReplayRun(tmp_path / f"{name}.sigmf-meta", {})).window
    assert name in window.tools.source.text
    assert name in QtGui.QTextDocumentFragment.fromHtml(window.tools.source.toolTip()).toPlainText()
    formats = {label.textFormat() for label in window.findChildren(QtWidgets.QLabel)}
    assert formats == {Qt.TextFormat.PlainText}


def test_a_replay_steps_scrubs_and_plays_again(replay):
    assert [result.frame for result in replay.results] == list(range(12))
    for keys, frame in (("Left", 10), ("Left", 9), ("Right", 10), ("Home", 0), ("Left", 0)):
        replay.press(keys)
        replay.until_paused_at(frame)
        assert replay.picture.result.frame == frame
    slider = replay.window.transport.slider
    at = QtCore.QPoint(slider.width() * 7 // 11, 5)
    QtTest.QTest.mouseClick(slider, Qt.MouseButton.LeftButton, pos=at)
    replay.until_paused_at(7)
    del replay.results[:]
    for count in (4, 16):
        replay.press("Space")
        until(lambda count=count: len(replay.results) == count)
        replay.until_paused_at(11)
    assert [result.frame for result in replay.results] == [*range(8, 12), *range(12)]


def test_a_replay_loops(replay):
    choose(replay.window.transport.speed, "Fastest")
    replay.window.transport.loop.click()
    replay.window.transport.play.click()
    until(lambda: len(replay.results) > 40)
    assert replay.state.transport.loops
    assert replay.state.transport.speed == float("inf")


def test_a_paused_frame_is_processed_again_under_a_new_setting(replay):
    type_in(replay.window.sidebar.processing.inputs["pfa"], "0.05")
    until(lambda: replay.picture.plan.settings.pfa == 0.05)
    assert replay.picture.position == 11
    assert len(replay.picture.result.detections) > 10


def test_the_picture_the_map_and_the_detections_are_saved(replay, tmp_path):
    commands, result = replay.window.commands, replay.picture.result
    save(replay, commands.save_picture, tmp_path / "view.png")
    assert QtGui.QImage(str(tmp_path / "view.png")).size() == replay.map.size()
    save(replay, commands.save_map, tmp_path / "map.npz")
    with np.load(tmp_path / "map.npz") as arrays:
        assert np.array_equal(arrays["ambiguity"], result.map.ambiguity)
    save(replay, commands.save_detections, tmp_path / "found.csv")
    (row,) = csv.DictReader((tmp_path / "found.csv").read_text().splitlines())
    assert float(row["range_m"]) == result.detections[0].range_m
    save(replay, commands.save_map, tmp_path / "map.txt")
    assert replay.notices[-1].level == "error"


def test_saved_settings_and_scenes_give_the_same_radar_again(console, tmp_path):
    console.window.controller.apply({"waveform": "chirp-train", "pfa": 1e-6, "carrier": "2GHz"})
    console.window.editor.add((20000, -100))
    now = console.fresh_picture()
    truth = truth_of(now.scene, now.scene_time, 2e9)
    console.window.commands.save_settings.trigger()
    console.name_file(tmp_path / "radar.toml")
    until(lambda: any("radar.toml" in notice.text for notice in console.notices))
    with LiveRun(read_config(tmp_path / "radar.toml")) as run:
        assert dict(run.plan.settings) | {"scene": None} == dict(now.plan.settings)
        assert truth_of(run.scene, 0, 2e9) == pytest.approx(truth)
    save(console, console.window.commands.save_scene, tmp_path / "two.toml")
    assert len(Scene.load(tmp_path / "two.toml").targets) == 2

    console.window.controller.apply({"waveform": "pulsone", "taper": "hann"})
    console.window.controller.apply_config(tmp_path / "radar.toml")
    assert dict(console.fresh_picture().plan.settings) | {"scene": None} == dict(now.plan.settings)


def test_single_pulses_in_one_of_several_arrays_open_in_one_round(console, tmp_path):
    sent = np.exp(2j * np.pi * np.random.default_rng(0).random(1001))
    noise = np.random.default_rng(1).standard_normal(3003) / 100
    arrays = {"gain": np.ones(2, complex), "tx": sent, "rx": np.tile(np.roll(sent, 91), 3) + noise}
    np.savez(tmp_path / "pulses.npz", **arrays, fs=1e6, fc=2.5e9)
    console.drop(tmp_path / "pulses.npz")
    dialog = console.dialog(FileOptionsDialog)
    dialog.fields["duration"].setText("1.001ms")
    dialog.confirm.click()
    until(lambda: console.picture.source == 1)
    window, table = console.window, console.window.targets
    assert console.picture.result.detections[0].delay_s == pytest.approx(91e-6, rel=0.01)
    assert console.picture.heatmap.y == pytest.approx((-30, 30), abs=0.1)
    until(lambda: table.columnCount() == 4)  # There is no velocity to list.
    assert window.sidebar.radar.velocity_cell.text() == "59.9 m/s  (999 Hz)"


def test_a_foreign_file_from_the_command_line_is_asked_what_was_sent(open_console, tmp_path):
    np.ones(8000, np.complex64).tofile(tmp_path / "odd.cf32")
    console = open_console(ReplayRun(tmp_path / "odd.cf32", {"sample_rate": 4e5, "pfa": 1e-6}))
    dialog = console.dialog(FileOptionsDialog)
    choose(dialog.sent, "chirp-train")
    dialog.confirm.click()
    until(lambda: console.picture.source == 1)
    assert (console.state.plan.probe.name, console.state.settings.pfa) == ("chirp-train", 1e-6)


def test_a_whole_replay_is_saved_whatever_was_played(replay, tmp_path):
    replay.press("Home")
    replay.until_paused_at(0)
    replay.window.commands.save_run.trigger()
    replay.name_file(tmp_path / "run.csv")
    until(lambda: any("Saved 12 frames" in notice.text for notice in replay.notices))
    found, tracks = (
        list(csv.DictReader((tmp_path / name).read_text().splitlines()))
        for name in ("run.csv", "run.tracks.csv")
    )
    assert [int(row["frame"]) for row in found] == list(range(12))
    assert [(int(row["frame"]), row["id"]) for row in tracks] == [(n, "1") for n in range(2, 12)]


def test_a_whole_live_run_is_saved(console, tmp_path):
    until(lambda: console.picture.serial > 40)
    save(console, console.window.commands.save_run, tmp_path / "run.jsonl")
    lines = (tmp_path / "run.jsonl").read_text().splitlines(keepends=True)
    assert len(lines) > 40
    assert lines == list(map(json_line, console.results[: len(lines)]))
