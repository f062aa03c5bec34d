"""From lags and bins to metres and metres a second."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.processing.frame import Frame
from sdrradar.processing.result import Detection, Map
from sdrradar.processing.search import Search
from sdrradar.units import delay_of, range_of, velocity_of


@dataclass(frozen=True)
class Report:
    """Sets a frame's `detections`: its echoes that lie in the window, strongest first."""

    search: Search
    span = range(0)

    def __call__(self, frame: Frame) -> Frame:
        search, echoes = self.search, frame.echoes
        rate, width, noise = search.grid.sample_rate, search.grid.bin_width, frame.noise.power
        offset = delay_of(search.range_offset, search.speed)
        echoes = echoes[search.is_reportable(echoes)]
        if frame.response:
            echoes["lag_error"] = np.hypot(echoes["lag_error"], frame.response.zero_error)
        rows = echoes[np.argsort(-np.abs(echoes["gain"]), kind="stable")].tolist()
        detections = tuple(
            Detection(
                delay_s=lag / rate + offset,
                doppler_hz=shift * width,
                range_m=range_of(lag / rate + offset, search.speed),
                velocity_mps=velocity_of(shift * width, search.carrier, search.speed),
                snr_db=10 * math.log10(max(abs(gain) ** 2 / noise, 1e-30)),
                gain=gain,
                delay_error_s=lag_error / rate,
                doppler_error_hz=bin_error * width,
                range_error_m=range_of(lag_error / rate, search.speed),
                velocity_error_mps=velocity_of(bin_error * width, search.carrier, search.speed),
                gain_error=gain_error,
                ambiguous=ambiguous,
            )
            for lag, shift, gain, lag_error, bin_error, gain_error, _, ambiguous in rows
        )
        return replace(frame, detections=detections)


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
