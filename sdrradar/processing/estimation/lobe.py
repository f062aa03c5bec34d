"""The response of the map to one echo, which the joint fit takes as its model."""

import cmath
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dd.gaussian import ALPHA, time_envelope
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Grid
from sdrradar.dsp.jit import brief_kernel
from sdrradar.dsp.tabulated import STEPS, cosine_table, look_up

_DELAY_CELLS = 4
"""At this distance the Gaussian lobe is 110 dB down."""

_NEAR_CELLS, _FAR_CELLS = 8, 64
"""Every echo's sidelobes are followed this far, and a strong one's until they sink in the noise."""

_SIDELOBE_AT_ONE_BIN = 0.06
"""The envelope's cut at ±T/2 leaves Doppler sidelobes under this amplitude over their bin."""

_UNDER_NOISE = 3
"""They are followed until they are this many times below the noise's amplitude."""

_MOST_PULSES = 1024
"""With this many points, a sum over the envelope is its integral within `_FAR_CELLS`."""

_PROFILE_BANDS = 512
"""A chirp's spectrum is averaged into this many bands, which keep its lobe exact within its
reach."""


@dataclass(frozen=True)
class Lobe:
    """An echo of gain h at lag k and bin l adds h·exp(j·twist·l·Δk)·delay(Δk)·doppler(Δl).

    That is Eq. (13) for an ambiguity that factors, with Δk and Δl the distance from the echo.

    Attributes:
        delay: A `dsp.tabulated` table over lags.
        doppler: A `dsp.tabulated` table over bins.
        twist: In radians, for each lag and bin.
        cell: The lags and the bins in one resolution cell.
    """

    delay: Real
    doppler: Real
    twist: float
    cell: tuple[float, float]

    @staticmethod
    def suits(grid: Grid) -> bool:
        """Whether a Gaussian lobe on this grid can be fitted.

        Below 1.5 lags a cell the map cannot be interpolated. With fewer cells in a period than
        these, the lattice's next lobes reach into the fit of a cluster.
        """
        return grid.oversampling >= 1.5 and grid.delay_cells >= 8 and grid.periods >= 12

    @classmethod
    def gaussian(cls, grid: Grid, pulses: int, *, hann: bool) -> Self:
        """The lobe of Eq. (37), with the Doppler sidelobes of the envelope's cut at ±T/2.

        Args:
            pulses: How many evenly spaced symbols of a frame are not zero.
            hann: The received samples are tapered.
        """
        lags = grid.oversampling
        # In units of B. The spectrum ends 120 dB down, and its spacing repeats only at 40 cells.
        band = np.linspace(-1.5, 1.5, 121)
        spectrum = np.exp(-2 * np.pi**2 * band**2 / ALPHA)
        pulses = min(pulses, _MOST_PULSES)
        time = (np.arange(pulses) - pulses // 2) / pulses
        powers = time_envelope(time) ** 2 * (np.cos(np.pi * time) ** 2 if hann else 1)
        # Beyond half a period, the sidelobes belong to the lattice's next point.
        reach = max(min(_FAR_CELLS, grid.periods // 2), _NEAR_CELLS)
        return cls(
            cosine_table(band / lags, spectrum, math.ceil(_DELAY_CELLS * lags)),
            cosine_table(time / DOPPLER_OVERSAMPLING, powers, reach * DOPPLER_OVERSAMPLING),
            2 * math.pi / (DOPPLER_OVERSAMPLING * grid.frame_samples),
            (lags, DOPPLER_OVERSAMPLING),
        )

    @classmethod
    def of_chirp(cls, sent: Samples, matched: Samples) -> Self:
        """The correlation of a chirp with its tapered copy, as a map of one bin."""
        size = _PROFILE_BANDS * math.ceil(2 * len(sent) / _PROFILE_BANDS)
        fine = (np.fft.fft(sent, size) * np.fft.fft(matched, size).conj()).real
        powers = fine.reshape(_PROFILE_BANDS, -1).sum(axis=1)
        frequencies = np.fft.fftfreq(size).reshape(_PROFILE_BANDS, -1).mean(axis=1)
        bend = (2 * np.pi) ** 2 * (powers @ frequencies**2) / powers.sum()
        lags = math.sqrt(ALPHA / bend)  # The cell of a Gaussian lobe with this curvature.
        delay = cosine_table(frequencies, powers, math.ceil(2 * _NEAR_CELLS * lags))
        # One bin has no Doppler to fit, and any curvature keeps the Hessian invertible.
        return cls(delay, cosine_table(np.array([0.25]), np.ones(1), 1), 0.0, (lags, 1))

    def add(
        self, lines: Samples, first_bin: int, places: Real, gains: Complex, noise: float
    ) -> None:
        """Add echoes to ``[channel, delay, doppler]`` maps whose first Doppler is `first_bin`.

        Args:
            places: ``[echo, lag or bin]``, counted from the map's corner.
            gains: ``[echo, channel]``.
            noise: The map's mean noise power, which sets how far sidelobes are followed.
        """
        reach = _UNDER_NOISE * _SIDELOBE_AT_ONE_BIN / math.sqrt(noise)
        _add(lines, self.delay, self.doppler, self.twist, first_bin, places, gains, reach)


@brief_kernel
def _add(
    lines: Samples,
    delay: Real,
    doppler: Real,
    twist: float,
    first_bin: int,
    places: Real,
    gains: Complex,
    reach: float,
) -> None:
    """An echo of gain h is added over `reach`·|h| bins on each side, within the table's limits."""
    lags, most = len(delay) // (2 * STEPS), len(doppler) // (2 * STEPS)
    across = np.empty(2 * most + 2)
    for n in range(len(gains)):
        largest = 0.0
        for gain in gains[n]:
            largest = max(largest, abs(gain))
        bins = int(min(max(reach * largest, DOPPLER_OVERSAMPLING * _NEAR_CELLS), most))
        lag, shift = places[n, 0], places[n, 1]
        first = max(int(shift) - bins, 0)
        count = min(int(shift) + bins + 2, lines.shape[2]) - first
        for i in range(count):
            across[i] = look_up(doppler, first + i - shift)[0]
        for k in range(max(int(lag) - lags, 0), min(int(lag) + lags + 2, lines.shape[1])):
            turn = cmath.exp(1j * twist * (shift + first_bin) * (k - lag)) if twist else 1 + 0j
            turn *= look_up(delay, k - lag)[0]
            for c in range(len(lines)):
                weight, line = gains[n, c] * turn, lines[c, k, first:]
                for i in range(count):
                    line[i] += weight * across[i]
