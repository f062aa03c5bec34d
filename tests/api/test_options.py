"""Finding the API, and the options that each function takes."""

import inspect
import tomllib
from pathlib import Path

import numpy as np
import pytest

import sdrradar
from sdrradar.api.options import ArrayOptions, LiveOptions, ReplayOptions
from sdrradar.settings import Settings
from sdrradar.settings.layers import option_of
from tests.api.support import QUICK, SCENE
from tests.support import echo, white

NOT_SETTINGS = {"preset", "config", "detector", "canceller"}


def test_dir_lists_documented_names_and_the_version():
    assert set(dir(sdrradar)) == {*sdrradar.__all__, "__version__"}
    assert all(inspect.getdoc(getattr(sdrradar, name)) for name in sdrradar.__all__)
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    assert sdrradar.__version__ == project["project"]["version"]


@pytest.mark.parametrize(
    ("options", "command", "left_out"),
    [
        (LiveOptions, "live", {"scene"}),
        (ReplayOptions, "replay", {"scene"}),
        (ArrayOptions, "replay", {"scene", "variable", "pulses", "real"}),
    ],
)
def test_the_typed_options_are_the_settings_that_apply(options, command, left_out):
    fields = Settings.model_fields
    settings = {name for name in fields if option_of(fields[name]).only in (None, command)}
    assert set(options.__annotations__) == (settings - left_out) | NOT_SETTINGS


def test_help_spells_out_every_option():
    parameters = inspect.signature(sdrradar.live).parameters
    assert set(LiveOptions.__annotations__) < set(parameters)
    assert all(f"\n    {name}: " in sdrradar.live.__doc__ for name in parameters)


def test_a_misspelt_option_gets_a_suggestion():
    with pytest.raises(sdrradar.InputError, match=r"Did you mean .*bandwidth"):
        sdrradar.simulate(SCENE, bandwith=1e6)


def test_numpy_scalars_are_numbers():
    ours = sdrradar.simulate(SCENE, np.int64(1), seed=np.int64(3), **QUICK)
    assert ours == sdrradar.simulate(SCENE, 1, seed=3, **QUICK)


def test_process_undoes_swapped_i_and_q():
    frame = sdrradar.waveform(**QUICK)
    samples = echo(frame, range(len(frame)), 20, 4) + white(np.random.default_rng(0), 5000) / 10
    (result,) = sdrradar.process(samples.imag + 1j * samples.real, swap_iq=True, **QUICK)
    assert [result] == sdrradar.process(samples, **QUICK)
    assert result.detections[0].doppler_hz == pytest.approx(800, abs=20)


def test_an_option_with_no_effect_is_warned_of_at_the_caller():
    with pytest.warns(UserWarning, match="no use for seed, tx_gain") as caught:
        sdrradar.process(sdrradar.waveform(**QUICK), tx_gain=0, seed=1, **QUICK)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="no use for swap_iq"):
        sdrradar.simulate(SCENE, swap_iq=True, **QUICK)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sdrradar.process(np.ones(5000), channel=1, **QUICK), "no channel"),
        (lambda: sdrradar.process(np.ones(5000), variable="x", **QUICK), "no variable"),
        (lambda: sdrradar.process("run.cf32"), r"use replay\(\)"),
        (lambda: next(sdrradar.replay(np.ones(5000))), r"use process\(\)"),
        (lambda: sdrradar.simulate(list(SCENE.targets)), r"Scene\(targets="),
        (lambda: sdrradar.simulate(SCENE, csv="run.csv"), "does not take csv"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(sdrradar.InputError, match=message):
        call()
