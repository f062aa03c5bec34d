"""CFAR peak picking, with each peak's sidelobes masked (Section IV-B)."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dsp.jit import brief_kernel
from sdrradar.processing.detection import cfar
from sdrradar.processing.detection.sidelobes import Sidelobes
from sdrradar.processing.detection.subcell import combined, interpolate_peaks, local_maxima
from sdrradar.processing.echoes import Echoes, new_echoes, set_gains
from sdrradar.processing.noise import NoiseFloor

MAX_PEAKS = 20_000
"""Only the strongest are kept, which bounds the time that one frame can take."""

_IN_WINDOW, _NEARER = 1.5, 0.02
"""Of two aliases of one echo, the one in the window must be taken first, and else the nearer.
Sampling between cells can favour the wrong one by 1.3, so the first bonus is above that. Aliases a
whole period apart are sampled alike, so the second, over the map's width, need only break a tie."""

_LINE_CELLS = 32
"""A line's noise is estimated from this many cells on each side of a peak."""

_RAISED_BAND, _RAISED_LINE = 1.5, 3.0
"""A band or a line counts as noisier than the map above these ratios. Each is about five standard
errors of its estimate, so that in white noise the false-alarm rate stays as asked."""

_LINE_MARGIN = 1.5
"""Two standard errors of a line's estimate, added so that a low estimate lets no ridge through."""

_GAP_CELLS, _GAP_DEPTH = 8, 8.0
"""Noise is this far under its mean for so many cells in a row in under one line in a hundred. A
line with a deeper gap holds targets, which are not background."""

_OWN_LINE = 0.1
"""A line is not used if an echo's own sidelobes along it could raise the threshold to within 10 dB
of the echo itself."""

_SKIRT_BINS = np.array([*range(-32, 1 - cfar.SKIRT_FOOT), *range(cfar.SKIRT_FOOT, 33)])
"""Where a skirt is measured: 28 cells in all, which gives its level to about 2 dB."""

_SQUARED_NORMAL_MEDIAN = 0.455
"""The median of χ² with one degree of freedom."""

_UNDER_NOISE = 0.25
"""Sidelobes below this share of the noise's amplitude, −12 dB, count as part of the noise."""

_MAX_OWN_SKIRT = 1 / 8
"""The foot of an echo's skirt is at least 18 dB under it, or its frame would not be coherent."""


@dataclass(frozen=True)
class Conditions:
    """What is known of a frame beyond its map.

    Attributes:
        missing: ``[lag]``: the share of an echo's energy that fell in holes.
        offset: The oscillator offset that was removed, in bins.
        notched: Static clutter was cancelled.
    """

    missing: Real | None = None
    offset: float = 0.0
    notched: bool = False


