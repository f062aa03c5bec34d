"""A picture against time, in the form that `sdrradar spectrogram` saves."""

from typing import Any

import numpy as np

from sdrradar.export.spectrograms import RangeTime, Spectrogram
from sdrradar.planning.plan import Plan

from ..heatmap import decibels
from .columns import Strip


def exported(strip: Strip, plan: Plan, window: float | None) -> Spectrogram | RangeTime:
    """A copy without the gaps. With no `window` it is range, and each column is a frame's."""
    heatmap, is_filled = strip.heatmap, strip.noise > 0
    (columns, rows), noise_db = heatmap.power.shape, 10 * np.log10(strip.noise[is_filled])
    shared: dict[str, Any] = {
        "power_db": decibels(heatmap.power[is_filled]).T + noise_db,
        "time_s": heatmap.x.centres(columns)[is_filled],
        "step_s": heatmap.x.length / columns,
        "window_s": window or plan.grid.duration,
        "noise_db": float(np.median(noise_db)),
        "carrier_hz": plan.carrier,
    }
    if window is None:
        return RangeTime(range_m=heatmap.y.centres(rows), **shared)
    return Spectrogram(velocity_mps=heatmap.y.centres(rows), **shared)
