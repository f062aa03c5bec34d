"""Range and velocity error over the paper's six rectangles, without noise.

The paper does not give the gains in this simulation. So it is run with equal ones, and with the
|h| ∝ 1/τ of the paper's heat maps.
"""

import numpy as np
from matplotlib.figure import Figure

from sdrradar.dd.grid import Window
from sdrradar.studies.experiments import four_targets
from sdrradar.studies.framework import plotting
from sdrradar.studies.framework.experiment import Experiment, Sweep, Table, cases, groups, where
from sdrradar.studies.framework.simulation import Targets, uniform_places

_GAINS = {"equal": "equal gains", "1/delay": "gains as 1/τ"}
_PANELS = {
    "range_rms_m": ("Range", "RMS error (m)"),
    "velocity_rms_mps": ("Velocity", "RMS error (m/s)"),
    "all_found": ("All four found", "Share of trials"),
}


def window_of(rectangle: int) -> Window:
    """Ωᵢ, which reaches 7 − i µs and ±200(7 − i) Hz."""
    return Window((7 - rectangle) * 1e-6, (7 - rectangle) * 200.0)


def _trial(random: np.random.Generator, gains: str, rectangle: int) -> Table:
    window = window_of(rectangle)
    places = uniform_places(window, four_targets.COUNT, random)
    levels = 0.0 if gains == "equal" else 20 * np.log10(places[:, 0].min() / places[:, 0])
    return four_targets.measure(Targets.at(places, levels, random), window, None)


def _summarise(trials: Table) -> Table:
    keys = ("gains", "rectangle", "waveform", "estimator")
    return [case | four_targets.summarise(rows) for case, rows in groups(trials, *keys)]


def _draw(table: Table) -> Figure:
    figure, axes = plotting.panels(2, 3, 5.6, sharex=True)
    shown = [(gains, key) for gains in _GAINS for key in _PANELS]
    for each, (gains, key) in zip(axes, shown, strict=True):
        plotting.curves(each, where(table, gains=gains), "rectangle", key, dodge=0.04)
        each.set_xticks(range(1, 7), [f"$\\Omega_{i}$" for i in range(1, 7)])
        each.set(ylabel=_PANELS[key][1], ylim=(-0.03 * each.get_ylim()[1], None))
    for each in axes[3:]:
        each.set_xlabel("Rectangle, largest first")
    plotting.title_panels(axes, (f"{_PANELS[key][0]}, {_GAINS[gains]}" for gains, key in shown))
    plotting.legend(figure, 3)
    return figure


_CASES = cases(gains=_GAINS, rectangle=range(1, 7))

EXPERIMENTS = [
    Experiment(
        name="rectangles",
        trial=_trial,
        full=Sweep(_CASES, 300),
        quick=Sweep(_CASES, 3),
        summarise=_summarise,
        figures={"rectangles": _draw},
    )
]
