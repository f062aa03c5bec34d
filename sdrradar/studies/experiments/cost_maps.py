"""The CPU time of a map of the default window, against BT, on grids with M = N.

One trial times every method at every size, so that its ratios come from one machine and moment. CPU
times are the only results of any study that the seed does not fix.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from sdrradar.arrays import Complex
from sdrradar.dd.ambiguity import cross_ambiguity, dd_cross_ambiguity
from sdrradar.dd.grid import Grid
from sdrradar.planning.grids import BANDWIDTH
from sdrradar.planning.planner import make_probe
from sdrradar.studies.framework import plotting
from sdrradar.studies.framework.experiment import Experiment, Sweep, Table, column, groups
from sdrradar.studies.framework.simulation import default_window

_LEAST_SECONDS = 0.02
"""Calls are repeated for this long, so that the clock's resolution and overhead are negligible."""

_SLOPE_SIZES = 3
"""The exponent comes from this many of the largest sizes, where overheads matter least."""

_FAST = {"fast-dd": "pulsone", "fast-spread": "spread-pulsone", "batches": "chirp-pair"}
_STYLES = {
    "time-domain": ("Time-domain sum", "black", "x"),
    "dense-dd": ("Dense DD sum", "0.5", "+"),
    "fast-dd": ("Pulsone, fast DD", plotting.COLOURS["pulsone"], "o"),
    "fast-spread": ("Spread pulsone, fast", plotting.COLOURS["spread-pulsone"], "s"),
    "batches": ("One chirp pair, in batches", plotting.COLOURS["chirp-pair"], "^"),
}


def methods(
    side: int, random: np.random.Generator, with_sums: bool
) -> Iterator[tuple[str, Callable[[], Complex]]]:
    """Each way to map the same samples, ready to call. The two defining sums use the pulsone."""
    grid = Grid.of(BANDWIDTH, side**2 / BANDWIDTH, side / BANDWIDTH)
    window, start = default_window(grid), grid.period_samples
    region = window.region(grid)
    count = grid.frame_samples + 3 * start
    samples = random.standard_normal(2 * count, np.float32).view(np.complex64)
    for name, waveform in _FAST.items():
        correlate = partial(make_probe(waveform, grid, window).correlator(region), samples, start)
        correlate()  # The first call loads compiled code and touches the buffers.
        yield name, correlate
    if with_sums:
        operands = samples[start:], make_probe("pulsone", grid, window).frame
        yield "time-domain", partial(cross_ambiguity, *operands, region.lags, region.bins)
        yield "dense-dd", partial(dd_cross_ambiguity, *operands, start, region.lags, region.bins)


def cpu_seconds(function: Callable[[], object]) -> float:
    """This thread's CPU time for one call, averaged over enough calls to measure."""
    began, calls = time.thread_time(), 0
    while (spent := time.thread_time() - began) < _LEAST_SECONDS:
        function()
        calls += 1
    return spent / calls


def _trial(random: np.random.Generator, sides: list[int], largest_sum: int) -> Table:
    rows = []
    for side in sides:
        seconds = {name: cpu_seconds(f) for name, f in methods(side, random, side <= largest_sum)}
        rows += [
            {"method": name, "bt": side**2, "cpu_s": spent, "ratio": spent / seconds["fast-dd"]}
            for name, spent in seconds.items()
        ]
    return rows


def _summarise(trials: Table) -> Table:
    """Medians over the trials. `exponent` is the method's p in time ∝ (BT)ᵖ."""
    table = []
    for _, timings in groups(trials, "method"):
        sizes = [
            case
            | {
                "trials": len(rows),
                "cpu_s": float(np.median(column(rows, "cpu_s"))),
                "cpu_s_least": float(column(rows, "cpu_s").min()),
                "cpu_s_most": float(column(rows, "cpu_s").max()),
                "over_fast_dd": float(np.median(column(rows, "ratio"))),
            }
            for case, rows in groups(timings, "method", "bt")
        ]
        bt, seconds = (np.log(column(sizes[-_SLOPE_SIZES:], key)) for key in ("bt", "cpu_s"))
        table += [row | {"exponent": float(np.polyfit(bt, seconds, 1)[0])} for row in sizes]
    return table


def _draw(table: Table) -> Figure:
    figure, axes = plotting.panels(1, 2, 3.4)
    for method, rows in groups(table, "method"):
        name, colour, marker = _STYLES[method["method"]]
        bt, label = column(rows, "bt"), f"{name}: $(BT)^{{{rows[0]['exponent']:.2f}}}$"
        axes[0].loglog(bt, column(rows, "cpu_s"), color=colour, marker=marker, label=label)
        axes[0].vlines(bt, column(rows, "cpu_s_least"), column(rows, "cpu_s_most"), colour)
        axes[1].loglog(bt, column(rows, "over_fast_dd"), color=colour, marker=marker)
    axes[0].set(xlabel="BT", ylabel="CPU time (s)")
    axes[1].set(xlabel="BT", ylabel="Ratio of CPU times")
    plotting.title_panels(axes, ("One map", "Relative to the pulsone's fast DD method"))
    plotting.legend(figure, 3)
    return figure


EXPERIMENTS = [
    Experiment(
        name="cost",
        trial=_trial,
        full=Sweep([{"sides": [16, 32, 64, 96, 128, 256, 512, 1024], "largest_sum": 128}], 3),
        quick=Sweep([{"sides": [16, 32, 48, 128], "largest_sum": 48}], 1),
        summarise=_summarise,
        figures={"cost": _draw},
        batch=1,
    )
]
