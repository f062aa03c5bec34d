"""From the samples that a self-test kept to its figures."""

from dataclasses import dataclass

import numpy as np

from sdrradar.diagnostics.selftest.frames import split_frames
from sdrradar.diagnostics.selftest.image import Image, measure_images
from sdrradar.diagnostics.selftest.leakage import Leakage, measure_leakage
from sdrradar.diagnostics.selftest.noise import Noise, measure_noise
from sdrradar.diagnostics.selftest.phase_noise import PhaseNoise, measure_phase_noise
from sdrradar.diagnostics.selftest.procedure import Procedure, Rate
from sdrradar.diagnostics.selftest.response import FrequencyResponse, measure_response
from sdrradar.processing.cleaning.levels import measure_levels, zero_invalid
from sdrradar.processing.result import Levels

LEAST_LOCKED = 2
"""Frames. It takes two to tell noise from distortion."""


@dataclass
class Figures:
    """Each is None or empty until it is measured, and stays so if it cannot be.

    Attributes:
        levels: Of the samples that were kept while transmitting.
        locked: How many of their frames locked.
        unlocked: The `Lock.reason` of each that did not.
    """

    rate: Rate | None = None
    noise: Noise | None = None
    levels: Levels | None = None
    locked: int = 0
    unlocked: tuple[str, ...] = ()
    leakage: Leakage | None = None
    phase_noise: PhaseNoise | None = None
    images: tuple[Image, ...] = ()
    response: FrequencyResponse | None = None

    def measure(self, procedure: Procedure) -> None:
        """Fill in all that the procedure's samples allow, however far it got."""
        grid, sent = procedure.plan.grid, procedure.plan.probe.frame
        rate, stretches = grid.sample_rate, procedure.stretches()
        self.rate = procedure.rate
        if procedure.muted:
            self.noise = measure_noise(procedure.muted.stretches, rate)
        if not stretches:
            return
        samples = np.concatenate(stretches)
        invalid = zero_invalid(samples[None])
        self.levels = measure_levels(samples, 0 if invalid is None else int(invalid.sum()))
        splits, reasons = split_frames(procedure.pipeline, stretches, procedure.frames)
        self.locked, self.unlocked = len(splits), tuple(reasons)
        if len(splits) < LEAST_LOCKED:
            return
        floor = self.noise.floor_dbfs if self.noise else None
        self.leakage = measure_leakage(splits, sent, rate, floor)
        self.phase_noise = measure_phase_noise(splits, rate, grid.bandwidth)
        self.images = measure_images(splits)
        self.response = measure_response(splits, sent, rate, grid.bandwidth)
