"""Range and velocity error against SNR, for four equal targets in 3 µs by ±600 Hz."""

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

from sdrradar.dd.grid import Window
from sdrradar.studies.experiments import four_targets
from sdrradar.studies.framework import plotting
from sdrradar.studies.framework.experiment import (
    Experiment,
    Sweep,
    Table,
    cases,
    column,
    groups,
    where,
)
from sdrradar.studies.framework.simulation import (
    TO_RANGE_AND_VELOCITY,
    SimulatedRadar,
    Targets,
    uniform_places,
)
from sdrradar.studies.framework.theory import cramer_rao

_WINDOW = Window(3e-6, 600.0)

_NORMAL_MEDIAN_ABSOLUTE = float(ndtri(0.75))
"""The median of |x| for a unit normal x. It turns the bound on the rms into one on the median."""


def _trial(random: np.random.Generator, snr_db: float) -> Table:
    places = uniform_places(_WINDOW, four_targets.COUNT, random)
    return four_targets.measure(Targets.at(places, snr_db, random), _WINDOW, random)


def _summarise(trials: Table) -> Table:
    """The bound is that of a lone target, for a receiver that is coherent over the whole frame."""
    table = []
    for case, rows in groups(trials, "snr_db", "waveform", "estimator"):
        probe = SimulatedRadar(case["waveform"], _WINDOW).probe
        bound = cramer_rao(probe.frame, probe.grid.sample_rate, case["snr_db"])
        distance, velocity = (bound * TO_RANGE_AND_VELOCITY).tolist()
        bounds = {"range_bound_m": distance, "velocity_bound_mps": velocity}
        table.append(case | four_targets.summarise(rows) | bounds)
    return table


def _draw(table: Table) -> Figure:
    figure, axes = plotting.panels(2, 2, 5.8, sharex=True)
    pulsone = where(table, waveform="pulsone", estimator="strongest")
    shown = [
        (statistic, title, scale, quantity, unit)
        for statistic, title, scale in (
            ("rms", "RMS", 1),
            ("median", "Median", _NORMAL_MEDIAN_ABSOLUTE),
        )
        for quantity, unit in (("range", "m"), ("velocity", "mps"))
    ]
    for each, (statistic, title, scale, quantity, unit) in zip(axes, shown, strict=True):
        plotting.curves(each, table, "snr_db", f"{quantity}_{statistic}_{unit}", dodge=0.2)
        bound = scale * column(pulsone, f"{quantity}_bound_{unit}")
        label = "Cramér-Rao bound, lone target"
        each.plot(column(pulsone, "snr_db"), bound, label=label, **plotting.THEORY)
        each.set(yscale="log", ylabel=f"{title} error ({unit.replace('mps', 'm/s')})")
    for each in axes[2:]:
        each.set_xlabel("SNR of each target (dB)")
    plotting.title_panels(axes, (f"{title} {quantity} error" for _, title, _, quantity, _ in shown))
    plotting.legend(figure, 3)
    return figure


EXPERIMENTS = [
    Experiment(
        name="snr",
        trial=_trial,
        full=Sweep(cases(snr_db=(0, 5, 10, 15, 20, 30, 40, 50)), 300),
        quick=Sweep(cases(snr_db=(0, 10, 20, 30, 50)), 6),
        summarise=_summarise,
        figures={"snr": _draw},
    )
]
