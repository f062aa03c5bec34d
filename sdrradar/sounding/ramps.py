"""The response of static paths whose phase or delay grows through a frame.

Sync leaves such ramps in each frame, and a sounding must undo them on leakage that is far above
the movers. A ramp is not simply a factor on the response: the Doppler window's filter blurs it at a
frame's ends, and there the probe is also cut, as a pulsone is in the middle of a pulse.
"""

import numpy as np
from scipy import fft

from sdrradar.arrays import Complex, Samples
from sdrradar.planning.plan import Plan
from sdrradar.sounding.estimates import slope_of
from sdrradar.sounding.layout import Layout


class Ramps:
    """What must be added to a path's response, beyond the ramp times that response.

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
