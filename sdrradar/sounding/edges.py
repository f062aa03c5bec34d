"""The response of static paths at a frame's ends, where it is not a lobe times the envelope.

The Doppler window's filter blurs the ends, and there the probe is cut: a pulsone, in mid-pulse.
For a steady path, the next frame makes up for both. It does not for the steps that clutter
cancellation leaves between frames, nor for the ramps that sync leaves within them.
"""

import numpy as np
from scipy import fft

from sdrradar.arrays import Complex, Samples
from sdrradar.dd.grid import Region
from sdrradar.planning.plan import Plan
from sdrradar.sounding.estimates import slope_of
from sdrradar.sounding.layout import Layout

_LOBE_LAGS, _LEAST_SKEW = 8, 0.03
"""The lags on each side of a path over which its skew is fitted, and the share of the largest skew
under which a row is left alone."""


class Steps:
    """At each end of a frame, the cut skews a lobe, which is as if its delay were a little out.

    Args:
        correlation: The probe's autocorrelation.
    """

    def __init__(self, plan: Plan, layout: Layout, correlation: Complex) -> None:
        lags = range(-_LOBE_LAGS, _LOBE_LAGS + 1)
        slope = slope_of(correlation.take(lags, mode="wrap"))
        correlator = plan.probe.correlator(Region(lags, layout.used.bins))
        own = correlator(
            plan.probe.frame.take(correlator.span, mode="wrap"), -correlator.span.start
        )
        excess = own - np.outer(own[:, _LOBE_LAGS], correlation.take(lags, mode="wrap"))
        fitted = excess @ slope.conj() / max(np.vdot(slope, slope).real, 1e-9)
        skews = layout.transformed(fitted[:, None])
        sizes = np.abs(skews).max(axis=1)
        self._rows = np.flatnonzero(sizes > _LEAST_SKEW * sizes.max())
        self._skews = skews[self._rows]

    def add(self, step: Complex, rows: slice, out: Samples) -> None:
        """Add the skew of paths with this response, ``[lag]``, to some rows of `Layout.to_time`."""
        within = slice(*np.searchsorted(self._rows, [rows.start, rows.stop]))
        slope = slope_of(step).astype(np.complex64)
        out[self._rows[within] - rows.start] += self._skews[within] * slope


class Ramps:
    """What a path whose phase or delay grows has, beyond that ramp times its response.

    The blur is allowed for on every static path, and the cut on the direct path alone.

    Args:
        correlation: The probe's autocorrelation.
    """

    def __init__(self, plan: Plan, layout: Layout, correlation: Complex) -> None:
        lags, length = np.array(layout.used.lags), plan.grid.frame_samples
        rows = (np.arange(2 * layout.rows) - layout.lead) / layout.rows - 0.5
        times = np.add.outer(-lags / length, rows).T
        sloping = layout.weights_under(np.arange(length) / length - 0.5)
        self._blur = np.asarray(sloping - times * layout.weights, np.float32)
        self._zero, self._cuts = -layout.used.lags.start, []
        if plan.probe.period:
            sent, lobe = plan.probe.frame, correlation[lags]
            derivative = fft.ifft(fft.fft(sent.astype(complex)) * 2j * np.pi * fft.fftfreq(length))
            correlator = plan.probe.correlator(layout.region)
            span = np.array(correlator.span)
            for signal, profile in ((sent, lobe), (derivative, slope_of(lobe))):
                ramp = signal.take(span, mode="wrap") * (span / length - 0.5)
                exact = layout.to_time(correlator(ramp, -span[0]))
                modelled = profile * (sloping + lags / length * layout.weights)
                self._cuts.append(np.asarray(exact - modelled, np.complex64))

    def __call__(self, static: Complex, turn: float, slide: float, rows: slice) -> Samples:
        """``[row, lag]``, for these rows of `Layout.to_time`.

        Args:
            static: ``[lag]``: the response of the static paths.
            turn, slide: The growth in a frame of their phase in rad, and of their delay in samples.
        """
        growth = (1j * turn * static - slide * slope_of(static)).astype(np.complex64)
        total: Samples = self._blur[rows] * growth
        for cut, factor in zip(self._cuts, (1j * turn, -slide), strict=False):
            total += cut[rows] * np.complex64(factor * static[self._zero])
        return total
