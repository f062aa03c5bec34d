"""How often the paper's two close scenes are resolved, with random phases and off the grid."""

import numpy as np
from matplotlib.figure import Figure

from sdrradar.dd.grid import Window
from sdrradar.studies import drawing
from sdrradar.studies.bench import LATTICE_WAVEFORMS, Bench, Targets, cell_of, places_of
from sdrradar.studies.experiment import Experiment, Size, Table, cases, groups
from sdrradar.studies.intervals import proportion
from sdrradar.studies.pairing import count_found

_WINDOW = Window(3e-6, 600.0)
_WEAKEST_DB = 30.0
_RADII_CELLS = {"resolved": 0.2, "separated": 0.5}
_SCENES = {
    "paper-three": "Three “resolvable” targets",
    "paper-unresolvable": "Four “unresolvable” targets",
}


def _trial(random: np.random.Generator, scene: str, waveform: str) -> Table:
    """The whole scene moves by up to a cell. Only "strongest" is told how many targets it has."""
    given, bench = Targets.of_scene(scene), Bench(waveform, _WINDOW)
    places = given.places + random.uniform(size=2) * cell_of()
    levels = given.snr_db - given.snr_db.min() + _WEAKEST_DB
    samples = bench.receive(Targets.at(places, levels, random), random)
    seen = {"strongest": bench.locate(samples, "strongest", len(places))}
    for estimator in "peaks", "fit", "ideal-fit":
        seen[estimator] = places_of(bench.detect(samples, estimator))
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
    figure, axes = drawing.panels(1, len(scenes), 2.9, sharey=True)
    for each, (_, rows) in zip(axes, scenes, strict=True):
        keys = "resolved", "resolved_low", "resolved_high"
        drawing.bars(each, rows, keys, scale=100)
    axes[0].set(ylabel="Trials resolved exactly (%)", ylim=(0, 109))
    drawing.letter(axes, (_SCENES[shared["scene"]] for shared, _ in scenes))
    drawing.legend(figure, 3)
    return figure


_CASES = cases(scene=_SCENES, waveform=LATTICE_WAVEFORMS)

EXPERIMENT = Experiment(
    name="fit-resolution",
    trial=_trial,
    full=Size(_CASES, 400),
    quick=Size(_CASES, 8),
    summarise=_summarise,
    figures={"fit-resolution": _draw},
)
