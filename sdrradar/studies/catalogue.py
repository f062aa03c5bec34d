"""The studies by name. Their modules are imported only when run, so that `--help` is quick."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sdrradar.studies.framework.experiment import Experiment

STUDIES = {
    "maps": "The paper's heat maps, and each probe's PAPR and lobe widths.",
    "rectangles": "Error of four targets in six shrinking rectangles, without noise.",
    "snr": "Error of four targets against SNR.",
    "cost": "CPU time of the map against BT, and of the fit against targets.",
    "capacity": "Targets resolved against targets present.",
    "detection": "Probability of detection and of false alarm against theory.",
    "fit": "The joint fit: within a cell, against the bound, and in a crowd.",
}

_MODULES = {
    "maps": ("heat_maps", "self_ambiguity"),
    "rectangles": ("rectangles",),
    "snr": ("snr",),
    "cost": ("cost_maps", "cost_fit"),
    "capacity": ("capacity",),
    "detection": ("detection",),
    "fit": ("fit_resolution", "fit_accuracy", "fit_crowd"),
}
"""The modules of `experiments` that make up each study. Each has a list of `EXPERIMENTS`."""


def experiments_of(name: str) -> list["Experiment"]:
    """The experiments of one study, or of every study for ``all``."""
    return [
        experiment
        for study in (STUDIES if name == "all" else [name])
        for module in _MODULES[study]
        for experiment in importlib.import_module(f"{__package__}.experiments.{module}").EXPERIMENTS
    ]
