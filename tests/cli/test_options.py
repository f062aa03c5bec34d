from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdrradar import InputError, simulate
from sdrradar.planning.plan import Transmission
from sdrradar.planning.planner import make_plan
from sdrradar.settings import combine, config_text, presets, read_config
from sdrradar.units import format_quantity, parse_quantity
from tests.support import white

RUN = ["--headless", "--frames", "1"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--bandwidth 0", "--bandwidth is 0.0, but it must be more than 0"),
        ("--duration -20ms", "--duration is -0.02"),
        ("--carrier nan", "not a finite number"),
        ("--pfa inf", "not a finite number"),
        ("--pfa 0.5", "must be at most 0.1"),
        ("--bandwidth 4ms", "not a finite number in Hz"),
        ("--bandwidth 4,5MHz", "comma in '4,5MHz' is ambiguous"),
        ("--frames 0", "--frames is 0"),
        ("--waveform pulsar", "'pulsone', 'spread-pulsone'"),
        ("--bandwith 1e6", "--bandwidth"),
        ("--delay-period 100.1us", "--delay-period 100us or 100.25us"),
        ("--max-delay 101us", "crystallization"),
        ("--max-velocity 800", "crystallization"),
        ("--max-delay 9us --max-range 900", "exclude each other"),
        ("--waveform pulsone --reference x.cf32", "exclude each other"),
        ("--duration 100s", "past the limit of 8,388,608"),
        ("--bandwidth 1e15 --duration 1e15", "past the limit"),
        ("--bandwidth 4e6 --sample-rate 1e6", "below the bandwidth"),
        ("--waveform spread-pulsone --spread-root 10", "shares a factor"),
        ("--estimator fit --duration 1ms", "--estimator peaks"),
        ("--max-offset 1MHz", "past the limit"),
        ("--scene nowhere", "bench, demo"),
        ("--preset nothing", "pluto-burst"),
        ("--config missing.toml", "Cannot read missing.toml"),
        ("--reference missing.cf32", "does not exist"),
        ("--radio pluto:ip:127.0.0.1:1", "needs --carrier"),
        ("--radio walkie --carrier 1e9", "no radio called"),
        ("--save-map no/folder.npz", "no folder"),
        ("--save-picture map.doc", ".png"),
    ],
)
def test_bad_input_exits_with_2_and_a_remedy(sdrradar, arguments, said):
    status, out, err = sdrradar("live", *RUN, *arguments.split())
    assert (status, out) == (2, "")
    assert said in err
    assert len(err.splitlines()) == 1


@pytest.mark.parametrize(
    ("content", "said"),
    [(None, "does not exist"), (b"", "no samples"), (bytes(800), "no whole frame")],
)
def test_a_file_without_a_frame_is_refused(sdrradar, content, said):
    if content is not None:
        Path("a.cf32").write_bytes(content)
    status, _, err = sdrradar("replay", "a.cf32", *RUN)
    assert (status, said in err) == (2, True)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("bandwith = 1e6", "Did you mean bandwidth?"),
        ("bandwidth = true", "true is not a number"),
        ("bandwidth = 4MHz", "need quotes"),
        ("bandwidth = [1]", "bandwidth is [1]"),
        ("frames = 2.5", "frames is 2.5"),
        ('headless = "yes"', "headless is 'yes'"),
        ("[radar]\npfa = 1e-6", "unknown key 'radar'"),
        ("max-delay = 1e-6\nmax_delay = 2e-6", "Remove one"),
        ("version = 9", "Upgrade"),
    ],
)
def test_a_mistake_in_a_config_is_named(sdrradar, text, said):
    Path("c.toml").write_text(text)
    status, _, err = sdrradar(*RUN, "--config", "c.toml")
    assert (status, "c.toml" in err, said in err) == (2, True, True)


def test_the_command_line_wins_over_a_config_whose_paths_are_its_own(sdrradar):
    Path("lab").mkdir()
    Path("lab/one.toml").write_text("[[target]]\nrange_m = 900\nsnr_db = 30")
    text = 'scene = "one.toml"\nmax-range = "500m"\nbandwidth = "1 MHz"\n'
    text += "frames = 9\njson = true\nheadless = true"
    Path("lab/c.toml").write_text(text, "utf-16")
    status, out, err = sdrradar(
        "--config", "lab/c.toml", "--frames", 2, "--max-delay", "10us", "--score"
    )
    assert (status, len(out.splitlines()), "B = 1 MHz" in err) == (0, 2, True)
    assert sdrradar("--config", "lab/c.toml", "--no-json", "--score")[:2] == (1, "")


def test_saved_settings_read_back(tmp_path):
    settings = combine(
        {"waveform": "chirp-pair", "bandwidth": "2MHz", "max_range": 900, "scene": "bench"}
    )
    (tmp_path / "c.toml").write_text(config_text(settings))
    assert combine(read_config(tmp_path / "c.toml")) == settings


@pytest.mark.parametrize("name", presets())
def test_each_preset_is_valid_and_names_no_carrier(name):
    options = read_config(presets()[name])
    assert "carrier" not in options
    heard = None
    if options.get("receive_only"):
        heard = Transmission(white(np.random.default_rng(0), 600_000), repeats=False)
    settled = make_plan(combine(options, {"carrier": 2.45e9}), heard).settings
    assert make_plan(settled, heard).settings == settled


def test_the_api_refuses_what_it_cannot_honour():
    for options in (
        {"bandwith": 1e6},
        {"record": "x"},
        {"radio": "pluto:ip:127.0.0.1"},
        {"frames": 0},
    ):
        with pytest.raises(InputError):
            simulate("demo", **options)


@given(st.floats(1e-12, 1e12), st.sampled_from(["Hz", "s", "m", "m/s"]))
def test_a_formatted_quantity_reads_back(value, unit):
    assert parse_quantity(format_quantity(value, unit, 12), unit) == pytest.approx(value, rel=1e-10)


@given(st.text("0123456789.,eE+- kMmuµHzs", max_size=12))
def test_any_text_is_a_finite_number_or_a_value_error(text):
    try:
        value = parse_quantity(text, "Hz")
    except ValueError as error:
        value = len(str(error))
    assert abs(value) < float("inf")
