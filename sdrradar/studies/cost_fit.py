"""The CPU time of a whole frame with the joint fit, against the targets in it."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from sdrradar.studies import drawing
from sdrradar.studies.bench import LATTICE_WAVEFORMS, Bench, default_window
from sdrradar.studies.cost_maps import cpu_seconds
from sdrradar.studies.experiment import Experiment, Size, Table, cases, column, groups
from sdrradar.studies.fit_crowd import crowd


def _trial(random: np.random.Generator, waveform: str, counts: list[int]) -> Table:
    bench, rows = Bench(waveform, default_window()), []
    for count in counts:
        process = partial(bench.detect, bench.receive(crowd(count, random), random), "fit")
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
    figure, (axes,) = drawing.panels(1, 1, 2.9)
    for method, rows in groups(table, "waveform", "estimator"):
        style, present = drawing.style_of(**method), column(rows, "present")
        axes.plot(present, column(rows, "cpu_s"), **style)
        least, most = column(rows, "cpu_s_least"), column(rows, "cpu_s_most")
        axes.vlines(present, least, most, style["color"], linewidth=0.7)
    axes.set(xlabel="Targets present", ylabel="CPU time (s)", title="One frame: map, CFAR and fit")
    axes.set_ylim(bottom=0)
    drawing.legend(figure, 3)
    return figure


EXPERIMENT = Experiment(
    name="cost-fit",
    trial=_trial,
    full=Size(cases(waveform=LATTICE_WAVEFORMS, counts=[[1, 100, 300, 600, 1000]]), 3),
    quick=Size(cases(waveform=LATTICE_WAVEFORMS, counts=[[1, 50, 100]]), 1),
    summarise=_summarise,
    figures={"cost-fit": _draw},
    batch=1,
)
