"""Each probe's PAPR and main lobe, and the lattices of the three that have one."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from scipy.ndimage import maximum_filter
from scipy.optimize import brentq

from sdrradar.arrays import Real
from sdrradar.dd.grid import Region
from sdrradar.probes.probe import Probe
from sdrradar.studies.framework import plotting
from sdrradar.studies.framework.experiment import Experiment, Sweep, Table, cases
from sdrradar.studies.framework.simulation import (
    LATTICE_WAVEFORMS,
    PAPER_GRID,
    WAVEFORMS,
    SimulatedRadar,
    default_window,
)
from sdrradar.studies.framework.strongest_peaks import parts_of

_WIDEST_CELLS = 8.0
"""Brackets the search for a half-power point. The widest lobe's is at 3.7 cells."""

_FLOOR_DB = -40.0
"""The bottom of the grey scale. Lattice points are near 0 dB, and lower levels would only add
haze."""

_REGION = Region(range(-1000, 1000), range(-500, 500))
"""±125 µs by ±12.5 kHz on the paper's grid: 1.25 periods, which shows the nearest lattice
points."""

_PIXELS = 200
"""Along each side of a panel. It must divide both sides of the region."""

_DOT_PIXELS = 3
"""A lobe is smaller than a pixel, so the picture shows the highest sample within this radius."""


def _half_power_width(power: Real, positions: Real) -> float:
    """The width in cells of the Fourier transform of a power density, at positions in 1/cell."""

    def excess(cells: float) -> float:
        response = np.sum(power * np.exp(2j * np.pi * cells * positions)) / power.sum()
        return float(abs(response) ** 2 - 0.5)

    return 2 * float(brentq(excess, 0, _WIDEST_CELLS, xtol=1e-4))


def _trial(random: np.random.Generator, waveform: str) -> Table:
    """The widths are those of the cuts A(τ, 0) and A(0, ν), for each chirp of a pair."""
    probe, count = SimulatedRadar(waveform, default_window()).probe, PAPER_GRID.frame_samples
    frequencies, times = np.fft.fftfreq(count) * PAPER_GRID.oversampling, np.arange(count) / count
    power = np.abs(probe.frame.astype(complex)) ** 2
    return [
        {
            "part": n,
            "papr_db": 10 * math.log10(power.max() / power.mean()),
            "delay_width_cells": _half_power_width(np.abs(np.fft.fft(part)) ** 2, frequencies),
            "doppler_width_cells": _half_power_width(np.abs(part) ** 2, times),
        }
        for n, part in enumerate(parts_of(probe))
    ]


def _self_ambiguity_db(probe: Probe) -> Real:
    correlator = probe.correlator(_REGION)
    span = correlator.span
    magnitude = np.abs(correlator(probe.frame.take(span, mode="wrap"), -span.start))
    pixels = magnitude.reshape(_PIXELS, len(magnitude) // _PIXELS, _PIXELS, -1).max(axis=(1, 3))
    offsets = np.arange(-_DOT_PIXELS, _DOT_PIXELS + 1)
    dots = maximum_filter(pixels, footprint=np.hypot.outer(offsets, offsets) < _DOT_PIXELS + 0.5)
    level: Real = 20 * np.log10(np.maximum(dots, 10 ** (_FLOOR_DB / 20)))
    return level


def _draw(table: Table) -> Figure:
    figure, axes = plotting.panels(1, 3, 2.7, sharey=True)
    bins, lags = _REGION.bins, _REGION.lags
    window, micro, kilo = default_window(), 1e6 / PAPER_GRID.sample_rate, PAPER_GRID.bin_width / 1e3
    extent = lags.start * micro, lags.stop * micro, bins.start * kilo, bins.stop * kilo
    for each, waveform in zip(axes, LATTICE_WAVEFORMS, strict=True):
        level = _self_ambiguity_db(SimulatedRadar(waveform, window).probe)
        image = each.imshow(
            level, "gray_r", aspect="auto", vmin=_FLOOR_DB, vmax=0, origin="lower", extent=extent
        )
        width, reach = 1e6 * window.max_delay, window.max_doppler / 1e3
        label = f"The window: {width:g} µs by ±{reach:g} kHz"
        each.add_patch(Rectangle((0, -reach), width, 2 * reach, fill=False, ec="red", label=label))
        each.set_xlabel("Delay (µs)")
        each.grid(False)
    axes[0].set_ylabel("Doppler (kHz)")
    plotting.title_panels(axes, (plotting.WAVEFORM_NAMES[each] for each in LATTICE_WAVEFORMS))
    plotting.legend(figure, 1)
    figure.colorbar(image, ax=axes, label="Highest $|A|^2$ nearby (dB)", pad=0.02)
    return figure


_SWEEP = Sweep(cases(waveform=WAVEFORMS), None)

EXPERIMENTS = [
    Experiment(
        name="probes", trial=_trial, full=_SWEEP, quick=_SWEEP, figures={"maps-lattices": _draw}
    )
]
