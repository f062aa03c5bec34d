"""The response of the map to one echo, which the joint fit takes as its model."""

import cmath
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dd.gaussian import ALPHA, time_envelope
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING
from sdrradar.dd.jit import brief_kernel
from sdrradar.probes.probe import LatticeProbe
from sdrradar.processing.curves import STEPS, lobe_curve, look_up

_DELAY_CELLS = 4
_NEAR_CELLS, _FAR_CELLS = 8, 64
"""Every echo's sidelobes are followed this far, and a strong one's until they sink in the noise."""

_SIDELOBE_AT_ONE_BIN = 0.06
_MOST_PULSES = 1024


@dataclass(frozen=True)
class Lobe:
    """An echo of gain h at lag k and bin l adds h·exp(j·twist·l·Δk)·delay(Δk)·doppler(Δl).

    Attributes:
        delay: A curve over lags.
        doppler: A curve over bins.
        twist: In radians, for each lag and bin.
        cell: The lags and the bins in one resolution cell.
    """

    delay: Real
    doppler: Real
    twist: float
    cell: tuple[float, float]

    @staticmethod
    def suits(probe: LatticeProbe) -> bool:
        """Whether the lobe is finely sampled, and stands clear of its lattice's other points."""
        grid = probe.grid
        return grid.oversampling >= 1.5 and grid.delay_cells >= 8 and grid.periods >= 12

    @classmethod
    def of_lattice(cls, probe: LatticeProbe, *, hann: bool) -> Self:
        """Gaussian in delay. In Doppler it has the sidelobes of the envelope's cut at ±T/2."""
        lags = probe.grid.oversampling
        band = np.linspace(-1.5, 1.5, 121)
        spectrum = np.exp(-2 * np.pi**2 * band**2 / ALPHA)
        pulses = min(probe.pulses, _MOST_PULSES)
        time = (np.arange(pulses) - pulses // 2) / pulses
        powers = time_envelope(time) ** 2 * (np.cos(np.pi * time) ** 2 if hann else 1)
        # Beyond half a period, the sidelobes belong to the lattice's next point.
        reach = max(min(_FAR_CELLS, probe.grid.periods // 2), _NEAR_CELLS)
        return cls(
            lobe_curve(band / lags, spectrum, math.ceil(_DELAY_CELLS * lags)),
            lobe_curve(time / DOPPLER_OVERSAMPLING, powers, reach * DOPPLER_OVERSAMPLING),
            2 * math.pi / (DOPPLER_OVERSAMPLING * probe.grid.frame_samples),
            (lags, DOPPLER_OVERSAMPLING),
        )

    @classmethod
    def of_cut(cls, sent: Samples, matched: Samples) -> Self:
        """The correlation of a chirp with its tapered copy, as a map of one bin."""
        size = 512 * math.ceil(2 * len(sent) / 512)
        fine = (np.fft.fft(sent, size) * np.fft.fft(matched, size).conj()).real
        powers = fine.reshape(512, -1).sum(axis=1)
        frequencies = np.fft.fftfreq(size).reshape(512, -1).mean(axis=1)
        bend = (2 * np.pi) ** 2 * (powers @ frequencies**2) / powers.sum()
        lags = math.sqrt(ALPHA / bend)
        delay = lobe_curve(frequencies, powers, math.ceil(2 * _NEAR_CELLS * lags))
        return cls(delay, lobe_curve(np.array([0.25]), np.ones(1), 1), 0.0, (lags, 1))

    def add(
        self, cells: Samples, first_bin: int, places: Real, gains: Complex, noise: float
    ) -> None:
        """Add echoes, at ``[lag, bin]`` counted from the corner, to a ``[lag, bin]`` map."""
        reach = 3 * _SIDELOBE_AT_ONE_BIN / math.sqrt(noise)
        _add(cells, self.delay, self.doppler, self.twist, first_bin, places, gains, reach)


@brief_kernel
def _add(
    cells: Samples,
    delay: Real,
    doppler: Real,
    twist: float,
    first_bin: int,
    places: Real,
    gains: Complex,
    reach: float,
) -> None:
    """An echo of gain h is added over `reach`·|h| bins on each side, within the curve's limits."""
    lags, most = len(delay) // (2 * STEPS), len(doppler) // (2 * STEPS)
    across = np.empty(2 * most + 2)
    for n in range(len(gains)):
        bins = int(min(max(reach * abs(gains[n]), DOPPLER_OVERSAMPLING * _NEAR_CELLS), most))
        lag, shift = places[n, 0], places[n, 1]
        first = max(int(shift) - bins, 0)
        count = min(int(shift) + bins + 2, cells.shape[1]) - first
        for i in range(count):
            across[i] = look_up(doppler, first + i - shift)[0]
        for row in range(max(int(lag) - lags, 0), min(int(lag) + lags + 2, len(cells))):
            turn = cmath.exp(1j * twist * (shift + first_bin) * (row - lag)) if twist else 1 + 0j
            weight, line = gains[n] * turn * look_up(delay, row - lag)[0], cells[row, first:]
            for i in range(count):
                line[i] += weight * across[i]
