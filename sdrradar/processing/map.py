"""The map that the radar reports of one frame."""

import math
from dataclasses import dataclass, field

import numpy as np

from sdrradar.arrays import Complex, Indices, Real, Samples
from sdrradar.errors import InputError
from sdrradar.processing.targets import Detection
from sdrradar.units import SPEED_OF_LIGHT, range_of, velocity_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Unprocessed:
    """What `sdrradar.sounding` needs to undo one frame's processing. It is not public.

    Attributes:
        cells: ``[doppler, delay]``: the map of the whole searched region, with its margins.
        static_taps: The gains of the static paths that were cancelled, from its first lag on.
        holes: ``[hole, first or stop]``: the samples that count as zero in `cells`.
        lag, offset, slide, gain: Those of the `DirectPath` to which the frame was aligned.
    """

    cells: Samples
    static_taps: Complex | None
    holes: Indices
    lag: float = 0.0
    offset: float = 0.0
    slide: float = 0.0
    gain: complex = 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Map:
    """The cross-ambiguity of Eq. (5) over the window, scaled so that an echo of gain h peaks at h.

    Attributes:
        ambiguity: Complex, indexed ``[doppler, delay]``.
        delay_s: The ascending delay of each column.
        doppler_hz: The ascending Doppler of each row.
        noise: The mean of |ambiguity|² where there is only noise.
        bistatic: The reference was recorded. A range is then half of an echo's path beyond the
            direct signal's, and a velocity is half the rate at which that path shortens.
        static: ``[delay]``: the row of zero Doppler as it was before the static paths were
            cancelled, and 0 at delays that the canceller does not reach. None unless the radar's
            own canceller has run.
    """

    ambiguity: Samples
    delay_s: Real
    doppler_hz: Real
    carrier_hz: float
    noise: float
    bistatic: bool = False
    static: Samples | None = None
    propagation_speed_mps: float = SPEED_OF_LIGHT
    unprocessed: Unprocessed | None = field(default=None, repr=False)

    @property
    def range_m(self) -> Real:
        return self.delay_s * (self.propagation_speed_mps / 2)

    @property
    def velocity_mps(self) -> Real:
        return self.doppler_hz * (self.propagation_speed_mps / (2 * self.carrier_hz))

    def snr_db(self) -> Real:
        """The map in dB over the noise, no lower than −60."""
        snr: Real = np.abs(self.ambiguity) / np.float32(math.sqrt(self.noise))
        return np.asarray(20 * np.log10(np.maximum(snr, 1e-3)), np.float32)

    def detection_at(self, row: int, column: int) -> Detection:
        """The detection of a peak at ``ambiguity[row, column]``, for a detector of your own.

        Along each axis, a parabola through log|A| places the peak between samples, and its
        curvature gives the standard error. Where there is no maximum, the sample itself is taken.
        """
        rows, columns = self.ambiguity.shape
        if not (0 <= row < rows and 0 <= column < columns):
            raise InputError(f"({row}, {column}) is outside the map of {rows} by {columns}.")
        sample = complex(self.ambiguity[row, column])
        snr = max(abs(sample) ** 2 / self.noise, 1e-30)
        doppler, doppler_error, up = _vertex(self.ambiguity[:, column], self.doppler_hz, row, snr)
        delay, delay_error, across = _vertex(self.ambiguity[row], self.delay_s, column, snr)
        return Detection(
            delay_s=delay,
            doppler_hz=doppler,
            range_m=range_of(delay, self.propagation_speed_mps),
            velocity_mps=velocity_of(doppler, self.carrier_hz, self.propagation_speed_mps),
            snr_db=10 * math.log10(snr * (up * across) ** 2),
            gain=sample * up * across,
            delay_error_s=delay_error,
            doppler_error_hz=doppler_error,
            range_error_m=range_of(delay_error, self.propagation_speed_mps),
            velocity_error_mps=velocity_of(
                doppler_error, self.carrier_hz, self.propagation_speed_mps
            ),
            gain_error=math.sqrt(self.noise),
        )


def _vertex(line: Samples, axis: Real, n: int, snr: float) -> tuple[float, float, float]:
    """The place on `axis` of a peak at `line[n]`, its standard error, and its height over that."""
    step = float(axis[1] - axis[0]) if len(axis) > 1 else 0.0
    heights = np.abs(line[max(n - 1, 0) : n + 2]).astype(float)
    if len(heights) < 3 or not heights.all() or heights.argmax() != 1:
        return float(axis[n]), step / math.sqrt(12), 1.0
    before, _, after = np.log(heights / heights[1]).tolist()
    slope, bend = (after - before) / 2, -before - after
    shift = slope / bend
    return (
        float(axis[n]) + shift * step,
        step / math.sqrt(2 * bend * snr),
        math.exp(slope * shift / 2),
    )
