"""Targets resolved against targets present, up to BT of them, on a grid with M = N = 64.

They lie at random, or on a regular grid that fills the window, which is the best case. In a full
window any estimate may fall near some target, so each trial is also scored against an unrelated
scene, to show how many are resolved by chance.
"""

import math

import numpy as np
from matplotlib.figure import Figure

from sdrradar.arrays import Real
from sdrradar.dd.grid import Grid, Window
from sdrradar.planning.grids import BANDWIDTH
from sdrradar.studies.framework import plotting
from sdrradar.studies.framework.confidence import bootstrap, mean
from sdrradar.studies.framework.experiment import (
    Experiment,
    Sweep,
    Table,
    cases,
    column,
    groups,
    where,
)
from sdrradar.studies.framework.pairing import count_found
from sdrradar.studies.framework.simulation import (
    SimulatedRadar,
    Targets,
    default_window,
    uniform_places,
)

GRID = Grid.of(BANDWIDTH, 64 * 64 / BANDWIDTH, 64 / BANDWIDTH)
"""Small enough that a trial with BT = 4,096 targets is practical. The paper's grid has 80,000."""

_SNR_DB = 40.0
"""High enough that the other targets, and not the noise, limit how many are resolved."""

_FOUND_CELLS = 0.3
"""Under half a cell, so that a peak midway between targets one cell apart finds neither."""

_LAYOUTS = {"random": "Targets at random", "regular": "Targets on a regular grid"}
_ESTIMATORS = {
    "chirp-pair": ("strongest",),
    "chirp-two-pair": ("strongest",),
    "chirp-train": ("strongest",),
    "spread-pulsone": ("strongest",),
    "pulsone": ("strongest", "fit"),
}


def _regular_places(window: Window, side: int, random: np.random.Generator) -> Real:
    """`side` by `side` places that fill the window, at a random offset."""
    steps = np.indices((side, side)).reshape(2, -1).T + random.uniform(size=2)
    places: Real = (steps / side - (0, 0.5)) * (window.max_delay, 2 * window.max_doppler)
    return places


def _trial(random: np.random.Generator, layout: str, present: int) -> Table:
    window = default_window(GRID)
    if layout == "regular":
        places = _regular_places(window, math.isqrt(present), random)
    else:
        places = uniform_places(window, present, random)
    targets = Targets.at(places, _SNR_DB, random)
    unrelated = uniform_places(window, present, random)
    rows = []
    for waveform, estimators in _ESTIMATORS.items():
        radar = SimulatedRadar(waveform, window, GRID)
        samples = radar.receive(targets, random)
        # A long chirp is held only to its own Doppler resolution.
        cell = np.array([1 / GRID.bandwidth, 1 / radar.probe.coherent_time])
        for estimator in estimators:
            found = radar.locate(samples, estimator, present)
            rows.append(
                {
                    "waveform": waveform,
                    "estimator": estimator,
                    "resolved": count_found(places, found, cell, _FOUND_CELLS),
                    "by_chance": count_found(unrelated, found, cell, _FOUND_CELLS),
                }
            )
    return rows


def _summarise(trials: Table) -> Table:
    return [
        case
        | {"bt": GRID.cells, "trials": len(rows)}
        | bootstrap(mean, column(rows, "resolved")).named("resolved")
        | {"by_chance": float(column(rows, "by_chance").mean())}
        for case, rows in groups(trials, "layout", "present", "waveform", "estimator")
    ]


def _draw(table: Table) -> Figure:
    figure, axes = plotting.panels(1, 2, 3.9, sharey=True)
    marks = {"$\\sqrt{BT}$": math.sqrt(GRID.cells), "$BT/4$": GRID.cells / 4, "$BT$": GRID.cells}
    for each, layout in zip(axes, _LAYOUTS, strict=True):
        rows = where(table, layout=layout)
        each.set(xscale="log", xlabel="Targets present")
        each.set_yscale("symlog", linthresh=1, linscale=0.4)
        plotting.curves(each, rows, "present", "resolved", dodge=0.012)
        present = np.unique(column(rows, "present"))
        each.plot(present, present, label="All resolved", **plotting.THEORY)
        chance = [column(where(rows, present=count), "by_chance").max() for count in present]
        each.fill_between(
            present, chance, color="0.88", zorder=0, label="Matched by chance, at most"
        )
        top = each.secondary_xaxis("top")
        top.set_xticks(list(marks.values()), list(marks))
        top.minorticks_off()
    axes[0].set(ylabel="Targets resolved", ylim=(-0.2, 1.5 * GRID.cells))
    plotting.title_panels(axes, _LAYOUTS.values())
    plotting.legend(figure, 3)
    return figure


def _cases(*sides: int) -> Table:
    return cases(layout=_LAYOUTS, present=[side**2 for side in sides])


EXPERIMENTS = [
    Experiment(
        name="capacity",
        trial=_trial,
        full=Sweep(_cases(1, 2, 3, 5, 8, 12, 16, 20, 25, 32, 45, 64), 5),
        quick=Sweep(_cases(1, 2, 4, 8, 16, 32), 1),
        summarise=_summarise,
        figures={"capacity": _draw},
        batch=1,
    )
]
