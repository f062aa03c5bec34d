"""How far an echo reaches across the map, so that its sidelobes are not taken for targets."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dsp.jit import brief_kernel
from sdrradar.processing.correlation.batches import BatchCorrelator
from sdrradar.processing.detection.cfar import SKIRT_FOOT

_MARGIN = 1.3
"""Over the measured sidelobes. A peak midway between samples of the map reads low by this much."""

_FLOOR = 1e-4
"""What a moving echo and the fast correlators add to the sidelobes anywhere: −80 dB."""

_RIDGE_FLOOR = 1e-3
"""The same at the echo's own delay, where the correlators' error of −55 dB gathers."""

_MAIN_LOBE_CELLS, _MAIN_LOBE_LEVEL = 2, 0.03
"""The Gaussian main lobe reaches this far, where it has about this amplitude and meets the highest
sidelobes."""

_NULL_CELLS = 4
"""A chirp's sidelobes have nulls up to this far apart."""

_SHOULDER = 0.2
"""The highest bump that distortion could raise on a round main lobe."""


class Sidelobes:
    """A bound on a probe's self-ambiguity, Eq. (8), measured at every offset within one region.

    Args:
        sent: One frame of what is sent, over and over.
        matched: What it is correlated with, taper included.
        start: Where `matched` begins in the frame.
        oversampling: The lags in a delay cell.
        image_level: See `ReceiverModel`.
        is_round: The main lobe is smooth and round, so a second peak on it is another echo.

    Attributes:
        bound: ``[doppler, delay]``: amplitude over the peak's. Row `zero` is the peak's own Doppler
            and column 0 its own delay. Earlier delays follow from |A(−τ, −ν)| = |A(τ, ν)|.
        correlations: ρ of neighbouring map samples, in delay and in Doppler.
    """

    def __init__(
        self,
        sent: Samples,
        matched: Samples,
        start: int,
        region: Region,
        oversampling: float,
        *,
        image_level: float = 0.0,
        is_round: bool = False,
    ) -> None:
        width = len(region.bins)
        offsets = Region(range(-1, len(region.lags) + 1), range(-width, width + 1))
        correlator = BatchCorrelator(matched, offsets)
        index = start + np.arange(correlator.span.start, correlator.span.stop)
        half_later = np.fft.ifft(np.fft.fft(sent) * np.exp(-1j * np.pi * np.fft.fftfreq(len(sent))))
        whole, half = (
            np.abs(correlator(echo.take(index, mode="wrap"), -correlator.span.start))
            for echo in (sent, half_later.astype(np.complex64))
        )
        peak = whole[width, 1]
        self.correlations = (float(whole[width, 2] / peak), float(whole[width + 1, 1] / peak))
        # A peak lies up to half a sample from the echo, so each offset takes its neighbours' most.
        most = np.maximum(whole, half, out=whole)
        most = np.maximum(np.maximum(most[:-2], most[2:]), most[1:-1])
        most = np.maximum(np.maximum(most[:, :-2], most[:, 2:]), most[:, 1:-1])
        if width == 1:
            # A profile has no second axis to fill its nulls, which move with the echo's Doppler.
            ahead = round(_NULL_CELLS * oversampling)
            most = sliding_window_view(np.pad(most, ((0, 0), (0, ahead))), ahead + 1, 1).max(axis=2)
        self.bound: Real = np.asfortranarray(most * (_MARGIN / peak) + _FLOOR, np.float32)
        self.zero = width - 1
        self._main_lobe_lags = round(_MAIN_LOBE_CELLS * oversampling)
        self._shoulder = _SHOULDER if is_round else _MARGIN
        # A real probe is its own conjugate, and this sum is then its energy. For any other it is
        # near 0, and the image is spread over the map.
        is_real = abs(np.dot(sent, sent)) > np.vdot(sent, sent).real / 2
        self._image = image_level * bool(is_real)

    def cast(
        self,
        places: Indices,
        shadows: Real,
        amplitude: float,
        skirt: float,
        missing: float,
        mirror: int,
        notch: int | None,
        least: float,
    ) -> None:
        """Add the most that the first of some peaks can contribute at each of the others.

        Args:
            places: ``[peak, lag or bin]``, counted from the map's corner.
            shadows: ``[peak, main lobes or sidelobes]``: the amplitudes summed so far.
            amplitude: The first peak's.
            skirt: The amplitude that its phase noise could reach one bin away.
            missing: The share of its energy that fell in holes, which modulate it.
            mirror: Twice the bin about which IQ imbalance reflects.
            notch: The bin of zero Doppler, if static clutter was cancelled.
            least: Amplitudes below this are already part of the noise estimate.
        """
        _cast(
            self.bound,
            self._main_lobe_lags,
            self._shoulder,
            amplitude,
            skirt,
            amplitude * max(missing, _RIDGE_FLOOR),
            amplitude * min(missing, _RIDGE_FLOOR),
            amplitude * self._image,
            mirror,
            -1 if notch is None else notch,
            least,
            places,
            shadows,
        )


@brief_kernel
def _cast(
    bound: Real,
    main_lobe_lags: int,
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
    zero = len(bound) // 2
    lag, shift = places[0, 0], places[0, 1]
    for n in range(1, len(places)):
        later, here = places[n, 0] - lag, places[n, 1]
        column, sign, apart = bound[:, abs(later)], 1 if later >= 0 else -1, abs(here - shift)
        own = column[zero + sign * (here - shift)]
        if abs(later) <= main_lobe_lags and apart <= _MAIN_LOBE_CELLS * DOPPLER_OVERSAMPLING:
            own = min(own, shoulder)
        lobe = amplitude * own if own > _MAIN_LOBE_LEVEL else 0.0
        side = max(amplitude * own - lobe, floor)
        if abs(later) <= main_lobe_lags:
            side = max(side, ridge_floor)
            side += skirt * min(column[zero], 1) / max(apart, SKIRT_FOOT - 1)
        if abs(here + shift - mirror) <= zero:
            side += image * column[zero + sign * (here + shift - mirror)]
        if notch >= 0:
            # Cancellation took away the echo's own part at zero Doppler, and left its negative.
            # The product of two bounds holds the margin twice, which the halving takes back.
            side += amplitude * bound[zero + notch - shift, 0] * column[zero + here - notch] / 2
        shadows[n, 0] += lobe
        shadows[n, 1] += side if side > least else 0.0
