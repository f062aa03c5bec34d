"""Joining the dwells at many tunings into one picture of a band.

Tunings overlap so that each frequency is seen from two. What lies under one's DC spike is then seen
by its neighbours, and a line that only one sees is an image or a spur, and not a carrier.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Mask, Real
from sdrradar.diagnostics.dwell import CELL_BINS, LINE_BINS, Dwell
from sdrradar.diagnostics.survey.bands import Band

REACH, DC_GUARD = 12 / 32, 1 / 32
"""Of fs, the offsets that are used. Anti-alias filters droop and let aliases in beyond the first,
and a direct-conversion receiver's DC and flicker noise lie within the second."""

STEP = REACH - DC_GUARD
"""Of fs: the longest step at which the next tuning still covers this one's DC."""

_FLOOR_QUANTILE, _ALIKE = 0.02, 10**0.1
"""The floor is the median of the quiet levels within 1 dB of this quantile. So a fiftieth of the
band is enough to give it, and the scatter of the estimates does not pull it down."""

_MOST_SHAPE = 2.0
"""The receiver's own noise may vary by 3 dB across the offsets used. More is taken as a signal."""

_SPUR_TUNINGS = 3
"""A line at one offset in most tunings is the receiver's own. Two could be a coincidence."""

_SPUR_BINS, _SPUR_WEIGHT = 4, 1e-9
"""A Hann window is 48 dB down beyond so many bins. Nearer channels are a last resort."""


@dataclass(frozen=True)
class SteadyCarrier:
    """Another transmitter's tone. Its `level_db` is over the noise in a sample."""

    frequency_hz: float
    level_db: float


@dataclass(frozen=True, eq=False)
class Occupancy:
    """Arrays are ``[channel]``, from the band's low end, and NaN where nothing was heard.

    Attributes:
        width: That of a channel, in Hz.
        floor: The receiver's noise power in a sample, with full scale 1.
        busy: The share of the time that a channel is 8 dB or more over the floor.
        mean: Its mean power over the floor, as a ratio.
        idle: The same, while it is not busy.
        spurs: The offsets in Hz of lines that follow the tuning, and are left out.
    """

    band: Band
    width: float
    floor: float
    busy: Real
    mean: Real
    idle: Real
    carriers: tuple[SteadyCarrier, ...]
    spurs: tuple[float, ...]

    @property
    def frequencies(self) -> Real:
        """``[channel]``: the centres in Hz."""
        return self.band.low + self.width * (np.arange(len(self.busy)) + 0.5)

    def within(self, low: float, high: float) -> slice:
        """The channels that overlap a span in Hz."""
        first, stop = (round((each - self.band.low) / self.width, 6) for each in (low, high))
        return slice(max(math.floor(first), 0), math.ceil(stop))


def is_usable(offsets: Real) -> Mask:
    """For offsets from the tuning in cycles a sample."""
    return (np.abs(offsets) > DC_GUARD) & (np.abs(offsets) < REACH)


def channel_offsets(channels: int) -> Real:
    """``[channel]``: a dwell's centres in cycles a sample."""
    return (np.arange(channels) + 0.5) / channels - 0.5


def floor_of(levels: Real) -> float:
    """The noise floor, from the quiet levels of many channels of which some may never be quiet."""
    lowest = np.quantile(levels, _FLOOR_QUANTILE)
    return float(np.median(levels[levels <= _ALIKE * lowest]))


def measure_occupancy(dwells: Mapping[float, Dwell], rate: float, band: Band) -> Occupancy:
    """From a dwell for each tuning in Hz, all at one sample rate and one gain."""
    quiet = np.array([each.quiet() for each in dwells.values()])
    channels = quiet.shape[1]
    offsets, width = channel_offsets(channels), rate / channels
    resolution = 1 / (LINE_BINS * channels)
    usable, spurs = is_usable(offsets), _spurs(dwells, resolution)
    # Each offset has its own floor, which takes out the shape of the receiver's passband.
    floors = np.array([floor_of(column) for column in quiet.T])
    floors = np.minimum(floors, _MOST_SHAPE * floor_of(quiet[:, usable]))
    floor = float(np.median(floors[usable]))
    weights = usable.astype(float)
    for spur in spurs:
        weights[np.abs(offsets - spur) * channels < 0.5 + _SPUR_BINS / CELL_BINS] *= _SPUR_WEIGHT

    sums = np.zeros((4, math.ceil(round((band.high - band.low) / width, 6))))
    for tuning, dwell in dwells.items():
        places = round((tuning - band.low) / width) + np.arange(channels) - channels // 2
        inside = (places >= 0) & (places < sums.shape[1])
        busy, idle = dwell.split(floors)
        terms = weights * np.array([np.ones(channels), busy, dwell.mean / floors, idle / floors])
        sums[:, places[inside]] += terms[:, inside]
    busy, mean, idle = sums[1:] / np.where(sums[0] > 0, sums[0], np.nan)
    carriers = tuple(
        SteadyCarrier(frequency, 10 * math.log10(power / floor))
        for frequency, power in _carriers(dwells, rate, spurs, resolution)
        if band.holds(frequency)
    )
    spurs_hz = tuple(rate * each for each in spurs)
    return Occupancy(band, width, floor, busy, mean, idle, carriers, spurs_hz)


def _groups(values: Real, apart: float) -> list[Mask]:
    """Masks of the values that lie together, in rising order, split at gaps wider than `apart`."""
    ordered = np.sort(values)
    firsts = ordered[np.diff(ordered, prepend=-np.inf) > apart]
    numbers = np.searchsorted(firsts, values, side="right") - 1
    return [numbers == number for number in range(len(firsts))]


def _spurs(dwells: Mapping[float, Dwell], resolution: float) -> list[float]:
    """The offsets, in cycles a sample, at which most tunings have a line."""
    offsets = np.array([line.frequency for dwell in dwells.values() for line in dwell.lines])
    offsets = offsets[is_usable(offsets)]
    least = max(_SPUR_TUNINGS, len(dwells) // 2 + 1)
    groups = _groups(offsets, resolution)
    return [float(np.median(offsets[group])) for group in groups if group.sum() >= least]


def _carriers(
    dwells: Mapping[float, Dwell], rate: float, spurs: list[float], resolution: float
) -> list[tuple[float, float]]:
    """The frequency in Hz and the power of each line on which the tunings that cover it agree."""
    seen = [
        (tuning + rate * line.frequency, line.power)
        for tuning, dwell in dwells.items()
        for line in dwell.lines
        if DC_GUARD < abs(line.frequency) < REACH
        and all(abs(line.frequency - spur) > resolution for spur in spurs)
    ]
    lines, tunings, found = np.reshape(seen, (-1, 2)), np.array(list(dwells)), []
    # Two bins allow for a free-running transmitter's drift between one dwell and the next.
    for group in _groups(lines[:, 0], 2 * rate * resolution):
        frequency, power = lines[group].mean(axis=0).tolist()
        if group.sum() >= min(is_usable((frequency - tunings) / rate).sum(), 2):
            found.append((frequency, power))
    return found
