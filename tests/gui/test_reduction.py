"""Averaging, max-hold, the colour scale, and pacing."""

import numpy as np
import pytest

from sdrradar.gui.formatting import clock, fixed
from sdrradar.gui.model import playback
from sdrradar.gui.model.heatmap import Heatmap, Span
from sdrradar.gui.model.persistence import Persistence
from sdrradar.gui.model.preferences import DisplayOptions
from sdrradar.gui.model.worker import TaskQueue
from sdrradar.gui.panels.status_bar import RateMeter
from sdrradar.gui.widgets.scales import AutoScale


def heatmap(power, y=None):
    return Heatmap(np.array(power, np.float32), Span(0, len(power)), y or Span(-1, 1))


def test_a_view_beside_the_map_still_has_a_sample():
    assert heatmap(np.ones((4, 4))).within(Span(9, 10), Span(-9, -8)).power.shape == (1, 1)


def test_the_average_is_a_plain_mean_at_first_and_then_forgets():
    persistence = Persistence()
    persistence.frames = 3
    levels = [persistence.add(heatmap([[level]])).power.item() for level in (3, 6, 9, 0)]
    assert levels == pytest.approx([3, 4.5, 6, 4])


def test_max_hold_keeps_each_peak_and_changes_no_earlier_picture():
    persistence = Persistence()
    persistence.holds = True
    first = persistence.add(heatmap([[5, 1]]))
    assert persistence.add(heatmap([[2, 7]])).power.tolist() == [[5, 7]]
    assert first.power.tolist() == [[5, 1]]
    assert persistence.add(heatmap([[1, 1]], Span(-2, 2))).power.tolist() == [[1, 1]]


def test_the_colour_scale_rises_at_once_and_falls_late():
    scale = AutoScale()
    peaks = ((0, 43), (1, 57), (2, 31), (4, 31))
    assert [scale.colours(DisplayOptions(), db, time).top_db for time, db in peaks] == [
        50,
        60,
        60,
        40,
    ]


def test_a_task_displaces_only_a_waiting_one_with_its_key():
    tasks = TaskQueue()
    for task, key in (("a", "seek"), ("b", None), ("c", None), ("d", "seek")):
        tasks.put(task, key)
    assert tasks.take(None) == ["b", "c", "d"]
    assert tasks.take(0) == []


def test_playback_keeps_its_pace_and_does_not_race_after_a_stall(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(playback, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    player = playback.Playback()
    player.speed = 0.5
    for now[0], wait in ((0, 0.04), (0.05, 0.03), (9, 0.04)):
        player.advance(0.02)
        assert player.wait() == pytest.approx(wait)
    player.is_playing = False
    assert player.wait() is None


def test_a_rate_is_that_of_the_last_moments():
    meter = RateMeter()
    rates = [meter.rate(time, 50 * min(time, 5) + 4 * max(time - 5, 0)) for time in range(10)]
    assert (rates[0], rates[5], rates[9]) == (0, 50, 4)


def test_numbers_are_written_to_their_step():
    assert [fixed(-1.234, 0.02), fixed(-0.01, 1), fixed(12.3, 40)] == ["−1.23", "0", "12"]
    assert [clock(59.999, 2), clock(605)] == ["1:00.00", "10:05"]
