"""A waveform from an array, from a class, and from another package."""

import os

import numpy as np
import pytest

import sdrradar as api
from sdrradar.probes.spread import SpreadPulsone
from tests.api.support import LEAKY, QUICK, SCENE, HalfBand, Noise, assert_finds_the_target
from tests.support import lines_of, start

CHIRP = np.exp(1j * np.pi * np.arange(-50, 50) ** 2 / 200)
ARRAY = {"reference": CHIRP, "sample_rate": 1e6, "duration": 5e-3}


def test_an_array_is_sent_as_it_is_every_delay_period():
    frame = api.waveform(**ARRAY, delay_period="125us")
    assert np.allclose(frame.reshape(40, 125), np.pad(CHIRP, (0, 25)), atol=1e-6)


@pytest.mark.parametrize(
    "options",
    [ARRAY, QUICK | {"waveform": "noise"}, QUICK | {"waveform": Noise}],
    ids=["array", "entry point", "installed class"],
)
def test_a_recording_replays_with_no_options_to_the_same_results(plugin, sdrradar, options):
    with api.live(SCENE, frames=3, record="run", **options) as radar:
        seen = list(radar)
        assert radar.settings.get("waveform") in (None, "noise")
    assert_finds_the_target(seen[-1])
    assert list(api.replay("run")) == seen
    status, out, _ = sdrradar("replay", "run", "--headless", "--json")
    assert (status, lines_of(out)) == (0, [each.as_json() for each in seen])


@pytest.mark.parametrize(("waveform", "estimator"), [(Noise, "fit"), (HalfBand, "peaks")])
def test_symbols_are_enough_and_the_lobe_chooses_the_estimator(waveform, estimator):
    result = api.simulate(LEAKY, 2, waveform=waveform, bandwidth=5e5, duration=20e-3)[-1]
    assert (result.sync.locked, result.estimator) == (True, estimator)
    assert_finds_the_target(result)


def test_the_fit_is_refused_for_another_lobe():
    with pytest.raises(api.InputError, match="main lobe"):
        api.simulate(SCENE, waveform=HalfBand, estimator="fit", **QUICK)


def test_the_command_line_offers_a_plug_in_and_names_a_broken_one(plugin, sdrradar):
    # The help is written on import, so it takes a new process.
    with start("live", "--help", env=os.environ | {"PYTHONPATH": str(plugin)}) as process:
        assert "|noise" in process.communicate()[0]
    status, _, err = sdrradar("waveform", "--waveform", "broken")
    assert (status, "cannot be loaded from tests.api.support:Absent" in err) == (2, True)


def test_a_class_goes_by_its_own_name_and_never_by_an_inherited_one():
    named = type("Named", (Noise,), {"name": "my-noise"})
    derived = type("Derived", (named,), {})
    names = {named: "my-noise", derived: "Derived", SpreadPulsone: "spread-pulsone"}
    for waveform, name in names.items():
        with api.live(SCENE, waveform=waveform, **QUICK) as radar:
            assert radar.settings["waveform"] == name


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"waveform": CHIRP}, "as reference"),
        ({"waveform": Noise(None)}, "not an instance"),
        ({"waveform": type("pulsone", (Noise,), {})}, "built-in"),
        ({"waveform": type("Short", (Noise,), {"symbols": lambda _: [1]})}, "MN = 2500"),
        ({"waveform": type("Mute", (Noise,), {"symbols": lambda _: [0] * 2500})}, "symbols.*zero"),
        ({"waveform": "pulsone", "reference": CHIRP}, "exclude each other"),
        ({"reference": np.ones((2, 50))}, r"shape \(2, 50\)"),
        ({"reference": [[1, 2], [3]]}, "not an array"),
        ({"reference": [1, np.nan]}, "NaN"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(api.InputError, match=message):
        api.waveform(**QUICK, **options)
