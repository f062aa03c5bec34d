"""Other ways to say an option or its value."""

import pytest

from sdrradar import InputError, waveform
from sdrradar.settings.layers import checked
from sdrradar.units import parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("30mph", "m/s", 13.4112),
        ("50kph", "m/s", 50 / 3.6),
        ("50 KM/H", "m/s", 50 / 3.6),
        ("90kt", "m/s", 46.3),
        ("100ft", "m", 30.48),
        ("2nmi", "m", 3704),
        ("1.5min", "s", 90),
    ],
)
def test_customary_units(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("name", ["Spread-Pulsone", "spread_pulsone", "SpreadPulsone"])
def test_a_choice_may_be_in_any_case_and_joined_in_any_way(name):
    layer = checked({"waveform": name, "sync": "Direct_Path"})
    assert layer == {"waveform": "spread-pulsone", "sync": "direct-path"}


def test_another_programs_name_for_an_option_points_to_ours(sdrradar):
    status, _, err = sdrradar("--frequency", "2.4GHz")
    assert (status, "--carrier" in err, "--reference" in err) == (2, True, False)
    assert "--sample-rate" in sdrradar("info", "a.cf32", "--fs=1e6")[2]
    with pytest.raises(InputError, match="carrier"):
        waveform(frequency=2.4e9)


def test_a_duration_that_is_meant_for_the_run_points_to_seconds(sdrradar):
    assert "--seconds 10" in sdrradar("--duration", "10", "--headless")[2]
    assert "--seconds" not in sdrradar("waveform", "--duration", "10")[2]
