"""Detection: the peaks of a map that neither noise nor a stronger echo explains."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dd.jit import kernel
from sdrradar.processing import cfar
from sdrradar.processing.echoes import ECHO, Echoes
from sdrradar.processing.sidelobes import Sidelobes
from sdrradar.processing.subcell import interpolate_peaks

MAX_PEAKS = 20_000
"""Only the strongest are kept, which bounds the time that one frame can take."""

_LINE_CELLS = 32
_MARGINAL = 10
_SKIRT_SNR = 3e3
_SKIRT_FOOT = 5
_SKIRT_BINS = np.array([*range(-32, 1 - _SKIRT_FOOT), *range(_SKIRT_FOOT, 33)])
_SQUARED_NORMAL_MEDIAN = 0.455


@dataclass(frozen=True)
class Conditions:
    """What is known of a frame beyond its map.

    Attributes:
        missing: For each lag, the share of an echo's energy beyond the end of the samples.
        offset: The oscillator offset that was removed, in bins.
        notched: Static clutter was cancelled.
    """

    missing: Real | None = None
    offset: float = 0.0
    notched: bool = False


class PeakFinder:
    """Finds peaks in maps indexed ``[lag, bin]``.

    Args:
        region: What the maps cover.
        window: The part of it in which echoes are expected. It wins over an alias outside.
        rate: False peaks a map sample.
        oversampling: The lags in a delay cell.

    Attributes:
        factor: The threshold over the noise's mean power.
    """

    def __init__(
        self, sidelobes: Sidelobes, region: Region, window: Region, rate: float, oversampling: float
    ) -> None:
        self._sidelobes, self._region, self._window = sidelobes, region, window
        self._correlations = sidelobes.correlations[: 1 + (len(region.bins) > 1)]
        self.factor = self.factor_for(rate)
        self._found = np.empty((region.size // 2 + 1, 2), np.int64)
        self._reaches = (round(_LINE_CELLS * oversampling), _LINE_CELLS * DOPPLER_OVERSAMPLING)
        # A line says nothing of the background if an echo's own response fills it.
        middle = len(region.bins) - 1
        own = (sidelobes.bound[:, middle], sidelobes.bound[0, middle:])
        self._line_axes = [
            axis
            for axis in (0, 1)
            if np.median(own[axis][: self._reaches[axis]]) ** 2 * self.factor < 0.1
        ]

    def factor_for(self, rate: float) -> float:
        """The threshold over the noise that gives another rate of false peaks."""
        return cfar.threshold_factor(rate, self._correlations, self._region.size)

    def __call__(self, cells: Samples, noise: float, conditions: Conditions) -> Echoes:
        count = _local_maxima(cells, self.factor * noise, self._found)
        if not count:
            return np.zeros(0, ECHO)
        places = self._ranked(cells, self._found[:count])
        echoes = interpolate_peaks(cells, places, noise, self._sidelobes.correlations)
        kept = self._unshadowed(cells, places, echoes, noise, conditions)
        places, echoes = places[kept], echoes[kept]
        local = self.factor * self._raised_noise(cells, places, noise)
        echoes["background"] = np.maximum(echoes["background"], local)
        echoes["lag"] += self._region.lags.start
        echoes["bin"] += self._region.bins.start
        clear: Echoes = echoes[np.abs(echoes["gain"]) ** 2 >= echoes["background"]]
        return clear

    def _ranked(self, cells: Samples, places: Indices) -> Indices:
        """Strongest first. Of two aliases, the one in the window, or else the nearer, leads."""
        rows, columns = self._region.index_of(self._window)[::-1]
        lags, bins = places.T
        inside = (rows.start - 1 <= lags) & (lags <= rows.stop)
        inside &= (columns.start - 1 <= bins) & (bins <= columns.stop)
        rank = np.abs(cells[lags, bins]) * (1 + inside / 2 - 0.02 * lags / len(cells))
        ranked: Indices = places[np.argsort(-rank, kind="stable")[:MAX_PEAKS]]
        return ranked

    def _raised_noise(self, cells: Samples, places: Indices, noise: float) -> Real:
        """The noise at each place, where it is clearly above the whole map's, and otherwise 0."""
        raised: Real = np.zeros(len(places))
        if abs(cells[tuple(places[-1])]) ** 2 < _MARGINAL * self.factor * noise:
            bands = cfar.band_powers(cells)
            band = bands[places[:, 0] * len(bands) // len(cells)]
            raised = np.where(band > 1.5 * noise, band, 0)
        for axis in self._line_axes:
            lines = cells if axis else cells.T
            line = cfar.line_power(lines, places[:, 1 - axis], places[:, axis], self._reaches[axis])
            # A line is short, so its estimate is rough and takes a margin.
            raised = np.maximum(raised, np.where(line > 3 * noise, 1.5 * line, 0))
        return raised

    def _unshadowed(
        self, cells: Samples, places: Indices, echoes: Echoes, noise: float, conditions: Conditions
    ) -> list[int]:
        """Which peaks stand clear of the stronger ones. It also sets their backgrounds."""
        threshold = math.sqrt(self.factor * noise)
        headroom = np.abs(cells[places[:, 0], places[:, 1]]) - threshold
        amplitudes = np.abs(echoes["gain"])
        zero = -self._region.bins.start
        mirror = round(2 * (zero - conditions.offset))
        notch = zero if conditions.notched else None
        shadows, own_skirts, kept = np.zeros((len(places), 2)), np.zeros(len(places)), []
        for n in range(len(places)):
            if n and headroom[n] < shadows[n, 0] + shadows[n, 1]:
                continue
            kept.append(n)
            missing = 0.0 if conditions.missing is None else float(conditions.missing[places[n, 0]])
            is_loud = amplitudes[n] ** 2 > _SKIRT_SNR * noise and cells.shape[1] > 1
            skirt = self._skirt(cells, places[n], noise) if is_loud else 0.0
            least = math.sqrt(noise) / 4
            # The fit must not take the foot of an echo's own skirt for a neighbour.
            own_skirts[n] = min(skirt / _SKIRT_FOOT, headroom[n] / 8)
            self._sidelobes.cast(
                n, amplitudes[n], skirt, missing, places, mirror, notch, least, shadows
            )
        echoes["background"] = (threshold + shadows[:, 1] + own_skirts) ** 2
        return kept

    def _skirt(self, cells: Samples, place: Indices, noise: float) -> float:
        """The most that a peak's phase noise reaches, as an amplitude one bin away.

        Sidelobes are in phase with their peak, so what is in quadrature with it is half its skirt.
        """
        line = cells[place[0]]
        peak = complex(line[place[1]])
        nearby = line.take(place[1] + _SKIRT_BINS, mode="clip") * (abs(peak) / peak)
        # What no usable oscillator could make is another target, and is left out with its lobe.
        is_target = np.abs(nearby * _SKIRT_BINS) > abs(peak) / 2
        clear = np.convolve(is_target, np.ones(5), "same") == 0
        if clear.sum() < len(clear) / 3:
            return 0.0
        powers, offsets = 2 * nearby.imag[None, clear] ** 2, _SKIRT_BINS[clear].astype(float)
        skirt = cfar.skirt_power(powers, offsets, noise, _SQUARED_NORMAL_MEDIAN)
        return math.sqrt(self.factor * skirt[0])


@kernel
def _local_maxima(cells: Samples, threshold: float, found: Indices) -> int:
    """List the ``[lag, bin]`` of samples above a power that beat their eight neighbours."""
    rows, columns = cells.shape
    limit, count = np.float32(threshold), 0
    for row in range(rows):
        line, above = cells[row], 0
        for column in range(columns):
            above += line[column].real ** 2 + line[column].imag ** 2 > limit
        for column in range(columns if above else 0):
            power = line[column].real ** 2 + line[column].imag ** 2
            is_peak = power > limit and count < len(found)
            for r in range(max(row - 1, 0), min(row + 2, rows) if is_peak else 0):
                for c in range(max(column - 1, 0), min(column + 2, columns)):
                    if r != row or c != column:
                        is_peak &= cells[r, c].real ** 2 + cells[r, c].imag ** 2 <= power
            if is_peak:
                found[count, 0], found[count, 1] = row, column
                count += 1
    return count
