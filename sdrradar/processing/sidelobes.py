"""How far an echo reaches across the map, so that its sidelobes are not taken for targets."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dd.batches import BatchCorrelator
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dd.jit import brief_kernel

_MARGIN = 1.3
_FLOOR = 1e-4
"""What a moving echo and the fast correlators add to the sidelobes anywhere."""

_RIDGE_FLOOR = 1e-3
"""The same at the echo's own delay."""

_RIDGE_CELLS = 2
_NULL_CELLS = 4
_SHOULDER = 0.2
"""The highest bump that distortion could raise on a round main lobe."""

_IMAGE = 0.06
"""The mirror image that a receiver's IQ imbalance makes of an echo: −24 dB."""


class Sidelobes:
    """A bound on a probe's self-ambiguity, measured at every offset within one region.

    Args:
        frame: What is sent, over and over.
        matched: What it is correlated with, taper included.
        start: Where `matched` begins in the frame.
        oversampling: The lags in a delay cell.

    Attributes:
        bound: Amplitude over the peak's, as ``[lags later, bins higher + width − 1]``.
        correlations: ρ of neighbouring map samples, in delay and in Doppler.
    """

    def __init__(
        self, frame: Samples, matched: Samples, start: int, region: Region, oversampling: float
    ) -> None:
        width = len(region.bins)
        offsets = Region(range(-1, len(region.lags) + 1), range(-width, width + 1))
        correlator = BatchCorrelator(matched, offsets)
        index = start + np.arange(correlator.span.start, correlator.span.stop)
        half_later = np.fft.ifft(
            np.fft.fft(frame) * np.exp(-1j * np.pi * np.fft.fftfreq(len(frame)))
        )
        whole, half = (
            np.abs(
                correlator(
                    echo.take(index, mode="wrap").astype(np.complex64), -correlator.span.start
                ).T
            )
            for echo in (frame, half_later)
        )
        peak = whole[1, width]
        self.correlations = (float(whole[2, width] / peak), float(whole[1, width + 1] / peak))
        # A peak lies up to half a sample from the echo, so each offset takes its neighbours' most.
        most = np.maximum(whole, half, out=whole)
        most = np.maximum(np.maximum(most[:-2], most[2:]), most[1:-1])
        most = np.maximum(np.maximum(most[:, :-2], most[:, 2:]), most[:, 1:-1])
        if width == 1:
            # A cut has no second axis to fill its nulls, which move with the echo's Doppler.
            ahead = round(_NULL_CELLS * oversampling)
            most = sliding_window_view(np.pad(most, ((0, ahead), (0, 0))), ahead + 1, 0).max(axis=2)
        self.bound: Real = np.ascontiguousarray(most * (_MARGIN / peak) + _FLOOR, np.float32)
        self._ridge_lags = round(_RIDGE_CELLS * oversampling)
        # Only a real probe is its own conjugate. Any other spreads its image over the map.
        is_real = abs(np.dot(frame, frame)) > 0.5 * np.vdot(frame, frame).real
        self._shoulder = _MARGIN
        self._image = _IMAGE * bool(is_real)

    def trust_main_lobe(self) -> None:
        """Say that the main lobe is smooth and round, so that a second peak on it is an echo."""
        self._shoulder = _SHOULDER

    def cast(
        self,
        source: int,
        amplitude: float,
        skirt: float,
        missing: float,
        places: Indices,
        mirror: int,
        notch: int | None,
        least: float,
        shadows: Real,
    ) -> None:
        """Add the most that one peak can contribute at each of the peaks after it.

        Args:
            source: Its index in `places`.
            skirt: The most that its phase noise reaches one bin away, as an amplitude.
            missing: The share of its energy that lay beyond the end of the samples.
            places: Each peak's ``[lag, bin]`` in the map.
            mirror: Twice the bin about which IQ imbalance reflects.
            notch: The bin of zero Doppler, if static clutter was cancelled.
            least: Contributions below this are part of the noise.
            shadows: Each peak's sums so far, as ``[main lobes, sidelobes]``.
        """
        _cast(
            self.bound,
            self._ridge_lags,
            self._shoulder,
            amplitude,
            skirt,
            amplitude * max(missing, _RIDGE_FLOOR),
            amplitude * min(missing, _RIDGE_FLOOR),
            amplitude * self._image,
            mirror,
            -1 if notch is None else notch,
            least,
            places[source:],
            shadows[source:],
        )


@brief_kernel
def _cast(
    bound: Real,
    ridge_lags: int,
    shoulder: float,
    amplitude: float,
    skirt: float,
    ridge_floor: float,
    floor: float,
    image: float,
    mirror: int,
    notch: int,
    least: float,
    places: Indices,
    shadows: Real,
) -> None:
    middle = bound.shape[1] // 2
    lag, shift = places[0, 0], places[0, 1]
    for n in range(1, len(places)):
        later, here = places[n, 0] - lag, places[n, 1]
        row, sign = bound[abs(later)], 1 if later >= 0 else -1
        own = row[middle + sign * (here - shift)]
        if abs(later) <= ridge_lags and abs(here - shift) <= _RIDGE_CELLS * DOPPLER_OVERSAMPLING:
            own = min(own, shoulder)
        lobe = amplitude * own if own > 0.03 else 0.0
        side = max(amplitude * own - lobe, floor)
        if abs(later) <= ridge_lags:
            side = max(side, ridge_floor) + skirt * min(row[middle], 1) / max(abs(here - shift), 4)
        if abs(here + shift - mirror) <= middle:
            side += image * row[middle + sign * (here + shift - mirror)]
        if notch >= 0:
            # Cancellation took away the echo's own part at zero Doppler, and left its negative.
            side += amplitude * bound[0, middle + notch - shift] * row[middle + here - notch] / 2
        shadows[n, 0] += lobe
        shadows[n, 1] += side if side > least else 0.0
