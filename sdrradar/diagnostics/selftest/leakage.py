"""The direct path's level and offsets, and how much of it the amplifiers distort."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.diagnostics.selftest.frames import Split, mean_rest
from sdrradar.diagnostics.selftest.noise import decibels

_SEEN_SHARE = 0.25
"""Distortion is stated once it is this share of the noise that is left in the mean of the frames.
That noise is known to a few percent, as holes and phase noise make it uneven."""


@dataclass(frozen=True)
class Leakage:
    """The strongest static path.

    Attributes:
        gain_db: |h|², from the DAC's full scale to the ADC's.
        level_dbfs: Its mean power over a frame.
        snr_db: |h|²E/N0: its peak over the thermal noise after a frame. None if that is unknown.
        offset_hz: The transmit oscillator's frequency less the receive one's. None if an alias on
            the probe's lattice fits as well.
        clock_ppm: How much faster the receiver samples than the transmitter.
        distortion_db: What repeats in every frame and is no static path in the window, over those
            paths. None if it does not show above the noise.
    """

    gain_db: float
    level_dbfs: float
    snr_db: float | None
    offset_hz: float | None
    clock_ppm: float
    distortion_db: float | None


def measure_leakage(
    splits: Sequence[Split], sent: Samples, rate: float, noise_dbfs: float | None
) -> Leakage:
    """From frames of the probe `sent`, at a sample rate in Hz, over that noise in a sample."""
    gain_db = decibels(float(np.median([abs(each.path.gain) ** 2 for each in splits])))
    level = gain_db + decibels(float(np.mean(np.abs(sent) ** 2)))
    cells = [each.path.offset for each in splits if each.knows_offset]
    return Leakage(
        gain_db=gain_db,
        level_dbfs=level,
        snr_db=None if noise_dbfs is None else level + decibels(len(sent)) - noise_dbfs,
        offset_hz=float(np.median(cells)) * rate / len(sent) if cells else None,
        clock_ppm=1e6 * float(np.median([each.path.slide for each in splits])) / len(sent),
        distortion_db=_distortion(splits),
    )


def _distortion(splits: Sequence[Split]) -> float | None:
    mean, departures, compared = mean_rest(splits)
    if not compared.any():
        return None
    counts = np.sum([each.valid[compared] for each in splits], axis=0)
    noise = float(np.sum(sum(np.abs(each[compared]) ** 2 for each in departures) / counts**2))
    repeated = float(np.sum(np.abs(mean[compared]) ** 2)) - noise
    static = float(np.sum(np.abs(splits[0].static[compared]) ** 2))
    return decibels(repeated / static) if repeated > _SEEN_SHARE * noise else None
