"""The studies by name. Each is a module here with `EXPERIMENTS`, loaded only when it is run."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sdrradar.studies.experiment import Experiment

STUDIES = {
    "maps": "The paper's heat maps, and each probe's PAPR and lobe widths.",
    "rectangles": "Error of four targets in six shrinking rectangles, without noise.",
    "snr": "Error of four targets against SNR.",
    "cost": "CPU time of the map against BT, and of the fit against targets.",
    "capacity": "Targets resolved against targets present.",
    "detection": "Probability of detection and of false alarm against theory.",
    "fit": "The joint fit: within a cell, against the bound, and in a crowd.",
}


def experiments_of(name: str) -> list["Experiment"]:
    """The experiments of one study, or of every study for ``all``."""
    return [
        experiment
        for study in (STUDIES if name == "all" else [name])
        for experiment in importlib.import_module(f"sdrradar.studies.{study}").EXPERIMENTS
    ]
