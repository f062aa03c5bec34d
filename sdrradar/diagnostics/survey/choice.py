"""The quietest carrier for a probe, from a band's occupancy."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.diagnostics.survey.bands import OCCUPANCY
from sdrradar.diagnostics.survey.occupancy import Occupancy
from sdrradar.dsp.masking import runs_of

_SAME_DB = 0.3
"""Carriers this close are equally quiet. A default dwell gives noise to about a third of that."""


@dataclass(frozen=True)
class Rating:
    """What a probe would meet on one carrier.

    Attributes:
        busy: The share of the time that the busiest channel under it is busy.
        mean_db: The mean level under it, over the noise floor.
        loss_db: The SNR that it would lose: by blanking the busy time, or by bearing the mean level
            if that costs less.
    """

    carrier_hz: float
    busy: float
    mean_db: float
    loss_db: float


def rate_carrier(occupancy: Occupancy, carrier: float, bandwidth: float) -> Rating | None:
    """None if part of the probe would lie outside the band, or where nothing was heard."""
    width = OCCUPANCY * bandwidth
    if not occupancy.band.holds(carrier, width):
        return None
    under = occupancy.within(carrier - width / 2, carrier + width / 2)
    busy, mean = float(occupancy.busy[under].max()), float(occupancy.mean[under].mean())
    if math.isnan(mean):
        return None
    blanking = float(occupancy.idle[under].mean()) / (1 - busy) if busy < 1 else math.inf
    loss = max(min(blanking, mean), 1)
    return Rating(carrier, busy, 10 * math.log10(mean), 10 * math.log10(loss))


def quietest(occupancy: Occupancy, bandwidth: float) -> Rating | None:
    """The carrier that loses least, or None if no room for the probe was heard.

    Among equals it takes the lowest mean level, and then the middle of the widest such stretch,
    which is furthest from the neighbours. Carriers are round numbers, at most B/10 apart.
    """
    band, step = occupancy.band, 10.0 ** math.floor(math.log10(bandwidth / 10))
    carriers = step * np.arange(math.ceil(band.low / step), band.high // step + 1)
    rated = [rate_carrier(occupancy, carrier, bandwidth) for carrier in carriers.tolist()]
    if not any(rated):
        return rate_carrier(occupancy, (band.low + band.high) / 2, bandwidth)
    loss, mean = np.array([(r.loss_db, r.mean_db) if r else (np.inf, np.inf) for r in rated]).T
    mean = np.where(loss <= loss.min() + _SAME_DB, np.maximum(mean, 0), np.inf)
    runs = runs_of(mean <= mean.min() + _SAME_DB)
    first, stop = runs[np.argmax(runs[:, 1] - runs[:, 0])]
    return rated[int(first + stop - 1) // 2]
