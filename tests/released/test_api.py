"""The functions and errors of docs/python.md."""

import importlib
import subprocess
import sys

import numpy as np
import pytest

import sdrradar
from sdrradar import InputError, RadarError, Result, Scene, Target, errors
from tests.released.support import RECORDINGS, SMALL, V1, WAVEFORMS, assert_takes, words

SCENE = Scene(targets=[Target(range_m=3000, velocity_mps=-90, snr_db=40)])


def test_the_names_are_exported():
    names = words(
        "simulate score replay process waveform Scene Target Result Detection Track Score "
        "InputError RadarError"
    )
    assert names <= set(sdrradar.__all__)
    assert all(callable(getattr(sdrradar, name)) for name in names)


@pytest.mark.parametrize(
    ("name", "positional", "keywords"),
    [
        ("simulate", "scene frames", "keep_maps"),
        ("score", "scene frames", ""),
        ("replay", "path", ""),
        ("process", "samples", ""),
        ("waveform", "", ""),
    ],
)
def test_signatures(name, positional, keywords):
    assert_takes(getattr(sdrradar, name), positional, f"{keywords} config preset bandwidth")


def test_simulate_gives_a_list_of_one_result_with_its_map():
    results = sdrradar.simulate(SCENE, **SMALL)
    assert isinstance(results, list)
    (result,) = results
    assert isinstance(result, Result)
    assert result.map is not None
    (found,) = result.detections
    assert found.range_m == pytest.approx(3000, abs=50)
    assert found.velocity_mps == pytest.approx(-90, abs=2)
    assert found.snr_db == pytest.approx(40, abs=1)


def test_simulate_repeats_for_one_seed_and_can_leave_out_the_maps():
    first, again, other = (
        sdrradar.simulate(SCENE, 2, keep_maps=False, seed=seed, **SMALL) for seed in (1, 1, 2)
    )
    assert first == again != other
    assert [(each.frame, each.map) for each in first] == [(0, None), (1, None)]


@pytest.mark.parametrize("scene", [V1 / "one-target.toml", str(V1 / "one-target.toml"), "demo"])
def test_a_scene_may_be_a_file_or_a_bundled_name(scene):
    assert len(sdrradar.simulate(scene=scene, frames=1, **SMALL)) == 1


def test_score_runs_ten_frames():
    score = sdrradar.score(SCENE, **SMALL)
    assert isinstance(score, sdrradar.Score)
    assert score.passed is True
    counts = score.frames, score.expected, score.found, score.false, score.ghosts
    assert counts == (10, 10, 10, 0, 0)
    assert 0 < score.range_rms_m < 50
    assert 0 < score.velocity_rms_mps < 2


def test_a_target_outside_the_window_counts_as_missed():
    score = sdrradar.score(SCENE, 2, max_range="1km", **SMALL)
    assert (score.passed, score.expected, score.found) == (False, 2, 0)


@pytest.mark.parametrize("kind", [str, lambda path: path])
def test_replay_is_an_iterator_and_options_win_over_the_file(kind):
    results = sdrradar.replay(kind(RECORDINGS / "pulsone"), max_range="3km")
    assert len(next(results).detections) == 1
    assert [each.frame for each in results] == [1, 2, 3]


@pytest.mark.parametrize("name", WAVEFORMS)
def test_process_finds_a_delayed_waveform_in_each_frame(name):
    options = {"waveform": name, "bandwidth": "1MHz", "duration": "4ms"}
    sent = sdrradar.waveform(**options)
    assert (sent.shape, sent.dtype) == ((8000,), np.complex64)
    assert np.abs(sent).max() == pytest.approx(1)
    noise = np.random.default_rng(0).standard_normal(32000).view(complex)
    results = sdrradar.process(np.roll(np.tile(sent, 2), 20) / 2 + noise / 20, **options)
    assert isinstance(results, list)
    assert [each.detections[0].delay_s for each in results] == pytest.approx([1e-5] * 2, abs=1e-7)


def test_the_default_grid_is_the_papers():
    assert len(sdrradar.waveform()) == 160_000


def test_options_win_over_a_config_and_that_over_a_preset(tmp_path):
    config = tmp_path / "radar.toml"
    config.write_text('version = 1\nbandwidth = "200kHz"\nsample-rate = 4e5\nduration = "5ms"\n')
    assert len(sdrradar.waveform(preset="paper", config=config)) == 2000
    assert len(sdrradar.waveform(preset="paper", config=str(config), duration=0.01)) == 4000


@pytest.mark.parametrize(
    "call",
    [
        lambda: sdrradar.simulate("no-such-scene"),
        lambda: sdrradar.simulate(SCENE, bandwidth=-1),
        lambda: sdrradar.waveform(waveform="no-such-waveform"),
        lambda: sdrradar.waveform(no_such_option=1),
        lambda: sdrradar.process(np.zeros(3), **SMALL),
        lambda: list(sdrradar.replay("no-such-file")),
    ],
)
def test_bad_input_raises_input_error(call):
    with pytest.raises(InputError):
        call()


def test_the_errors_keep_their_hierarchy():
    assert (errors.InputError, errors.RadarError) == (InputError, RadarError)
    assert issubclass(RadarError, Exception)
    assert issubclass(InputError, RadarError)
    assert issubclass(InputError, ValueError)
    assert issubclass(errors.MissingOptionError, InputError)
    assert issubclass(errors.RadioError, RadarError)
    assert not issubclass(errors.RadioError, InputError)


def test_precompile_is_a_module():
    importlib.import_module("sdrradar.precompile")


def test_a_headless_run_never_imports_qt(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "sdrradar", "replay", "--headless"]
    done = subprocess.run(
        [*command, V1 / "retuned", "--frames=1"], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.returncode == 0
    assert "numpy" in done.stderr
    assert not [name for name in ("PyQt", "PySide", "pyqtgraph") if name in done.stderr]
