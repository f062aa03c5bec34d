"""Every experiment, on a few trials: what it measures, and that its figures can be drawn."""

from dataclasses import replace

import numpy as np
import pytest

from sdrradar.parallel import Workers
from sdrradar.studies.catalogue import experiments_of
from sdrradar.studies.framework.experiment import Sweep, cases, column, where
from sdrradar.studies.framework.runner import ExperimentRun, RunOptions

EXPERIMENTS = {experiment.name: experiment for experiment in experiments_of("all")}


@pytest.fixture
def measure(tmp_path):
    def measure(name, trials=1, **values):
        experiment = EXPERIMENTS[name]
        if values:
            experiment = replace(experiment, full=Sweep(cases(**values), trials))
        experiment_run = ExperimentRun(experiment, RunOptions(tmp_path))
        experiment_run.begin()
        experiment_run.run(Workers(1), lambda count: None)
        table = experiment_run.table()
        for draw in experiment.figures.values():
            assert any(axes.has_data() for axes in draw(table).axes)
        return table

    return measure


def only(table, **wanted):
    (row,) = where(table, **wanted)
    return row


def test_no_two_experiments_share_a_file(tmp_path):
    experiment_runs = [ExperimentRun(each, RunOptions(tmp_path)) for each in experiments_of("all")]
    paths = [path for experiment_run in experiment_runs for path in experiment_run.outputs]
    assert len(set(paths)) == len(paths)


def test_maps(measure):
    table = measure("maps")
    ghosts = column(where(table, panel="one-pair-four", mark="ghost"), "level_db")
    assert ghosts == pytest.approx(np.zeros(12), abs=0.3)
    assert column(where(table, panel="two-pairs-four", mark="ghost"), "level_db").max() < -1
    assert len(where(table, panel="three-in-phase", mark="peak")) == 1
    assert len(where(table, panel="three-opposed", mark="peak")) == 3


def test_probes(measure):
    (row,) = measure("probes", waveform=["pulsone"])
    assert row["papr_db"] == pytest.approx(10 * np.log10(400) + 3, abs=0.2)
    assert row["delay_width_cells"] == pytest.approx(2 * np.sqrt(np.log(2) / 1.584), rel=1e-3)


def test_rectangles(measure):
    table = measure("rectangles", gains=["equal", "1/delay"], rectangle=[4])
    fit, pair = (
        only(table, gains="equal", waveform=waveform, estimator=estimator)
        for waveform, estimator in (("pulsone", "fit"), ("chirp-pair", "strongest"))
    )
    assert fit["range_rms_m"] < 1 < pair["range_rms_m"]
    assert (fit["all_found"], pair["all_found"]) == (1, 0)


def test_snr(measure):
    table = measure("snr", 2, snr_db=[0, 40])
    weak, strong = where(table, estimator="fit")
    assert strong["range_bound_m"] == pytest.approx(0.21, abs=0.005)
    assert strong["range_median_m"] < 3 * strong["range_bound_m"]
    assert weak["range_rms_m"] > 30


def test_cost_gives_ratios_within_each_trial(measure, monkeypatch):
    calls = iter(range(1, 100))
    monkeypatch.setattr(
        "sdrradar.studies.experiments.cost_maps.cpu_seconds", lambda function: next(calls)
    )
    table = measure("cost", sides=[[16, 32]], largest_sum=[32])
    assert column(where(table, method="dense-dd"), "over_fast_dd").tolist() == [5 / 1, 10 / 6]
    assert only(table, method="dense-dd", bt=256)["exponent"] == pytest.approx(0.5)


def test_cost_of_the_fit_times_frames_of_that_many_targets(measure, monkeypatch):
    monkeypatch.setattr(
        "sdrradar.studies.experiments.cost_fit.cpu_seconds", lambda process: len(process())
    )
    table = measure("cost-fit", waveform=["pulsone"], counts=[[1, 5]])
    assert column(table, "cpu_s").tolist() == [1, 5]


def test_capacity(measure):
    table = measure("capacity", layout=["random", "regular"], present=[49])
    pulsone = only(table, layout="regular", waveform="pulsone", estimator="strongest")
    assert (pulsone["resolved"], pulsone["by_chance"] < 5) == (49, True)
    assert only(table, layout="random", waveform="chirp-pair")["resolved"] < 25


def test_detection(measure):
    table = measure("detection", waveform=["pulsone"], snr_db=[5, 20])
    assert column(table, "pd") == pytest.approx(column(table, "pd_theory"), abs=0.06)


def test_false_alarms(measure):
    for row in measure("false-alarms", 4, waveform=["pulsone"], pfa=[1e-3]):
        assert row["expected"] == pytest.approx(4 * 57.6)
        assert 0.7 < row["over_expected"] < 1.3


def test_fit_resolution(measure):
    table = measure("fit-resolution", 3, scene=["paper-unresolvable"], waveform=["pulsone"])
    assert only(table, estimator="strongest")["resolved"] == 0
    assert only(table, estimator="ideal-fit")["resolved"] >= 2 / 3


def test_fit_accuracy(measure):
    (row,) = measure("fit-accuracy", 30, waveform=["pulsone"], snr_db=[30])
    assert row["wrong_count"] == 0
    for axis in "delay", "doppler":
        assert 0.6 < row[f"{axis}_over_bound"] < 1.4
        product = row[f"{axis}_over_bound"] * row[f"{axis}_reported_over_real"]
        assert product == pytest.approx(1, abs=0.05)


def test_fit_crowd(measure):
    table = measure("fit-crowd", waveform=["pulsone"])
    fit = only(table, estimator="fit")
    assert fit["missed"] <= 50 < only(table, estimator="peaks")["missed"]
    assert fit["false"] <= 30
