"""The paper's simulation: four targets drawn uniformly from a rectangle, and their errors."""

import numpy as np

from sdrradar.dd.grid import Window
from sdrradar.studies.framework.confidence import bootstrap, median_absolute, proportion, rms
from sdrradar.studies.framework.experiment import Row, Table, column
from sdrradar.studies.framework.pairing import count_found, paired_errors
from sdrradar.studies.framework.simulation import (
    TO_RANGE_AND_VELOCITY,
    SimulatedRadar,
    Targets,
    cell_of,
)

COUNT = 4

FOUND_CELLS = 0.5
"""An estimate finds a target if it is within half a resolution cell, and so inside its main
lobe."""

_ESTIMATORS = {
    "chirp-pair": ("strongest",),
    "chirp-two-pair": ("strongest",),
    "chirp-train": ("strongest",),
    "spread-pulsone": ("strongest",),
    "pulsone": ("strongest", "fit", "ideal-fit"),
}


def measure(targets: Targets, window: Window, noise: np.random.Generator | None) -> Table:
    """Run every waveform and estimator on the same targets, each searching only the window."""
    rows, middle = [], np.array([window.max_delay / 2, 0])
    for waveform, estimators in _ESTIMATORS.items():
        radar = SimulatedRadar(waveform, window)
        samples = radar.receive(targets, noise)
        for estimator in estimators:
            places = radar.locate(samples, estimator, COUNT)
            errors = paired_errors(targets.places, places, cell_of(), middle)
            ranges, velocities = (errors * TO_RANGE_AND_VELOCITY).T.tolist()
            rows.append(
                {
                    "waveform": waveform,
                    "estimator": estimator,
                    "range_errors_m": ranges,
                    "velocity_errors_mps": velocities,
                    "found": count_found(targets.places, places, cell_of(), FOUND_CELLS),
                }
            )
    return rows


def summarise(trials: Table) -> Row:
    """The errors of one method's trials, and the share in which it found all four."""
    row: Row = {"trials": len(trials)}
    for name, unit in ("range", "m"), ("velocity", "mps"):
        errors = column(trials, f"{name}_errors_{unit}")
        row |= bootstrap(rms, errors).named(f"{name}_rms_{unit}")
        row |= bootstrap(median_absolute, errors).named(f"{name}_median_{unit}")
    complete = sum(trial["found"] == COUNT for trial in trials)
    return row | proportion(complete, len(trials)).named("all_found")
