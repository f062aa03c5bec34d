"""The range that `sdrradar waveform` predicts, against the radar equation and the radar itself."""

import json

import numpy as np
import pytest

from sdrradar import Scene, simulate
from sdrradar.cli.main import main
from sdrradar.diagnostics.reach import TYPICAL

GRID = {"waveform": "spread-pulsone", "carrier": 24e9, "bandwidth": 1e6, "duration": 0.02}
LINK = {"power_dbm": 10, "tx_antenna_dbi": 15, "rx_antenna_dbi": 15, "isolation_db": 60}
CAR = 1


@pytest.fixture
def printed(tmp_path, capsys):
    def run(*options, settings=GRID, **tables):
        scene = Scene(**{"noise_dbfs": -80, "link": LINK, "settings": settings} | tables)
        (tmp_path / "scene.toml").write_text(scene.to_toml())
        assert not main(["waveform", "--scene", str(tmp_path / "scene.toml"), *options])
        text = capsys.readouterr().out
        return scene, json.loads(text) if "--json" in options else text

    return run


def test_noise_limits_the_range_as_the_radar_equation_says(printed):
    figures = printed("--json", "--tx-gain", "-4")[1]
    joules = 10**0.6 * 1e-3 * 0.02 * 10 ** (figures["energy_db"] / 10)
    echo = joules * 1e3 * (3e8 / 24e9) ** 2 * 10**1.13 / (4 * np.pi) ** 3
    # By Shnidman's equation, 90% at a false-alarm rate of 1e-9 takes 14.7 dB.
    wanted = (echo / (1.38e-23 * 290 * 10**0.5) / 10**1.47) ** 0.25
    person, car, drone = figures["reach"]
    assert (car["range_m"], car["limit"]) == (pytest.approx(wanted, rel=0.04), "noise")
    assert drone["range_m"] == pytest.approx(car["range_m"] / 10 ** (24.1 / 40), rel=0.02)
    assert 0.8 < person["range_m"] / car["range_m"] * 10 ** (12.7 / 40) < 1


@pytest.mark.parametrize(
    ("faults", "limit", "margin"),
    [({}, "noise", 1.25), ({"loop_noise_deg": 2}, "phase noise", 1.5)],
)
def test_the_radar_sees_a_car_as_far_as_predicted(printed, faults, limit, margin):
    scene, figures = printed("--json", faults=faults)
    reach = figures["reach"][CAR]
    assert reach["limit"] == limit
    found = []
    for distance in (reach["range_m"] / margin, reach["range_m"] * margin * 1.1):
        car = TYPICAL[CAR].model_copy(update={"range_m": distance})
        results = simulate(scene.model_copy(update={"targets": (car,)}), 4)
        found.append(
            sum(any(abs(d.velocity_mps + 14) < 0.3 for d in r.detections) for r in results)
        )
    assert found[0] == 4
    assert found[1] <= 1


def test_the_text_names_the_limit_and_what_else_is_in_the_way(printed):
    settings = GRID | {"carrier": 2e9, "max_velocity": 12, "max_range": 100}
    text = printed("--rx-gain", "30", settings=settings, faults={"loop_noise_deg": 1})[1]
    leakage, person, car, drone = text.splitlines()[-4:]
    assert "clips" in leakage
    assert "limited by the leakage's phase noise" in person
    assert "lengthen --duration" in person
    assert "raise --max-velocity" in car
    assert "raise --max-range" in drone
