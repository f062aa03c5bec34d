"""The frequency response from DAC to ADC, across the probe's band.

It is that of everything static: filters, cables and, between antennas, the walls.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from sdrradar.arrays import Real, Samples
from sdrradar.diagnostics.selftest.frames import Split, mean_rest
from sdrradar.diagnostics.selftest.noise import decibels

_POINTS = 33
"""From −B/2 to B/2, with one at the carrier. They follow the ripple of a path 8 cells away."""

_LEAST_SNR = 150.0
"""At the typical point, which is then known to 0.5 dB."""

_HALF_POWER_DB = -3.0


@dataclass(frozen=True)
class FrequencyResponse:
    """Gains are over that at the carrier.

    Attributes:
        offsets_hz: From the carrier.
        gains_db: At each.
        width_hz: Of the band round the carrier that is within 3 dB. None if it is wider than B.
        loss_db: The SNR that a filter matched to the probe as sent loses by this shape.
    """

    offsets_hz: tuple[float, ...]
    gains_db: tuple[float, ...]
    width_hz: float | None
    loss_db: float


def measure_response(
    splits: Sequence[Split], sent: Samples, rate: float, bandwidth: float
) -> FrequencyResponse | None:
    """From frames of the probe `sent`, for fs and B in Hz. None if the leakage is too weak."""
    # The rest holds what the canceller's taps do not reach, such as a filter's precursor.
    heard = np.mean([each.static for each in splits], axis=0) + mean_rest(splits)[0]
    ideal, step = fft.fft(sent), bandwidth / (_POINTS - 1)
    points = np.rint(fft.fftfreq(len(sent), 1 / rate) / step).astype(int) + _POINTS // 2
    inside = (points >= 0) & (points < _POINTS)

    def summed(values: Real) -> Real:
        return np.asarray(np.bincount(points[inside], values[inside], _POINTS), float)

    products, energies = fft.fft(heard) * ideal.conj(), summed(np.abs(ideal) ** 2) + 1e-30
    gains = (summed(products.real) + 1j * summed(products.imag)) / energies
    powers = np.abs(gains) ** 2
    noise = sum(float(np.sum(np.abs(each.rest) ** 2)) for each in splits) / len(splits) ** 2
    if np.median(powers * energies) < _LEAST_SNR * noise:
        return None
    offsets = step * (np.arange(_POINTS, dtype=float) - _POINTS // 2)
    levels = 10 * np.log10(np.maximum(powers / powers[_POINTS // 2], 1e-30))
    matched = abs(gains @ energies) ** 2 / (energies.sum() * (powers @ energies))
    reaches = [_reach(side) for side in (levels[_POINTS // 2 :], levels[_POINTS // 2 :: -1])]
    return FrequencyResponse(
        offsets_hz=tuple(offsets.tolist()),
        gains_db=tuple(levels.round(2).tolist()),
        width_hz=step * sum(reaches) if levels.min() < _HALF_POWER_DB else None,
        loss_db=-decibels(float(matched)),
    )


def _reach(levels: Real) -> float:
    """How many points out from the carrier one side first falls by 3 dB, or else its end."""
    below = np.flatnonzero(levels < _HALF_POWER_DB)
    if not len(below):
        return len(levels) - 1
    inner, outer = levels[below[0] - 1 : below[0] + 1]
    return float(below[0] - (_HALF_POWER_DB - outer) / (inner - outer))
