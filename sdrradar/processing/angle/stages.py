"""The stages that calibrate an array on its direct path, and give each echo its angle."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Complex, Samples
from sdrradar.dd.grid import Region
from sdrradar.processing.angle.sources import LinearArray
from sdrradar.processing.echoes import Echoes, gains_of, set_gains
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.search import Search

_LEAST_DIRECT_SNR = 100
"""A direct path under 20 dB gives a channel's phase to worse than 4°, and is not used."""

_MISMATCH = 0.03
"""Antennas match to about 1 dB and 8°, which leaves this share of an echo's power unexplained. A
second wave must explain more."""


@dataclass(frozen=True)
class MeasureDirectPath:
    """Sets an aligned frame's `direct`, before that path is cancelled."""

    search: Search
    span = range(0)

    def __call__(self, frame: Frame) -> Frame:
        own = range(self.search.grid.frame_samples)
        sent = frame.reference.over(own) if frame.reference else self.search.sent
        gains = [np.vdot(sent, samples) for samples in frame.over(own)]
        return replace(
            frame, direct=np.array(gains, complex) / max(np.vdot(sent, sent).real, 1e-30)
        )


@dataclass(frozen=True)
class EstimateAngles:
    """Gives each echo its ``sine``, and splits one that comes from several directions.

    Attributes:
        boresight: The sine that is measured for a target straight ahead.
        region: That of the maps, if the detector gives no gains of its own for each channel.
    """

    search: Search
    boresight: float
    region: Region | None
    span = range(0)

    def __call__(self, frame: Frame) -> Frame:
        echoes = frame.echoes[self.search.is_reportable(frame.echoes)]
        if not len(echoes):
            return frame
        channels, spacing = len(frame.cells), self.search.spacing
        if self.region:
            echoes = _steered(echoes, frame.cells, self.region)
        gains, doubt = self._calibration(frame)
        turns = spacing * self.boresight * np.arange(channels)
        array = LinearArray(gains * np.exp(2j * np.pi * turns))
        found = []
        for n, snapshot in enumerate(gains_of(echoes, channels)):
            echo, power = echoes[n], abs(echoes[n]["gain"]) ** 2
            # The threshold of a detection, raised where close neighbours share the noise.
            excess = echo["gain_error"] ** 2 / frame.noise.power
            waves = array.resolve(
                snapshot, channels * (echo["background"] * excess + _MISMATCH * power)
            )
            parts = np.repeat(echoes[n : n + 1], len(waves.gains))
            if len(parts) > 1:
                set_gains(parts, (array.steering(waves.frequencies) * waves.gains).T)
            variances = waves.variances * (echo["gain_error"] ** 2 + doubt * power)
            parts["sine"] = (waves.frequencies / spacing).clip(-1, 1)
            parts["sine_error"] = np.sqrt(np.abs(variances)) / spacing
            found.append(parts)
        return replace(frame, echoes=np.concatenate(found))

    def _calibration(self, frame: Frame) -> tuple[Complex, float]:
        """Each channel's gain in the maps, and the variance of those over their power."""
        if frame.direct is not None:
            direct = frame.direct * frame.scales
            powers = np.abs(direct) ** 2
            if powers.min() > _LEAST_DIRECT_SNR * frame.noise.power:
                return direct / math.sqrt(powers.mean()), frame.noise.power / float(powers.mean())
        return frame.scales.astype(complex), 0.0


def _steered(echoes: Echoes, cells: Samples, region: Region) -> Echoes:
    """The echoes, with the ``steering`` that the maps have at their places."""
    rows = (np.rint(echoes["bin"]).astype(int) - region.bins.start).clip(0, cells.shape[1] - 1)
    columns = (np.rint(echoes["lag"]).astype(int) - region.lags.start).clip(0, cells.shape[2] - 1)
    steered = echoes.copy()
    set_gains(steered, cells[:, rows, columns].T)
    steered["gain"] = echoes["gain"]
    return steered
