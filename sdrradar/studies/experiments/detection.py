"""The radar's own detector against theory, over the default window."""

import math

import numpy as np
from matplotlib.figure import Figure

from sdrradar.settings import Settings
from sdrradar.studies.framework import plotting
from sdrradar.studies.framework.confidence import proportion, rate
from sdrradar.studies.framework.experiment import Experiment, Sweep, Table, cases, column, groups
from sdrradar.studies.framework.pairing import count_found
from sdrradar.studies.framework.simulation import (
    LATTICE_WAVEFORMS,
    PAPER_GRID,
    SimulatedRadar,
    Targets,
    cell_of,
    default_window,
    places_of,
    uniform_places,
)
from sdrradar.studies.framework.theory import detection_probability

_TARGETS = 40
"""In one frame. Among 57,600 cells they seldom overlap, so each is an independent test."""

_FOUND_CELLS = 1.0
"""A target near the threshold is placed poorly, and this experiment counts detections, not
accuracy."""

_ESTIMATORS = ("peaks", "fit")


def _detection_trial(random: np.random.Generator, waveform: str, snr_db: float) -> Table:
    radar = SimulatedRadar(waveform, default_window())
    places = uniform_places(radar.window, _TARGETS, random)
    samples = radar.receive(Targets.at(places, snr_db, random), random)
    seen = {estimator: places_of(radar.detect(samples, estimator)) for estimator in _ESTIMATORS}
    return [
        {"estimator": estimator, "found": count_found(places, found, cell_of(), _FOUND_CELLS)}
        for estimator, found in seen.items()
    ]


def _summarise_detection(trials: Table) -> Table:
    pfa = Settings().pfa
    return [
        case
        | {"pfa": pfa, "targets": _TARGETS * len(rows)}
        | proportion(sum(row["found"] for row in rows), _TARGETS * len(rows)).named("pd")
        | {"pd_theory": float(detection_probability(case["snr_db"], pfa))}
        for case, rows in groups(trials, "waveform", "estimator", "snr_db")
    ]


def _draw_detection(table: Table) -> Figure:
    figure, (axes,) = plotting.panels(1, 1, 3.2)
    plotting.curves(axes, table, "snr_db", "pd")
    measured, pfa = column(table, "snr_db"), table[0]["pfa"]
    snr_db = np.linspace(measured.min(), measured.max(), 200)
    label = "Marcum's Q: one known cell"
    axes.plot(snr_db, detection_probability(snr_db, pfa), label=label, **plotting.THEORY)
    axes.set(xlabel="SNR (dB)", ylabel="Probability of detection")
    axes.set_title(f"Steady targets off the grid, at $P_{{fa}} = 10^{{{math.log10(pfa):g}}}$")
    axes.legend(loc="lower right")
    return figure


def _false_alarm_trial(random: np.random.Generator, waveform: str, pfa: float) -> Table:
    radar = SimulatedRadar(waveform, default_window())
    samples = radar.receive(Targets.at(np.zeros((0, 2)), 0.0, random), random)
    return [
        {"estimator": estimator, "false": len(radar.detect(samples, estimator, pfa))}
        for estimator in _ESTIMATORS
    ]


def _summarise_false_alarms(trials: Table) -> Table:
    cells, table = math.prod(default_window().cells(PAPER_GRID)), []
    for case, rows in groups(trials, "waveform", "estimator", "pfa"):
        false, expected = sum(row["false"] for row in rows), case["pfa"] * cells * len(rows)
        counts = {"frames": len(rows), "false": false, "expected": expected}
        table.append(case | counts | rate(false, expected).named("over_expected"))
    return table


def _draw_false_alarms(table: Table) -> Figure:
    figure, (axes,) = plotting.panels(1, 1, 3.0)
    axes.set(xscale="log", xlabel="$P_{fa}$ asked for, in each resolution cell")
    plotting.curves(axes, table, "pfa", "over_expected", dodge=0.03)
    axes.axhline(1, label="As asked", **plotting.THEORY)
    axes.set(ylabel="Measured over expected", ylim=(0, None), title="False alarms")
    plotting.legend(figure, 4)
    return figure


EXPERIMENTS = [
    Experiment(
        name="detection",
        trial=_detection_trial,
        full=Sweep(cases(waveform=LATTICE_WAVEFORMS, snr_db=range(9, 18)), 20),
        quick=Sweep(cases(waveform=LATTICE_WAVEFORMS, snr_db=range(9, 18, 2)), 1),
        summarise=_summarise_detection,
        figures={"detection": _draw_detection},
    ),
    Experiment(
        name="false-alarms",
        trial=_false_alarm_trial,
        full=Sweep(cases(waveform=LATTICE_WAVEFORMS, pfa=(1e-6, 1e-5, 1e-4, 1e-3)), 200),
        quick=Sweep(cases(waveform=LATTICE_WAVEFORMS, pfa=(1e-4, 1e-3)), 4),
        summarise=_summarise_false_alarms,
        figures={"false-alarms": _draw_false_alarms},
    ),
]
