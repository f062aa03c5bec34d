"""`sdrradar survey` and `sdrradar doctor --radio` against each simulated radio."""

import signal
from pathlib import Path

import numpy as np
import pytest

from sdrradar.diagnostics.selftest import procedure
from tests.diagnostics.support import as_json
from tests.support import SMALL_FLAGS

SURVEY = ["survey", "--bandwidth", "1MHz", "--dwell", "20ms"]
DOCTOR = ["doctor", *SMALL_FLAGS, "--carrier", "2.4GHz", "--seconds", "0.2", "--report", "r.json"]


def noise_dbfs(rig):
    return pytest.approx(10 * np.log10(2 * rig.panel.noise**2), abs=0.3)


def test_a_survey_hears_the_noise_and_never_transmits(rig, sdrradar):
    survey = as_json(sdrradar, *SURVEY, "--radio", rig.spec, "--from=2400MHz", "--to=2402MHz")
    assert survey["noise_dbfs"] == noise_dbfs(rig)
    assert 2400.5e6 < survey["quietest"]["carrier_hz"] < 2401.5e6
    assert (rig.panel.transmissions, rig.muted) == (0, True)


def test_a_survey_passes_over_what_a_pluto_refuses(pluto, sdrradar):
    arguments = [*SURVEY, "--radio", pluto.spec, "--to", "3803MHz"]
    survey = as_json(sdrradar, *arguments, "--from", "3798.5MHz")
    assert (survey["tunings"], len(survey["refused_hz"])) == (3, 5)
    assert survey["quietest"]["carrier_hz"] < 3800.2e6
    assert ["refused" in survey["warnings"][0], "licence" in survey["warnings"][1]] == [True, True]
    status, _, errors = sdrradar(*arguments, "--from", "3801MHz")
    assert (status, "refused every tuning" in errors) == (2, True)


def test_the_self_test_measures_the_loop_at_a_coerced_rate(rig, sdrradar):
    rig.panel.set(rate_step=960_000, echo=0)
    report = as_json(sdrradar, *DOCTOR, "--radio", rig.spec)
    figures = report["figures"]
    assert figures["leakage"]["gain_db"] == pytest.approx(20 * np.log10(rig.panel.leakage), abs=0.1)
    assert figures["noise"]["floor_dbfs"] == noise_dbfs(rig)
    assert figures["rate"]["sustained_hz"] == report["read_back"]["sample_rate"] == 1.92e6
    assert not figures["phase_noise"]["is_seen"]
    assert report["read_back"]["tx_gain"] == rig.usual_gain
    assert any(name in report["software"]["driver"] for name in ("libiio", "SoapySDR"))
    assert (rig.panel.transmissions, rig.muted) == (1, True)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_mutes_the_self_test_and_leaves_a_report(rig, sdrradar, monkeypatch, name):
    def stop_on_air(*_, **__):
        assert rig.panel.sending
        signal.raise_signal(getattr(signal, name))

    monkeypatch.setattr(procedure._Keeper, "add", stop_on_air)
    report = as_json(sdrradar, *DOCTOR, "--radio", rig.spec)
    assert (report["outcome"], rig.muted, Path("r.json").exists()) == ("interrupted", True, True)


def test_a_transmitter_that_fails_is_muted_and_reported(rig, sdrradar):
    rig.panel.fail_sending = True
    report = as_json(sdrradar, *DOCTOR, "--radio", rig.spec, status=1)
    assert (report["outcome"], rig.muted, Path("r.json").exists()) == ("failed", True, True)
    assert report["figures"]["noise"]["floor_dbfs"] == noise_dbfs(rig)
