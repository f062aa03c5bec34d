"""Parting each map into static paths and the rest, whether or not the chain has cancelled them."""

from functools import cached_property

import numpy as np
from scipy import fft, signal

from sdrradar.arrays import Complex, Samples
from sdrradar.dsp.delay_line import DelayLine
from sdrradar.dsp.masking import mask_of
from sdrradar.dsp.toeplitz import ToeplitzInverse
from sdrradar.planning.plan import Plan
from sdrradar.processing.clutter.canceller import MAX_TAPS
from sdrradar.processing.correlation.correlator import Correlator
from sdrradar.processing.map import Unprocessed
from sdrradar.sounding.layout import Layout

_LOADING = 1e-6
"""As in clutter cancellation: it leaves a static path 120 dB down."""

_HARMLESS_SNR = 1e4
"""A static path departs from the envelope's model by under −50 dB, so one of up to 40 dB may be
left in the map."""


def autocorrelation(plan: Plan, reach: int) -> Complex:
    """R[k], the map at zero Doppler k lags after a path of gain 1. It is indexed by ±k."""
    power = np.abs(fft.fft(plan.probe.frame.astype(complex))) ** 2
    lags = np.fft.ifftshift(np.arange(-reach, reach + 1))
    return np.asarray(fft.ifft(power).take(lags, mode="wrap") / power.mean())


class StaticSplit:
    """Leakage may be 80 dB over what moves, so its sidelobes must be removed exactly."""

    def __init__(self, plan: Plan, layout: Layout, correlation: Complex) -> None:
        self._probe, self._region = plan.probe, layout.region
        self._taps = layout.region.lags[: min(MAX_TAPS, plan.probe.period or MAX_TAPS)]
        lags, taps = layout.used.lags, self._taps
        apart = np.arange(lags[0] - taps[-1], lags[-1] - taps[0] + 1)
        self._lobe = correlation.take(apart, mode="wrap")
        self._gram = correlation.take(range(len(taps)), mode="wrap")
        self._gram[0] = 1 + _LOADING
        self._nothing = np.zeros(len(lags), complex)

    def __call__(self, frame: Unprocessed, noise: float) -> tuple[Samples, Complex]:
        """The map without the static paths, and ``[lag]``: their response at the sounded lags."""
        cells, taps = frame.cells, frame.static_taps
        if taps is None:
            row = cells[-self._region.bins.start, : len(self._taps)]
            if self._probe.period is None or np.abs(row).max() ** 2 < _HARMLESS_SNR * noise:
                return cells, self._nothing
            solve, line, correlator = self._tools
            taps, paths = solve(row), np.empty(len(correlator.span), np.complex64)
            line.synthesise(taps, paths)
            paths[mask_of(frame.holes - correlator.span.start, len(paths))] = 0
            cells = cells - correlator(paths, -correlator.span.start)
        return cells, signal.convolve(self._lobe, taps, "valid")

    @cached_property
    def _tools(self) -> tuple[ToeplitzInverse, DelayLine, Correlator]:
        correlator = self._probe.correlator(self._region)
        line = DelayLine(self._taps, correlator.span)
        line.load(self._probe.frame.take(line.context, mode="wrap"))
        return ToeplitzInverse(self._gram), line, correlator
