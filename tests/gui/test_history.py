"""What is kept of past frames, and the views against time."""

from dataclasses import replace

import numpy as np
import pytest
from pyqtgraph.Qt import QtGui

from sdrradar.emulator.scene import Scene
from sdrradar.gui.model.heatmap import Span
from sdrradar.gui.model.history import run_log, soundings
from sdrradar.gui.model.history.columns import ColumnBuffer
from sdrradar.gui.model.history.spectrogram import Request, ScrollingSpectrogram
from sdrradar.gui.model.history.trails import Trails
from sdrradar.gui.widgets import plots
from sdrradar.processing.result import Lock
from sdrradar.runs.live import LiveRun
from tests.gui.support import PLACE, SMALL, live_run, type_in, until
from tests.gui.test_files import save

NEAR, FAR = (6000, 120), (18000, -200)


@pytest.fixture(scope="module")
def two_targets():
    """A plan, and 15 of its results."""
    targets = [
        {"range_m": distance, "velocity_mps": speed, "snr_db": 45, "moving": False}
        for distance, speed in (NEAR, FAR)
    ]
    with LiveRun(SMALL, scene=Scene.model_validate({"target": targets})) as run:
        return run.plan, [run.next() for _ in range(15)]


def filled(seconds, columns, step=1.0):
    buffer = ColumnBuffer(1, Span(0, 1), step, seconds)
    for time, level in columns:
        buffer.add(np.array([time]), np.array([[level]], np.float32), 1.0)
    return buffer


def levels(buffer):
    return buffer.strip.heatmap.power.ravel().tolist()


def lit(strip):
    """``[time, near or far]``: whether each target's velocity is 30 dB over the noise."""
    heatmap = strip.heatmap
    return heatmap.power[:, [heatmap.cell(0, speed)[1] for _, speed in (NEAR, FAR)]] > 1e3


def test_columns_scroll_and_lost_ones_stay_empty():
    buffer = filled(4, [(time, time) for time in (*range(1, 9), 10)])
    assert (levels(buffer), buffer.strip.heatmap.x) == ([7, 8, 0, 10], (6.5, 10.5))
    assert levels(filled(4, [(0, 1), (1e9, 2)])) == [0, 0, 0, 2]


def test_no_column_is_lost_when_they_are_pooled_or_the_span_changes():
    buffer = filled(3, [(n / 1000, 50 if n == 2777 else 1) for n in range(3500)], 1e-3)
    for seconds in (3, 10, 1):
        buffer.set_seconds(seconds)
        heatmap = buffer.strip.heatmap
        assert len(heatmap.power) <= 1024
        assert heatmap.x.centres(len(heatmap.power))[heatmap.power.argmax()] == pytest.approx(
            2.777, abs=0.01
        )
        assert (heatmap.power.min(), heatmap.power.max()) == (1, 50)


def test_going_back_erases_what_is_later():
    assert levels(filled(5, [(0, 1), (1, 2), (2, 9), (3, 9), (2, 3)])) == [1, 2, 3]
    assert levels(filled(5, [(7, 1), (8, 2), (0, 3)])) == [3]


@pytest.mark.parametrize("most_bytes", [soundings.MOST_BYTES, 400_000])
def test_a_new_gate_track_or_window_redraws_the_history(two_targets, monkeypatch, most_bytes):
    monkeypatch.setattr(soundings, "MOST_BYTES", most_bytes)
    (plan, results), request = two_targets, Request(seconds=1)
    spectrogram = ScrollingSpectrogram(request)
    for result in results:
        spectrogram.add(result, plan)
    spectrogram.flush()
    whole = spectrogram.strip.heatmap
    assert spectrogram.window < plan.grid.duration
    assert whole.x == pytest.approx((0, 0.3), abs=0.01)
    assert len(whole.power) / whole.x.length >= 50
    assert lit(spectrogram.strip).all()
    far = max(results[-1].tracks, key=lambda each: each.range_m).id
    for changes, seen in (
        ({"gate": Span(3000, 9000)}, [True, False]),
        ({"track": far}, [False, True]),
        ({"window": 0.05}, [True, True]),
    ):
        spectrogram.set_request(replace(request, **changes))
        while spectrogram.is_behind:
            spectrogram.catch_up()
        assert spectrogram.strip.heatmap.x.length > 0.23
        assert (lit(spectrogram.strip) == seen).all()


