"""From lags and bins to metres and metres a second."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.processing.detection.sway import is_swaying
from sdrradar.processing.echoes import ECHO
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.map import Map
from sdrradar.processing.search import Search
from sdrradar.processing.targets import Detection
from sdrradar.units import delay_of, range_of, velocity_of


@dataclass(frozen=True)
class Report:
    """Sets a frame's `detections`: its echoes that lie in the window, strongest first."""

    search: Search
    span = range(0)

    def __call__(self, frame: Frame) -> Frame:
        search, echoes = self.search, frame.echoes
        echoes = echoes[search.is_reportable(echoes)]
        echoes = echoes[np.argsort(-np.abs(echoes["gain"]), kind="stable")]
        if frame.response:
            echoes["lag_error"] = np.hypot(echoes["lag_error"], frame.response.zero_error)
        swaying = np.zeros(len(echoes), bool)
        # A chirp pair's map has ridges on both sides of every echo.
        has_lobes = search.coherent_time >= search.grid.duration
        if search.notched and has_lobes and frame.ambiguity is not None:
            swaying = is_swaying(echoes, frame.ambiguity, search.window.region(search.grid))
        rows = (dict(zip(ECHO.names or (), row, strict=True)) for row in echoes.tolist())
        detections = (
            self._detection(row, flag, frame.noise.power)
            for row, flag in zip(rows, swaying.tolist(), strict=True)
        )
        return replace(frame, detections=tuple(detections))

    def _detection(self, echo: dict[str, Any], swaying: bool, noise: float) -> Detection:
        search, grid = self.search, self.search.grid
        metres, mps = range_of(1, search.speed), velocity_of(1, search.carrier, search.speed)
        delay = echo["lag"] / grid.sample_rate + delay_of(search.range_offset, search.speed)
        delay_error = echo["lag_error"] / grid.sample_rate
        doppler, doppler_error = echo["bin"] * grid.bin_width, echo["bin_error"] * grid.bin_width
        angle, angle_error = (
            _angle(echo["sine"], echo["sine_error"]) if search.spacing else (None, None)
        )
        return Detection(
            delay_s=delay,
            doppler_hz=doppler,
            range_m=delay * metres,
            velocity_mps=doppler * mps,
            snr_db=10 * math.log10(max(abs(echo["gain"]) ** 2 / noise, 1e-30)),
            gain=echo["gain"] * complex(echo["steering"][0]),
            delay_error_s=delay_error,
            doppler_error_hz=doppler_error,
            range_error_m=delay_error * metres,
            velocity_error_mps=doppler_error * mps,
            gain_error=echo["gain_error"],
            ambiguous=echo["ambiguous"] or search.has_grating_lobes,
            grating_lobe=search.has_grating_lobes and not echo["ambiguous"],
            swaying=swaying,
            acceleration_mps2=echo["sweep"] * grid.bin_width * mps / grid.duration or None,
            angle_deg=angle,
            angle_error_deg=angle_error,
        )


def _angle(sine: float, error: float) -> tuple[float, float]:
    """θ and its standard error in degrees. The error stays finite along the array's line."""
    low, high = (math.asin(min(max(sine + each, -1), 1)) for each in (-error, error))
    return math.degrees(math.asin(sine)), math.degrees(high - low) / 2


def map_of(frame: Frame, search: Search) -> Map | None:
    """The frame's map over the window, with its axes, or None if it has not been correlated."""
    if frame.ambiguity is None:
        return None
    return Map(
        ambiguity=frame.ambiguity,
        delay_s=search.delays,
        doppler_hz=search.dopplers,
        carrier_hz=search.carrier,
        noise=frame.noise.power,
        bistatic=frame.reference is not None,
        static=_static_row(frame, search),
        propagation_speed_mps=search.speed,
    )


def _static_row(frame: Frame, search: Search) -> Samples | None:
    """The canceller's profile of the static paths, at the window's lags."""
    if frame.static is None:
        return None
    lags = search.window.region(search.grid).lags
    taps = np.arange(lags.start, lags.stop) - frame.first_static_lag
    is_tap = (taps >= 0) & (taps < len(frame.static))
    return np.asarray(frame.static.take(taps, mode="clip") * is_tap, np.complex64)
