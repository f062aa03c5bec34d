"""A simulated radar for the experiments: one frame of known targets in, and estimates out."""

import threading
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.chain import Chain
from sdrradar.dd.grid import Grid, Window
from sdrradar.emulator.channel import Channel
from sdrradar.emulator.scene import Scene
from sdrradar.planning.grids import BANDWIDTH, CARRIER, DELAY_PERIOD, DURATION
from sdrradar.planning.plan import Plan
from sdrradar.planning.planner import make_plan
from sdrradar.probes.probe import Probe
from sdrradar.processing.frame import Frame
from sdrradar.processing.targets import Detection
from sdrradar.settings import Settings
from sdrradar.stream.radio import Tuning
from sdrradar.studies.framework.strongest_peaks import StrongestPeaks
from sdrradar.units import range_of, velocity_of

PAPER_GRID = Grid.of(BANDWIDTH, DURATION, DELAY_PERIOD)
LATTICE_WAVEFORMS = ("pulsone", "spread-pulsone", "chirp-train")
WAVEFORMS = (*LATTICE_WAVEFORMS, "chirp-pair", "chirp-two-pair")

TO_RANGE_AND_VELOCITY = np.array([range_of(1), velocity_of(1, CARRIER)])
"""Multiplies (delay in s, Doppler in Hz) to give (range in m, velocity in m/s)."""

IDEAL_MODEL_ERROR_DB = -50.0
"""The ``--model-error`` of "ideal-fit". The default allows for a real radio's distortion, and the
emulated echoes here have none."""

_NO_NOISE_DBFS = -200.0
"""The least that a scene allows, and far below the rounding of complex64 echoes of unit gain."""

_MARGIN_SAMPLES = 1024
"""Rendered on each side of the frame, besides one delay period. Correlators read past the window by
their filters' tails and the detector's border, and this is ample for both."""


@dataclass(frozen=True)
class Targets:
    """Echoes that keep their delay and Doppler through the frame, as in the paper.

    Attributes:
        places: ``[target, delay in s or Doppler in Hz]``.
        snr_db: |h|²E/N0 of each. Without noise, it is |h|² itself.
        phases_deg: The phase of each h.
    """

    places: Real
    snr_db: Real
    phases_deg: Real

    @classmethod
    def at(cls, places: Real, snr_db: Real | float, random: np.random.Generator) -> Self:
        """Targets with uniformly random phases."""
        return cls(
            places, np.broadcast_to(snr_db, len(places)), random.uniform(0, 360, len(places))
        )

    @classmethod
    def of_scene(cls, name: str) -> Self:
        """The targets of one of the paper's bundled scenes, all in phase."""
        rows = np.array([(t.delay_s, t.doppler_hz, t.snr_db) for t in Scene.load(name).targets])
        return cls(rows[:, :2], rows[:, 2], np.zeros(len(rows)))


def uniform_places(window: Window, count: int, random: np.random.Generator) -> Real:
    """``[target, delay in s or Doppler in Hz]``, drawn uniformly from the window."""
    low, high = (0, -window.max_doppler), (window.max_delay, window.max_doppler)
    return random.uniform(low, high, (count, 2))


def default_window(grid: Grid = PAPER_GRID) -> Window:
    """The radar's default of 0.9τp by ±0.4νp, which on the paper's grid is the paper's example."""
    return _default_plan("pulsone", grid).window


def cell_of(grid: Grid = PAPER_GRID) -> Real:
    """The size of a resolution cell: 1/B in s and 1/T in Hz."""
    return np.array([1 / grid.bandwidth, 1 / grid.duration])


def places_of(detections: tuple[Detection, ...]) -> Real:
    """The detections' coordinates, as ``[detection, delay in s or Doppler in Hz]``."""
    return np.array([(each.delay_s, each.doppler_hz) for each in detections]).reshape(-1, 2)


