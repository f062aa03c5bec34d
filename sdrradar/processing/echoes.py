"""Echoes in the map's own units, as the stages of detection pass them on."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sdrradar.processing.result import Detection
from sdrradar.processing.setup import Setup
from sdrradar.units import delay_of, range_of, velocity_of

Echoes: TypeAlias = NDArray[np.void]

ECHO = np.dtype(
    [
        ("lag", float),
        ("bin", float),
        ("gain", complex),
        ("lag_error", float),
        ("bin_error", float),
        ("gain_error", float),
        # The power that noise and other echoes' sidelobes could reach at this place.
        ("background", float),
        ("ambiguous", bool),
    ]
)

NOTCH_CELLS = 0.5
"""Nothing slower is reported once static clutter has been cancelled."""

WINDOW_SLACK_CELLS = 0.5
"""How far outside the window an estimate may fall, so that a target on its edge is kept."""


def is_reportable(echoes: Echoes, setup: Setup) -> NDArray[np.bool]:
    """Which echoes lie in the window, and outside the notch that cancelling clutter leaves."""
    grid, window = setup.grid, setup.window
    delay = echoes["lag"] / grid.oversampling
    doppler = np.abs(echoes["bin"]) * grid.bin_width * setup.probe.coherent_time
    inside: NDArray[np.bool] = (
        (delay >= -WINDOW_SLACK_CELLS)
        & (delay <= window.max_delay * grid.bandwidth + WINDOW_SLACK_CELLS)
        & (doppler <= window.max_doppler * setup.probe.coherent_time + WINDOW_SLACK_CELLS)
        & (doppler >= NOTCH_CELLS * setup.clutter)
    )
    return inside


def as_detections(echoes: Echoes, noise: float, setup: Setup) -> tuple[Detection, ...]:
    """The echoes in physical units, strongest first."""
    rate, width, offset = setup.grid.sample_rate, setup.grid.bin_width, delay_of(setup.range_offset)
    ordered = echoes[np.argsort(-np.abs(echoes["gain"]), kind="stable")]
    return tuple(
        Detection(
            delay_s=lag / rate + offset,
            doppler_hz=shift * width,
            range_m=range_of(lag / rate + offset),
            velocity_mps=velocity_of(shift * width, setup.carrier),
            snr_db=10 * math.log10(max(abs(gain) ** 2 / noise, 1e-30)),
            gain=gain,
            delay_error_s=lag_error / rate,
            doppler_error_hz=bin_error * width,
            range_error_m=range_of(lag_error / rate),
            velocity_error_mps=velocity_of(bin_error * width, setup.carrier),
            gain_error=gain_error,
            ambiguous=ambiguous,
        )
        for lag, shift, gain, lag_error, bin_error, gain_error, _, ambiguous in ordered.tolist()
    )
