"""The cross-ambiguities of the paper's four scenes, with targets, ghosts and peaks marked."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from scipy.interpolate import RectBivariateSpline

from sdrradar.arrays import Real, Samples
from sdrradar.dd.grid import Window
from sdrradar.probes.chirp_pairs import ChirpPairs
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
from sdrradar.studies.framework.simulation import SimulatedRadar, Targets
from sdrradar.studies.framework.strongest_peaks import correlators_of, intersection

_WINDOW = Window(6e-6, 1400.0)
"""Holds all four scenes, and the ghosts of the first chirp pair."""

_PIXELS = 300
"""Along each side of a panel: smooth at the size at which it is printed."""

_SIDELOBE_DB = -30.0
"""Peaks below this are the sidelobes of the frame's cut at ±T/2, and are not marked."""

_MARKS: dict[str, dict[str, Any]] = {
    "target": {"label": "Target", "marker": "o", "markersize": 8, "color": "#00c8ff"},
    "ghost": {
        "label": "Ghost of the first pair",
        "marker": "s",
        "markersize": 6,
        "color": "#ff3030",
    },
    "peak": {"label": "Strongest peaks", "marker": "+", "markersize": 6, "color": "#30e030"},
}


@dataclass(frozen=True)
class _Panel:
    """One heat map.

    Attributes:
        view: The least and most delay in µs, and then Doppler in Hz.
        phases_deg: Of the targets' gains. The paper gives none.
        intersects: Show the `intersection` of the chirps' maps, in place of their mean.
    """

    title: str
    waveform: str
    scene: str
    view: tuple[float, float, float, float]
    phases_deg: tuple[float, ...] | None = None
    intersects: bool = False


_FOUR_VIEW, _THREE_VIEW = (0, 6, -1400, 600), (0, 1.55, -410, -100)
_CHIRP_PANELS = {
    "one-pair-one": _Panel("One pair, one target", "chirp-pair", "paper-one", (0, 3, -850, 150)),
    "one-pair-four": _Panel("One pair, four targets", "chirp-pair", "paper-four", _FOUR_VIEW),
    "two-pairs-four": _Panel("Two pairs, four targets", "chirp-two-pair", "paper-four", _FOUR_VIEW),
    "two-pairs-common": _Panel(
        "Two pairs: geometric mean", "chirp-two-pair", "paper-four", _FOUR_VIEW, intersects=True
    ),
}
_PULSONE_PANELS = {
    "three-in-phase": _Panel("Three targets, in phase", "pulsone", "paper-three", _THREE_VIEW),
    "three-opposed": _Panel(
        "The same, one inverted", "pulsone", "paper-three", _THREE_VIEW, (180, 0, 0)
    ),
    "unresolvable": _Panel(
        "Four targets, in phase", "pulsone", "paper-unresolvable", (-0.45, 1.1, -160, 150)
    ),
}
_PANELS = _CHIRP_PANELS | _PULSONE_PANELS


def ghosts_of(places: Real, slope: float) -> Real:
    """Where one target's ridge of this slope in Hz/s crosses another's of the opposite slope."""
    delays, dopplers = places.T
    rising, falling = delays - dopplers / slope, delays + dopplers / slope
    crossings = [
        ((rising[i] + falling[j]) / 2, slope * (falling[j] - rising[i]) / 2)
        for i, j in itertools.permutations(range(len(places)), 2)
    ]
    return np.array(crossings).reshape(-1, 2)


