"""What the receiver hears while the transmitter is muted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.diagnostics.dwell import measure_dwell
from sdrradar.diagnostics.survey.occupancy import channel_offsets, floor_of, is_usable
from sdrradar.processing.result import Tone

CHANNELS = 32
"""As a survey has at fs = 2B, so that the two agree on how busy a carrier is."""

_LINE_CHANNELS = 2
"""A strong carrier keeps channels this near it busy, though it is no packet."""

_STEP_SAMPLES = 4096
"""Noise of a few steps of the converter shows neighbouring codes many times in so many samples."""


@dataclass(frozen=True)
class Noise:
    """Powers are in dB of the converter's full scale.

    Attributes:
        floor_dbfs: The noise in a sample, between packets and beside carriers.
        rounding_dbfs: That which the converter's steps alone would make: Δ²/6.
        busy: The share of the time that packets fill the busiest part of the sampled band.
        clipped: The share of the samples at full scale.
    """

    floor_dbfs: float
    rounding_dbfs: float
    dc_dbfs: float
    busy: float
    carriers: tuple[Tone, ...]
    clipped: float


def decibels(power: float) -> float:
    """Silence reads −300 dB, since JSON has no infinity."""
    return 10 * math.log10(max(power, 1e-30))


def measure_noise(stretches: Sequence[Samples], rate: float) -> Noise | None:
    """None if the samples are all the same, or too few are sound."""
    dwell = measure_dwell(stretches, CHANNELS)
    if dwell is None:
        return None
    offsets = channel_offsets(CHANNELS)
    usable = is_usable(offsets)
    floor = floor_of(dwell.quiet()[usable])
    for line in dwell.lines:
        usable &= np.abs(offsets - line.frequency) * CHANNELS > _LINE_CHANNELS
    busy, _ = dwell.split(np.full(CHANNELS, floor))
    steps = np.diff(np.unique(max(stretches, key=len)[:_STEP_SAMPLES].real))
    return Noise(
        floor_dbfs=decibels(floor),
        rounding_dbfs=decibels(float(steps.min()) ** 2 / 6 if len(steps) else 0),
        dc_dbfs=decibels(dwell.dc),
        busy=float(busy[usable].max(initial=0)),
        carriers=tuple(
            Tone(offset_hz=line.frequency * rate, level_dbfs=decibels(line.power))
            for line in dwell.lines
        ),
        clipped=dwell.clipped,
    )
