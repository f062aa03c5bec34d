"""Seeking, and stopping after so many frames or seconds. A frame lasts 5 ms."""

import pytest

import sdrradar as api
from tests.api.support import QUICK, SCENE
from tests.support import lines_of

FLAGS = ["--bandwidth=500kHz", "--duration=5ms"]


@pytest.fixture(scope="module")
def six_frames(tmp_path_factory):
    path = tmp_path_factory.mktemp("limits") / "run"
    with api.live(SCENE, frames=6, record=path, **QUICK) as radar:
        list(radar)
    return path


@pytest.mark.parametrize(
    ("limits", "frames"),
    [
        ({"start": "10ms"}, [2, 3, 4, 5]),
        ({"start": 0.011, "frames": 2}, [3, 4]),
        ({"start_frame": 1, "seconds": 0.015}, [1, 2, 3]),
        ({"seconds": 0.006}, [0, 1]),
        ({"seconds": 1, "frames": 1}, [0]),
    ],
)
def test_a_replay_seeks_and_stops(six_frames, limits, frames):
    results = list(api.replay(six_frames, **limits))
    assert [each.frame for each in results] == frames
    assert [each.time_s for each in results] == pytest.approx([5e-3 * n for n in frames])


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"start": 1}, "earlier start"),
        ({"start_frame": 6}, "0 to 5"),
        ({"start": 0, "start_frame": 0}, "exclude each other"),
        ({"seconds": 0}, "seconds is 0"),
    ],
)
def test_a_bad_limit_is_named(six_frames, limits, message):
    with pytest.raises(api.InputError, match=message):
        next(api.replay(six_frames, **limits))


def test_seconds_stop_a_live_run(sdrradar):
    status, out, _ = sdrradar("live", *FLAGS, "--headless", "--json", "--seconds=15ms")
    assert (status, len(lines_of(out))) == (0, 3)
    with api.live(SCENE, seconds="15ms", **QUICK) as radar:
        assert len(list(radar)) == 3


@pytest.mark.parametrize(
    ("flags", "frames"),
    [
        (["--seconds=15ms"], [0, 1, 2]),
        (["--seconds=15ms", "--start=10ms"], [2, 3, 4]),
        (["--seconds=40ms"], [0, 1, 2, 3, 4, 5]),
        (["--seconds=40ms", "--loop"], [0, 1, 2, 3, 4, 5, 0, 1]),
    ],
)
def test_seconds_stop_the_replay_command(sdrradar, six_frames, flags, frames):
    status, out, _ = sdrradar("replay", six_frames, "--headless", "--json", *flags)
    assert (status, [line["frame"] for line in lines_of(out)]) == (0, frames)