class _Surface:
    """A panel's map, interpolated by splines, with the strongest target scaled to unit gain.

    The map is computed past the window, since a panel may show negative delays and a spline is poor
    near its ends.
    """

    def __init__(self, panel: _Panel) -> None:
        self.radar, self.targets = (
            SimulatedRadar(panel.waveform, _WINDOW),
            Targets.of_scene(panel.scene),
        )
        self.targets = replace(self.targets, snr_db=self.targets.snr_db - self.targets.snr_db.max())
        if panel.phases_deg:
            self.targets = replace(self.targets, phases_deg=np.array(panel.phases_deg))
        self.samples: Samples = self.radar.receive(self.targets, None)
        grid = self.radar.grid
        region = _WINDOW.region(grid).widened(12, 12)
        axes = np.array(region.bins) * grid.bin_width, np.array(region.lags) / grid.sample_rate
        maps = [
            each(self.samples, self.radar.start)
            for each in correlators_of(self.radar.probe, region)
        ]
        # The complex map is band-limited, and so can be interpolated. Its magnitude is not.
        self._splines = [
            [RectBivariateSpline(*axes, part, kx=5, ky=5) for part in (each.real, each.imag)]
            for each in maps
        ]

    def __call__(self, delays: Real, dopplers: Real, *, grid: bool = False) -> Real:
        """|A| of each of the probe's parts, at these places or on the grid of them."""
        at = (dopplers, delays)
        parts = [[f(*at) if grid else f.ev(*at) for f in pair] for pair in self._splines]
        magnitudes: Real = np.linalg.norm(np.array(parts), axis=1)
        return magnitudes


_surface = lru_cache(maxsize=len(_PANELS))(_Surface)


def _trial(random: np.random.Generator, panel: str) -> Table:
    """A row for each target, ghost and peak, with the level of the searched map at its position."""
    surface = _surface(_PANELS[panel])
    probe, places = surface.radar.probe, surface.targets.places
    marks = {"target": places}
    if isinstance(probe, ChirpPairs):
        marks["ghost"] = ghosts_of(places, probe.chirplets[0].ridge_slope)
    if _PANELS[panel].intersects or not isinstance(probe, ChirpPairs):
        marks["peak"] = surface.radar.locate(surface.samples, "strongest", len(places))
    rows = []
    for mark, spots in marks.items():
        levels = 20 * np.log10(intersection(surface(*spots.T)))
        rows += [
            {"mark": mark, "delay_s": delay, "doppler_hz": doppler, "level_db": level}
            for (delay, doppler), level in zip(spots.tolist(), levels.tolist(), strict=True)
            if mark != "peak" or level > _SIDELOBE_DB
        ]
    return rows


def _draw_panel(axes: Axes, panel: _Panel, marks: Table) -> AxesImage:
    delays, dopplers = np.linspace(*panel.view[:2], _PIXELS), np.linspace(*panel.view[2:], _PIXELS)
    parts = _surface(panel)(1e-6 * delays, dopplers, grid=True)
    level = intersection(parts) if panel.intersects else parts.mean(axis=0)
    image = axes.imshow(
        level / level.max(), "gray_r", aspect="auto", vmin=0, origin="lower", extent=panel.view
    )
    for kind, rows in groups(marks, "mark"):
        spots = 1e6 * column(rows, "delay_s"), column(rows, "doppler_hz")
        axes.plot(*spots, linestyle="", fillstyle="none", mew=1.1, **_MARKS[kind["mark"]])
    axes.set(xlabel="Delay (µs)", xlim=panel.view[:2], ylim=panel.view[2:])
    axes.grid(False)
    return image


def _draw(names: Sequence[str], rows: int, height: float, table: Table) -> Figure:
    figure, axes = plotting.panels(rows, len(names) // rows, height)
    for each, name in zip(axes, names, strict=True):
        image = _draw_panel(each, _PANELS[name], where(table, panel=name))
    for each in axes[:: len(names) // rows]:
        each.set_ylabel("Doppler (Hz)")
    plotting.title_panels(axes, (_PANELS[name].title for name in names))
    plotting.legend(figure, 3)
    figure.colorbar(image, ax=axes, label="|A| over its highest", aspect=20 * rows, pad=0.02)
    return figure


_SWEEP = Sweep(cases(panel=_PANELS), None)

EXPERIMENTS = [
    Experiment(
        name="maps",
        trial=_trial,
        full=_SWEEP,
        quick=_SWEEP,
        figures={
            "maps-chirps": partial(_draw, list(_CHIRP_PANELS), 2, 5.6),
            "maps-pulsone": partial(_draw, list(_PULSONE_PANELS), 1, 2.6),
        },
    )
]