class PeakFinder:
    """Finds the peaks of ``[channel, doppler, delay]`` maps, in the mean power of the channels.

    Ridges and skirts are alike in all channels, so they are measured in the first.

    Args:
        region: What the maps cover.
        window: The part of it in which echoes are expected. It wins over an alias outside.
        rate: False peaks a map sample.
        oversampling: The lags in a delay cell.

    Attributes:
        factor: The threshold over a mean power, for one channel.
    """

    def __init__(
        self, sidelobes: Sidelobes, region: Region, window: Region, rate: float, oversampling: float
    ) -> None:
        self._sidelobes, self._region, self._window = sidelobes, region, window
        self._correlations = sidelobes.correlations[: 1 + (len(region.bins) > 1)]
        self._rate, self._factors = rate, {1: self.factor_for(rate)}
        self.factor = self._factors[1]
        self._cell = (oversampling, DOPPLER_OVERSAMPLING)
        own = (sidelobes.bound[sidelobes.zero], sidelobes.bound[sidelobes.zero :, 0])
        self._uses_line = [
            np.median(line[: round(_LINE_CELLS * cell)]) ** 2 * self.factor < _OWN_LINE
            for line, cell in zip(own, self._cell, strict=True)
        ]

    def factor_for(self, rate: float, channels: int = 1) -> float:
        """The threshold over the noise that gives another rate of false peaks."""
        return cfar.threshold_factor(rate, self._correlations, self._region.size, channels)

    def __call__(self, maps: Samples, noise: NoiseFloor, conditions: Conditions) -> Echoes:
        """The peaks that stand above their backgrounds, about strongest first."""
        if len(maps) not in self._factors:
            self._factors[len(maps)] = self.factor_for(self._rate, len(maps))
        cells, threshold = combined(maps), self._factors[len(maps)] * noise.power
        places = local_maxima(cells, threshold)
        if not len(places):
            return new_echoes()
        places = self._ranked(cells, places)
        echoes = interpolate_peaks(cells, places, noise.power, self._sidelobes.correlations)
        heights = np.abs(cells[places[:, 1], places[:, 0]])
        if len(maps) > 1:
            gains = maps[:, places[:, 1], places[:, 0]] * (np.abs(echoes["gain"]) / heights)
            set_gains(echoes, gains.T)
            for name in ("lag_error", "bin_error"):
                echoes[name] /= math.sqrt(len(maps))
        levels = math.sqrt(noise.power), math.sqrt(threshold)
        kept = self._unshadowed(maps[0], places, heights, echoes, levels, conditions)
        places, echoes = places[kept], echoes[kept]
        local = self.factor * self._raised_noise(maps[0], places, noise)
        echoes["background"] = np.maximum(echoes["background"], local)
        echoes["lag"] += self._region.lags.start
        echoes["bin"] += self._region.bins.start
        clear: Echoes = echoes[np.abs(echoes["gain"]) ** 2 >= echoes["background"]]
        return clear

    def _ranked(self, cells: Samples, places: Indices) -> Indices:
        """The places in the order in which they cast shadows."""
        rows, columns = self._region.index_of(self._window)
        lags, bins = places.T
        inside = (columns.start - 1 <= lags) & (lags <= columns.stop)
        inside &= (rows.start - 1 <= bins) & (bins <= rows.stop)
        bonus = np.where(inside, _IN_WINDOW, 1) - _NEARER * lags / cells.shape[1]
        order = np.argsort(-np.abs(cells[bins, lags]) * bonus, kind="stable")
        ranked: Indices = places[order[:MAX_PEAKS]]
        return ranked

    def _raised_noise(self, cells: Samples, places: Indices, noise: NoiseFloor) -> Real:
        """The noise at each place, where it is clearly above the whole map's, and otherwise 0."""
        (lags, bins), bands = places.T, noise.bands()
        band = bands[lags * len(bands) // cells.shape[1]]
        raised: Real = np.where(band > _RAISED_BAND * noise.power, band, 0)
        axes = ((cells, bins, lags), (cells.T, lags, bins))
        for is_used, cell, (map_, lines, along) in zip(
            self._uses_line, self._cell, axes, strict=True
        ):
            if not is_used:
                continue
            line = cfar.line_power(map_, lines, along, round(_LINE_CELLS * cell))
            if len(ridges := np.flatnonzero(line > _RAISED_LINE * noise.power)):
                gaps = cfar.quietest_power(map_, lines[ridges], round(_GAP_CELLS * cell))
                level = _LINE_MARGIN * np.minimum(line[ridges], _GAP_DEPTH * gaps)
                raised[ridges] = np.maximum(raised[ridges], level)
        return raised

    def _unshadowed(
        self,
        cells: Samples,
        places: Indices,
        heights: Real,
        echoes: Echoes,
        levels: tuple[float, float],
        conditions: Conditions,
    ) -> list[int]:
        """Which peaks stand clear of the stronger ones. It also sets their backgrounds.

        Args:
            heights: The amplitude of each peak's sample.
            levels: The amplitudes of the noise and of the threshold.
        """
        noise, least, threshold = levels[0] ** 2, _UNDER_NOISE * levels[0], levels[1]
        headroom = heights - threshold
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
            is_loud = amplitudes[n] ** 2 > cfar.SKIRT_SNR * noise and len(cells) > 1
            skirt = self._skirt(cells[:, places[n, 0]], places[n, 1], noise) if is_loud else 0.0
            # The fit must not take the foot of an echo's own skirt for a neighbour.
            own_skirts[n] = min(skirt / cfar.SKIRT_FOOT, _MAX_OWN_SKIRT * headroom[n])
            self._sidelobes.cast(
                places[n:], shadows[n:], amplitudes[n], skirt, missing, mirror, notch, least
            )
        echoes["background"] = (threshold + shadows[:, 1] + own_skirts) ** 2
        return kept

    def _skirt(self, spectrum: Samples, shift: int, noise: float) -> float:
        """The amplitude that the phase noise of a peak at `spectrum[shift]` could reach a bin away.

        Sidelobes are in phase with their peak, so what is in quadrature with it is half its skirt.
        """
        powers, offsets = np.empty((2, len(_SKIRT_BINS)))
        count = _quadrature_powers(spectrum, shift, powers, offsets)
        if count < len(powers) / 3:  # Too few are left for a median.
            return 0.0
        skirt = cfar.skirt_power(
            powers[None, :count], offsets[:count], noise, _SQUARED_NORMAL_MEDIAN
        )
        return math.sqrt(self.factor * skirt[0])


@brief_kernel
def _quadrature_powers(spectrum: Samples, shift: int, powers: Real, offsets: Real) -> int:
    """Twice the power in quadrature with a peak, at those `_SKIRT_BINS` that are clear of targets.

    Returns how many have been written, with their offsets.
    """
    peak, is_clear = spectrum[shift] + 1e-30, np.ones(len(powers), np.bool_)
    for n in range(len(powers)):
        ratio = spectrum[min(max(shift + _SKIRT_BINS[n], 0), len(spectrum) - 1)] / peak
        powers[n] = 2 * (ratio.imag * abs(peak)) ** 2
        # A skirt that would reach half the peak one bin away is no oscillator's, but a target.
        if abs(ratio * _SKIRT_BINS[n]) > 0.5:
            is_clear[max(n - DOPPLER_OVERSAMPLING, 0) : n + DOPPLER_OVERSAMPLING + 1] = False
    count = 0
    for n in range(len(powers)):
        powers[count], offsets[count] = powers[n], _SKIRT_BINS[n]
        count += is_clear[n]
    return count
