"""How often the paper's two close scenes are resolved, with random phases and off the grid."""

import numpy as np
from matplotlib.figure import Figure

from sdrradar.dd.grid import Window
from sdrradar.studies.framework import plotting
from sdrradar.studies.framework.confidence import proportion
from sdrradar.studies.framework.experiment import Experiment, Sweep, Table, cases, groups
from sdrradar.studies.framework.pairing import count_found
from sdrradar.studies.framework.simulation import (
    LATTICE_WAVEFORMS,
    SimulatedRadar,
    Targets,
    cell_of,
    places_of,
)

_WINDOW = Window(3e-6, 600.0)
"""Holds both scenes, also when they are moved by a cell."""

_WEAKEST_DB = 30.0
"""Far over the detection threshold, so that a failure is one of resolution and not of detection."""

_RADII_CELLS = {"resolved": 0.2, "separated": 0.5}
"""How near each estimate must be. "resolved" is under half the spacing of the closest targets, so a
merged peak cannot pass. "separated" also accepts peaks that their neighbours have pushed aside."""

_SCENES = {
    "paper-three": "Three “resolvable” targets",
    "paper-unresolvable": "Four “unresolvable” targets",
}


def _trial(random: np.random.Generator, scene: str, waveform: str) -> Table:
    """The whole scene moves by up to a cell. Only "strongest" is told how many targets it has."""
    given, radar = Targets.of_scene(scene), SimulatedRadar(waveform, _WINDOW)
    places = given.places + random.uniform(size=2) * cell_of()
    levels = given.snr_db - given.snr_db.min() + _WEAKEST_DB
    samples = radar.receive(Targets.at(places, levels, random), random)
    seen = {"strongest": radar.locate(samples, "strongest", len(places))}
    for estimator in "peaks", "fit", "ideal-fit":
        seen[estimator] = places_of(radar.detect(samples, estimator))
    return [
        {"estimator": estimator, "right_count": len(found) == len(places)}
        | {
            name: count_found(places, found, cell_of(), radius) == len(places) == len(found)
            for name, radius in _RADII_CELLS.items()
        }
        for estimator, found in seen.items()
    ]


def _summarise(trials: Table) -> Table:
    """The share of trials with the right count, and with every target within each radius too."""
    table = []
    for case, rows in groups(trials, "scene", "waveform", "estimator"):
        row = case | {"trials": len(rows)}
        for name in (*_RADII_CELLS, "right_count"):
            row |= proportion(sum(each[name] for each in rows), len(rows)).named(name)
        table.append(row)
    return table


def _draw(table: Table) -> Figure:
    scenes = groups(table, "scene")
    figure, axes = plotting.panels(1, len(scenes), 2.9, sharey=True)
    for each, (_, rows) in zip(axes, scenes, strict=True):
        keys = "resolved", "resolved_low", "resolved_high"
        plotting.bars(each, rows, keys, scale=100)
    axes[0].set(ylabel="Trials resolved exactly (%)", ylim=(0, 109))
    plotting.title_panels(axes, (_SCENES[shared["scene"]] for shared, _ in scenes))
    plotting.legend(figure, 3)
    return figure


_CASES = cases(scene=_SCENES, waveform=LATTICE_WAVEFORMS)

EXPERIMENTS = [
    Experiment(
        name="fit-resolution",
        trial=_trial,
        full=Sweep(_CASES, 400),
        quick=Sweep(_CASES, 8),
        summarise=_summarise,
        figures={"fit-resolution": _draw},
    )
]
