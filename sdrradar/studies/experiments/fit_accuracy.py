"""One target's errors against the Cramér-Rao bound, and against those that the fit reports."""

import numpy as np
from matplotlib.figure import Figure

from sdrradar.arrays import Real
from sdrradar.dd.grid import Window
from sdrradar.studies.framework import plotting
from sdrradar.studies.framework.confidence import bootstrap, rms
from sdrradar.studies.framework.experiment import Experiment, Sweep, Table, cases, column, groups
from sdrradar.studies.framework.pairing import paired_errors
from sdrradar.studies.framework.simulation import (
    LATTICE_WAVEFORMS,
    SimulatedRadar,
    Targets,
    cell_of,
    places_of,
    uniform_places,
)
from sdrradar.studies.framework.theory import cramer_rao

_WINDOW = Window(3e-6, 600.0)
"""The window of the `snr` study, so that their errors can be compared. A small one is also
quick."""

_AXES = ("delay", "doppler")
_PANELS = {
    "delay_over_bound": "Delay: RMS error over the bound",
    "doppler_over_bound": "Doppler: RMS error over the bound",
    "delay_reported_over_real": "Delay: reported error over real",
    "doppler_reported_over_real": "Doppler: reported error over real",
}


def _trial(random: np.random.Generator, waveform: str, snr_db: float) -> Table:
    """The strongest detection is the estimate. With none, it is the middle of the window."""
    radar, places = SimulatedRadar(waveform, _WINDOW), uniform_places(_WINDOW, 1, random)
    seen = radar.detect(radar.receive(Targets.at(places, snr_db, random), random), "fit")
    middle = np.array([_WINDOW.max_delay / 2, 0])
    errors = paired_errors(places, places_of(seen[:1]), cell_of(), middle)[0]
    reported = [seen[0].delay_error_s, seen[0].doppler_error_hz] if seen else [0.0, 0.0]
    return [{"estimator": "fit", "count": len(seen), "real": errors.tolist(), "reported": reported}]


def _reported_over_real(pairs: Real) -> Real:
    return rms(pairs[..., 0]) / rms(pairs[..., 1])


def _summarise(trials: Table) -> Table:
    table = []
    for case, rows in groups(trials, "waveform", "estimator", "snr_db"):
        probe = SimulatedRadar(case["waveform"], _WINDOW).probe
        bounds = cramer_rao(probe.frame, probe.grid.sample_rate, case["snr_db"])
        row = case | {"trials": len(rows), "wrong_count": sum(each["count"] != 1 for each in rows)}
        for n, (axis, unit) in enumerate(zip(_AXES, ("s", "hz"), strict=True)):
            real, reported = column(rows, "real")[:, n], column(rows, "reported")[:, n]
            row |= {f"{axis}_bound_{unit}": float(bounds[n])}
            row |= bootstrap(rms, real / bounds[n]).named(f"{axis}_over_bound")
            pairs = np.column_stack([reported, real])
            row |= bootstrap(_reported_over_real, pairs).named(f"{axis}_reported_over_real")
        table.append(row)
    return table


def _draw(table: Table) -> Figure:
    figure, axes = plotting.panels(2, 2, 4.2, sharex=True, sharey=True)
    for each, key in zip(axes, _PANELS, strict=True):
        plotting.curves(each, table, "snr_db", key, dodge=0.4)
        each.axhline(1, **plotting.THEORY)
    low, high = axes[0].get_ylim()
    axes[0].set_ylim(min(low, 0.8), max(high, 1.2))
    for each in axes[::2]:
        each.set_ylabel("Ratio")
    for each in axes[2:]:
        each.set_xlabel("SNR (dB)")
    plotting.title_panels(axes, _PANELS.values())
    plotting.legend(figure, 3)
    return figure


_CASES = cases(waveform=LATTICE_WAVEFORMS, snr_db=(20, 30, 40, 50))

EXPERIMENTS = [
    Experiment(
        name="fit-accuracy",
        trial=_trial,
        full=Sweep(_CASES, 600),
        quick=Sweep(_CASES, 12),
        summarise=_summarise,
        figures={"fit-accuracy": _draw},
        batch=50,
    )
]