@dataclass(frozen=True)
class SimulatedRadar:
    """Renders a frame of one waveform's echoes, and estimates the targets within a window.

    The estimators are:

    - "strongest": the paper's method, which is told how many targets there are.
    - "peaks" and "fit": the radar's own, with its default settings.
    - "ideal-fit": "fit" with `IDEAL_MODEL_ERROR_DB`.
    """

    waveform: str
    window: Window
    grid: Grid = PAPER_GRID

    @property
    def probe(self) -> Probe:
        """The waveform. A spread pulsone has the default window's root, whatever the window."""
        return _default_plan(self.waveform, self.grid).probe

    @property
    def start(self) -> int:
        """The index of the frame's first sample among those that `receive` returns."""
        return self.grid.period_samples + _MARGIN_SAMPLES

    def receive(self, targets: Targets, noise: np.random.Generator | None) -> Samples:
        """One frame from the emulator, with `start` more samples on each side.

        Args:
            noise: Seeds the receiver's noise. With None there is no noise.
        """
        grid, lead = self.grid, self.start / self.grid.sample_rate
        rows = np.column_stack([targets.places, targets.snr_db, targets.phases_deg])
        keys = ("delay_s", "doppler_hz", "snr_db" if noise else "gain_db", "phase_deg")
        tables: dict[str, Any] = {
            "target": [dict(zip(keys, row, strict=True)) for row in rows.tolist()],
            # A latency puts the end of the previous frame into the leading margin.
            "faults": {"latency_s": lead},
        }
        scene = Scene.model_validate(tables if noise else tables | {"noise_dbfs": _NO_NOISE_DBFS})
        seed = int(noise.integers(2**63)) if noise else 0
        tuning = Tuning(grid.sample_rate, CARRIER)
        channel = Channel(scene, tuning, self.probe.frame, (seed, 0), -grid.duration / 2 - lead)
        samples = np.empty(grid.frame_samples + 2 * self.start, np.complex64)
        channel.render(0, 0.0, samples)
        return samples

    def detect(
        self, samples: Samples, estimator: str, pfa: float | None = None
    ) -> tuple[Detection, ...]:
        """The detections of the radar's own processing, strongest first."""
        chain = _chain(self, estimator, pfa, threading.get_ident())
        own = samples[self.start + chain.span.start : self.start + chain.span.stop]
        return chain(Frame.whole(own, chain.span)).detections

    def locate(self, samples: Samples, estimator: str, count: int) -> Real:
        """The places of the strongest `count` echoes that an estimator finds. It may find fewer."""
        if estimator == "strongest":
            return _strongest(self, threading.get_ident())(samples, self.start)[:count]
        return places_of(self.detect(samples, estimator)[:count])


@lru_cache(maxsize=16)
def _default_plan(waveform: str, grid: Grid) -> Plan:
    settings = {
        "waveform": waveform,
        "bandwidth": grid.bandwidth,
        "duration": grid.duration,
        "delay_period": grid.delay_period,
        "sample_rate": grid.sample_rate,
    }
    return make_plan(Settings.model_validate(settings))


# Chains keep scratch buffers, so each thread of a Dask worker has its own.
@lru_cache(maxsize=64)
def _chain(radar: SimulatedRadar, estimator: str, pfa: float | None, thread: int) -> Chain:
    plan = _default_plan(radar.waveform, radar.grid)
    changes: dict[str, object] = {"pfa": pfa or plan.settings.pfa}
    if estimator == "peaks":
        changes["estimator"] = "peaks"
    elif estimator == "ideal-fit":
        changes["model_error"] = IDEAL_MODEL_ERROR_DB
    return Chain(
        replace(plan, window=radar.window, settings=plan.settings.model_copy(update=changes))
    )


@lru_cache(maxsize=64)
def _strongest(radar: SimulatedRadar, thread: int) -> StrongestPeaks:
    return StrongestPeaks(radar.probe, radar.window)
