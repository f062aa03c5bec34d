"""What a result says of the static paths."""

import numpy as np
import pytest

import sdrradar

SMALL = {"bandwidth": 2e5, "delay_period": 2e-4, "duration": 0.02, "waveform": "spread-pulsone"}
SCENE = {
    "noise_dbfs": -70,
    "leakage": {"gain_db": -20},
    "clutter": [{"range_m": 9000, "gain_db": -35}],
    "faults": {"loop_noise_deg": 1.0},
}


def first_result(**options):
    with sdrradar.live(scene=sdrradar.Scene.model_validate(SCENE), **SMALL, **options) as radar:
        return next(iter(radar))


def test_the_static_row_is_the_zero_doppler_row_of_the_uncancelled_map():
    cancelled, plain = (first_result(clutter=each).map for each in ("static", "none"))
    row = plain.ambiguity[np.abs(plain.doppler_hz).argmin()]
    assert plain.static is None
    assert cancelled.static == pytest.approx(row, abs=1e-3 * float(np.abs(row).max()))


def test_the_level_of_the_direct_path_is_its_power_in_the_samples_whatever_is_cancelled():
    for clutter in ("static", "none"):
        result = first_result(clutter=clutter)
        assert result.sync.level_dbfs == pytest.approx(result.levels.rms_dbfs, abs=0.3)
