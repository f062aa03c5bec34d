"""The CPU time of a whole frame with the joint fit, against the targets in it."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from sdrradar.studies.experiments.cost_maps import cpu_seconds
from sdrradar.studies.experiments.fit_crowd import crowd
from sdrradar.studies.framework import plotting
from sdrradar.studies.framework.experiment import Experiment, Sweep, Table, cases, column, groups
from sdrradar.studies.framework.simulation import LATTICE_WAVEFORMS, SimulatedRadar, default_window


def _trial(random: np.random.Generator, waveform: str, counts: list[int]) -> Table:
    radar, rows = SimulatedRadar(waveform, default_window()), []
    for count in counts:
        process = partial(radar.detect, radar.receive(crowd(count, random), random), "fit")
        process()  # The first call may build the processor, and load compiled code.
        rows.append({"estimator": "fit", "present": count, "cpu_s": cpu_seconds(process)})
    return rows


def _summarise(trials: Table) -> Table:
    """The median over the trials, and the least and most."""
    return [
        case
        | {"trials": len(rows)}
        | {
            f"cpu_s{suffix}": float(statistic(column(rows, "cpu_s")))
            for suffix, statistic in (("", np.median), ("_least", np.min), ("_most", np.max))
        }
        for case, rows in groups(trials, "waveform", "estimator", "present")
    ]


def _draw(table: Table) -> Figure:
    figure, (axes,) = plotting.panels(1, 1, 2.9)
    for method, rows in groups(table, "waveform", "estimator"):
        style, present = plotting.style_of(**method), column(rows, "present")
        axes.plot(present, column(rows, "cpu_s"), **style)
        least, most = column(rows, "cpu_s_least"), column(rows, "cpu_s_most")
        axes.vlines(present, least, most, style["color"], linewidth=0.7)
    axes.set(xlabel="Targets present", ylabel="CPU time (s)", title="One frame: map, CFAR and fit")
    axes.set_ylim(bottom=0)
    plotting.legend(figure, 3)
    return figure


EXPERIMENTS = [
    Experiment(
        name="cost-fit",
        trial=_trial,
        full=Sweep(cases(waveform=LATTICE_WAVEFORMS, counts=[[1, 100, 300, 600, 1000]]), 3),
        quick=Sweep(cases(waveform=LATTICE_WAVEFORMS, counts=[[1, 50, 100]]), 1),
        summarise=_summarise,
        figures={"cost-fit": _draw},
        batch=1,
    )
]
