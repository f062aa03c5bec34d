"""What a cancelled static path leaves behind, which must not be taken for a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Real, Samples
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dsp.jit import brief_kernel
from sdrradar.processing.detection.cfar import SKIRT_FOOT, SKIRT_SNR, skirt_power
from sdrradar.processing.echoes import Echoes
from sdrradar.processing.frame import Frame
from sdrradar.processing.noise import MEDIAN_OVER_MEAN
from sdrradar.processing.search import Search

_DRIFT_CELLS = 1.5
"""A gain that drifts along a line or a parabola within a frame peaks within this Doppler."""

_BOTH_SIDES, _LOPSIDED = np.outer((-1, 1), np.arange(1, 4 * DOPPLER_OVERSAMPLING + 1)), 2.0
"""A drift shows on both sides of zero Doppler, within these bins. Where its amplitude and its phase
both drift, one side may be up to this many times the other. What is more lopsided is moving."""

_SKIRT_BINS = np.arange(SKIRT_FOOT, 41)
"""Where a skirt is measured on each side: 18 cells, so that a few targets do not move its median.
A skirt is symmetric and a walker is not, so the quieter side counts."""

_MOST_ECHOES = 64
"""Phase noise is let through only beside strong echoes, so only so many are looked at."""


def phase_noise_at(echoes: Echoes, frame: Frame, search: Search) -> Real:
    """``[echo]``: the phase noise that the whitening has left there, over the map's noise."""
    left = np.zeros(len(echoes))
    if frame.whitening:
        strongest = np.argsort(-np.abs(echoes["gain"]))[:_MOST_ECHOES]
        lags, dopplers = echoes["lag"][strongest], search.cycles_a_sample(echoes[strongest])
        left[strongest] = frame.whitening[0].noise_let_through(lags, dopplers)
    return left


@dataclass(frozen=True)
class Residue:
    """A broad lobe at zero Doppler, and a skirt of phase noise, at each strong static path.

    Attributes:
        static: ``[lag]``: the amplitude that was cancelled at each lag from `first_lag` on.
        drift: The share of that amplitude that may change within a frame.
        oversampling: The lags in a delay cell.
    """

    static: Real
    first_lag: int
    drift: float
    oversampling: float

    def drifting(self, echoes: Echoes, lags: float) -> Real:
        """The amplitude left at zero Doppler by the static paths within some lags of each echo."""
        taps, reach = np.rint(echoes["lag"]).astype(int) - self.first_lag, math.ceil(lags)
        return np.array([self.drift * _highest(self.static, tap, reach) for tap in taps.tolist()])

    def limit(
        self, cells: Samples, region: Region, noise: float, factor: float, *, has_skirts: bool
    ) -> Callable[[Echoes], Real]:
        """A function that gives the amplitude that the residue could reach at echoes.

        Args:
            cells: The ``[doppler, delay]`` map of `region`, in which the skirts are measured.
            noise: Its mean noise power.
            factor: The threshold over a mean power that gives the false-alarm rate.
            has_skirts: False if the paths' phase noise has been removed.
        """
        skirts = self._skirts(cells, region, noise, factor) if has_skirts else 0 * self.static
        rows = np.minimum(np.maximum(_BOTH_SIDES - region.bins.start, 0), len(cells) - 1)
        first = self.first_lag - region.lags.start
        sides = np.abs(cells[rows, first : first + len(self.static)]).max(axis=1)

        def at(echoes: Echoes) -> Real:
            amplitudes, reach = np.empty(len(echoes)), math.ceil(self.oversampling)
            places = echoes["lag"] - self.first_lag, echoes["bin"].copy()
            _reach_of(self.drift * self.static, sides, skirts, reach, *places, amplitudes)
            return amplitudes

        return at

    def _skirts(self, cells: Samples, region: Region, noise: float, factor: float) -> Real:
        """``[tap]``: the amplitude that its skirt could reach one bin from zero Doppler."""
        loud = np.flatnonzero(self.static**2 > SKIRT_SNR * noise)
        columns, sides = loud[:, None] + self.first_lag - region.lags.start, []
        for bins in (-_SKIRT_BINS, _SKIRT_BINS):
            rows = np.clip(bins - region.bins.start, 0, len(cells) - 1)
            powers, offsets = np.abs(cells[rows, columns]) ** 2, rows + float(region.bins.start)
            sides.append(skirt_power(powers, offsets, noise, MEDIAN_OVER_MEAN))
        skirts = np.zeros(len(self.static))
        skirts[loud] = np.sqrt(factor * np.minimum(*sides))
        return skirts


@brief_kernel
def _reach_of(
    drifts: Real, sides: Real, skirts: Real, reach: int, taps: Real, bins: Real, out: Real
) -> None:
    """The residue's amplitude at some taps and bins.

    Args:
        drifts: ``[tap]``: the amplitude that may drift, which counts within `reach` taps.
        sides: ``[below or above, tap]``: the map's highest amplitude beside zero Doppler.
    """
    for n in range(len(out)):
        tap, shift = round(taps[n]), abs(bins[n])
        beyond = max(shift / DOPPLER_OVERSAMPLING - _DRIFT_CELLS, 0.0)
        lobe = _highest(drifts, tap, reach) * math.exp(-ALPHA * beyond**2 / 2)
        opposite = _highest(sides[0 if bins[n] > 0 else 1], tap, 1)
        out[n] = min(lobe, _LOPSIDED * opposite) + _highest(skirts, tap, 1) / max(shift, 1.0)


@brief_kernel
def _highest(profile: Real, tap: int, reach: int) -> float:
    """The most of a profile within `reach` of a tap, or 0 past its end."""
    most = 0.0
    for near in range(tap - reach, tap + reach + 1 if tap < len(profile) else tap - reach):
        most = max(most, profile[min(max(near, 0), len(profile) - 1)])
    return most
