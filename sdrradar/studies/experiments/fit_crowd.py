"""A thousand targets of 25 to 35 dB in one frame, anywhere in the default window."""

import numpy as np
from matplotlib.figure import Figure

from sdrradar.studies.framework import plotting
from sdrradar.studies.framework.experiment import Experiment, Sweep, Table, cases, column, groups
from sdrradar.studies.framework.pairing import count_found
from sdrradar.studies.framework.simulation import (
    LATTICE_WAVEFORMS,
    SimulatedRadar,
    Targets,
    cell_of,
    default_window,
    places_of,
    uniform_places,
)

_TARGETS = 1000
"""One for every 58 cells of the default window, so that many have a neighbour's lobe over them."""

_SNR_DB = (25, 35)
"""Well over the detection threshold of about 13 dB, so that a miss is due to crowding, not
noise."""

_FOUND_CELLS = 0.3
"""Many standard errors at 25 dB, and yet a detection falls this near to some target by chance
only one time in 200."""

_PANELS = {"missed": f"Targets missed, of {_TARGETS}", "false": "False detections"}


def crowd(count: int, random: np.random.Generator) -> Targets:
    """`count` targets, each uniform in position, in SNR in dB, and in phase."""
    places = uniform_places(default_window(), count, random)
    return Targets.at(places, random.uniform(*_SNR_DB, count), random)


def _trial(random: np.random.Generator, waveform: str) -> Table:
    """A detection that finds no target is false, even if it lies between two that it merges."""
    radar, targets = SimulatedRadar(waveform, default_window()), crowd(_TARGETS, random)
    samples = radar.receive(targets, random)
    rows = []
    for estimator in "peaks", "fit":
        seen = places_of(radar.detect(samples, estimator))
        found = count_found(targets.places, seen, cell_of(), _FOUND_CELLS)
        rows.append(
            {"estimator": estimator, "missed": _TARGETS - found, "false": len(seen) - found}
        )
    return rows


def _summarise(trials: Table) -> Table:
    """The mean over the frames, and the best and worst of them."""
    return [
        case
        | {"present": _TARGETS, "trials": len(rows)}
        | {
            key + suffix: float(statistic(column(rows, key)))
            for key in _PANELS
            for suffix, statistic in (("", np.mean), ("_least", np.min), ("_most", np.max))
        }
        for case, rows in groups(trials, "waveform", "estimator")
    ]


def _draw(table: Table) -> Figure:
    figure, axes = plotting.panels(1, 2, 2.6)
    for each, key in zip(axes, _PANELS, strict=True):
        plotting.bars(each, table, (key, f"{key}_least", f"{key}_most"))
        each.set_ylabel("Count in a frame")
    plotting.title_panels(axes, _PANELS.values())
    plotting.legend(figure, 3)
    return figure


_CASES = cases(waveform=LATTICE_WAVEFORMS)

EXPERIMENTS = [
    Experiment(
        name="fit-crowd",
        trial=_trial,
        full=Sweep(_CASES, 5),
        quick=Sweep(_CASES, 1),
        summarise=_summarise,
        figures={"fit-crowd": _draw},
        batch=1,
    )
]