def test_the_store_of_soundings_is_bounded(two_targets, monkeypatch):
    monkeypatch.setattr(soundings, "MOST_BYTES", 100_000)
    (plan, results), spectrogram = two_targets, ScrollingSpectrogram(Request(seconds=1))
    for result in results:
        spectrogram.add(result, plan)
    spectrogram.set_request(Request(seconds=1, window=0.012))
    while spectrogram.is_behind:
        spectrogram.catch_up()
    assert 0.1 < spectrogram.strip.heatmap.x.low < 0.25


def test_the_log_gives_back_every_result_and_says_when_it_is_full(two_targets, monkeypatch):
    results = [replace(two_targets[1][-1], frame=n) for n in range(100)]
    whole, cut = run_log.RunLog(), run_log.RunLog()
    for result in results:
        whole.add(result)
    monkeypatch.setattr(run_log, "MOST_BYTES", 10)
    for result in results:
        cut.add(result)
    assert list(whole.results()) == results
    assert all(each.map is None for each in whole.results())
    assert f"ends at frame {list(cut.results())[-1].frame}," in cut.problem


@pytest.mark.parametrize(
    ("key", "axis", "place", "within"),
    [("2", "velocity_mps", PLACE[1], 4), ("3", "range_m", PLACE[0], 375)],
)
def test_either_view_takes_the_maps_place_zooms_and_is_saved(
    replay, tmp_path, key, axis, place, within
):
    until(lambda: not replay.worker.pictures.micro_doppler.is_busy)
    replay.press(key)
    view, commands = replay.window.views.current, replay.window.commands
    until(lambda: view.strip)
    assert view.isVisible()
    until(lambda: plots.view_of(replay.window.waterfall.box)[0].high > 0.2)
    assert not replay.map.isVisible()
    view.box.zoom(2, (0.12, place))
    save(replay, commands.save_map, tmp_path / "view.npz")
    with np.load(tmp_path / "view.npz") as saved:
        assert saved["time_s"][[0, -1]] == pytest.approx([0.06, 0.18], abs=0.015)
        assert saved[axis][saved["power_db"].argmax(axis=0)] == pytest.approx(place, abs=within)
        gain = replay.results[-1].detections[0].gain
        assert saved["power_db"].max() == pytest.approx(20 * np.log10(abs(gain)), abs=1)
    save(replay, commands.save_picture, tmp_path / "view.png")
    assert QtGui.QImage(str(tmp_path / "view.png")).width() == view.width()


def test_zooming_the_map_gates_the_waterfall_of_a_paused_replay(replay):
    waterfall = replay.window.waterfall

    def peak():
        return float(waterfall.strip.heatmap.power.max()) if waterfall.strip else np.nan

    until(lambda: peak() > 1e3)
    replay.map.box.zoom(4, (25000, PLACE[1]))
    until(lambda: peak() < 100 and waterfall.strip.heatmap.x.length > 0.2)
    assert waterfall.caption.text.startswith("from 18")
    assert plots.view_of(waterfall.box)[1] == pytest.approx(plots.view_of(replay.map.box)[1])
    replay.press("F")
    until(lambda: peak() > 1e3)


def test_a_spectrogram_that_cannot_be_made_says_why_in_the_consoles_words(open_console):
    console = open_console(live_run(taper="hann"))
    view = console.window.views.spectrogram
    until(lambda: console.window.waterfall.kind == "range")
    console.press("2")
    until(lambda: "“Hann taper” off" in view.plot.message.text)
    console.window.sidebar.processing.inputs["taper"].click()
    until(lambda: view.plot.strip and view.length.text() == "10 ms")
    type_in(view.length, "0.01")
    until(lambda: "10 us is too short" in view.plot.message.text)


def test_a_trail_outlasts_a_frame_without_lock(two_targets):
    trails, tracked = Trails(), two_targets[1][-1]
    blind = replace(tracked, tracks=(), sync=Lock(locked=False))
    for time, result in enumerate((tracked, blind, tracked)):
        paths = trails.add(replace(result, time_s=time))
    assert paths == {track.id: (track, track) for track in tracked.tracks}
