"""The stage that takes the radio's phase noise, and its response, from a cabled reference.

All receive channels share one oscillator, so every path is turned by the phase that the coupler's
channel shows. No echo reaches that channel, so turning the antennas back costs no echo its sign.
"""

import numpy as np

from sdrradar.processing.clutter.canceller import CancelStatic
from sdrradar.processing.clutter.phase_noise import MeasurePhaseNoise
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.search import Search


class UseCoupler:
    """Sets a frame's `coupler_profile`, and takes the coupler's phase noise out of every antenna.

    Args:
        taps: The lags over which the radio's filters and cables may spread a path.
        removes_phase_noise: False leaves the samples as they are.
    """

    def __init__(self, search: Search, taps: range, span: range, removes_phase_noise: bool) -> None:
        self.span = span
        self._cancel = CancelStatic(search.sent, taps, span)
        self._measure = MeasurePhaseNoise(search, span) if removes_phase_noise else None

    def __call__(self, frame: Frame) -> Frame:
        assert frame.coupler is not None
        cable = self._cancel(replace(frame, samples=np.array(frame.coupler, ndmin=2)))
        if self._measure:
            cable = self._measure(cable)
            if cable.whitening:
                frame.samples[:] *= cable.whitening[0].rotation(cable.samples[0])
        return replace(frame, coupler_profile=cable.static, coupler_noise_deg=cable.phase_noise_deg)
