"""Taking the static paths' phase noise out of what their cancellation leaves.

A phase error φ(t) turns static paths s into s·(1 + jφ), so its noise lies wholly in quadrature with
them. Echoes and thermal noise lie equally in phase and in quadrature. The excess of the quadrature
spectrum over the in-phase one is therefore phase noise, and the quadrature part is filtered until
that excess is no stronger than the thermal noise. Where there is none, nothing changes.

A weak echo at such a frequency loses its quadrature half. It keeps half of its amplitude, and gains
a mirror image of as much, which `processing.feedback` undoes. A strong one shows in the in-phase
spectrum, and there the filter opens, as a Wiener filter does.
"""

import math
from dataclasses import replace

import numpy as np

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dsp.fft import RealFft, fast_length
from sdrradar.processing.blocks import Blocks
from sdrradar.processing.clutter.overlap import Overlap
from sdrradar.processing.clutter.projection import spectrum_along, weights_of
from sdrradar.processing.clutter.whitener import Whitener
from sdrradar.processing.frame import Frame
from sdrradar.processing.noise import MEDIAN_OVER_MEAN
from sdrradar.processing.search import Search

_LEAST_BINS, _BAND_RATIO, _BAND_SAMPLES = 8, 1.4, 1023
"""The spectra are measured in bands of half an octave, over which 1/f² falls by 3 dB, and of at
least so many bins. A wide band is sampled at so many, which give its level to 5%."""

_SIGMAS, _SURE, _BESIDE_ECHOES = 4.5, 2.5, 16.0
"""A band has phase noise if its quadrature level is so many standard errors over the in-phase
noise, and also over the band's own in-phase level, for which the second ratio is enough. Where
echoes fill the band it takes the third, since two of opposite sign may add in quadrature and cancel
in phase."""

_OPENING, _LINE_BINS = 1 / 80, 5
"""Beside an echo, phase noise is let through up to this share of the in-phase power in so many
bins, which hold a line. That keeps the echo 10 dB above it, even at half of its amplitude."""


class MeasurePhaseNoise:
    """Sets a frame's `phase_noise_deg`, and its `whitening` if that noise shows above the thermal.

    The phase is measured once a delay cell, or once a pulse.
    """

    def __init__(self, search: Search, span: range) -> None:
        self.span = span
        self._blocks = Blocks.of(search, span, max(round(search.grid.oversampling), 1))
        self._size = 2 * fast_length(self._blocks.count / 2)
        self._fft = RealFft(self._size)
        self._overlap = Overlap(search.sent, span, self._blocks, self._size)
        edges = [1]
        while edges[-1] < self._size // 2:
            edges.append(max(round(edges[-1] * _BAND_RATIO), edges[-1] + _LEAST_BINS))
        # The last, short band is joined to the one before.
        lows = np.array(edges[:-2] or edges[:1])
        widths = np.diff(lows, append=max(self._size // 2, 2))
        self._picks: Indices = (
            lows[:, None] + np.outer(widths, np.arange(_BAND_SAMPLES)) // _BAND_SAMPLES
        )
        self._centres = np.log(lows * (lows + widths)) / 2
        # The envelope makes neighbouring bins alike, so only every other one is independent.
        errors = 1 / MEDIAN_OVER_MEAN / np.sqrt(np.minimum(widths / 2, _BAND_SAMPLES))
        self._significant = 1 + _SIGMAS * errors
        self._log_bins = np.log(np.maximum(np.arange(self._size // 2 + 1), 1), dtype=np.float32)
        # Below the first band, the steepest law of an oscillator is assumed: 1/f².
        self._close_in = np.exp(2 * np.maximum(np.float32(self._centres[0]) - self._log_bins, 0))

    def __call__(self, frame: Frame) -> Frame:
        assert frame.cancelled is not None
        samples = frame.samples if frame.blanked is None else frame.samples * frame.usable
        lag = frame.static_lag
        measured = [self._measure(*two, lag) for two in zip(samples, frame.cancelled, strict=True)]
        whitening = (
            tuple(whiten for whiten, _ in measured) if any(rms for _, rms in measured) else ()
        )
        degrees = math.hypot(math.degrees(measured[0][1]), frame.coupler_noise_deg or 0)
        return replace(frame, whitening=whitening, phase_noise_deg=degrees)

    def _measure(self, samples: Samples, static: Samples, lag: int) -> tuple[Whitener, float]:
        """One channel's filter, and the rms of its phase noise in radians."""
        blocks = self._blocks
        weights = weights_of(static, blocks)
        scales = weights.scales
        quadrature = self._band_powers(
            spectrum_along(samples, static, 1j, scales, blocks, self._fft)
        )
        in_phase = spectrum_along(samples, static, 1, scales, blocks, self._fft)
        excess, noise = self._levels(self._band_powers(in_phase), quadrature)
        passed, rms = np.ones(len(self._log_bins), np.float32), 0.0
        left = np.zeros_like(passed)
        if excess.any():
            levels = np.interp(self._log_bins, self._centres, np.log1p(excess / noise))
            ratios = np.expm1(levels.astype(np.float32)) * self._close_in
            # The map weighs the middle of the frame most, where phase noise is strongest; and
            # dividing by each block's energy has raised the thermal noise as measured here.
            mean = np.square(weights.amplitudes)
            emphasis = np.mean(np.square(mean / mean.mean()))
            emphasis *= np.mean(np.square(scales) * weights.energies)
            lines = np.full(_LINE_BINS, _OPENING / noise, np.float32)
            allowed = float(emphasis) * np.convolve(np.square(np.abs(in_phase)), lines, "same")
            present = float(emphasis) * ratios
            passed[:] = 1 / np.sqrt(1 + present / (1 + allowed))
            left = (1 + present) * np.square(passed) - 1
            rms = math.sqrt(2 * noise * float(ratios.sum()) / (self._size * float(mean.sum())))
        return Whitener(blocks, self._fft, static, weights, passed, left, self._overlap, lag), rms

    def _band_powers(self, spectrum: Samples) -> Real:
        """The mean power of a bin in each band, from a median, which passes over echoes' lines."""
        amplitudes = np.abs(spectrum.take(self._picks))
        amplitudes.partition(middle := _BAND_SAMPLES // 2)
        return np.asarray(amplitudes[:, middle].astype(float) ** 2 / MEDIAN_OVER_MEAN)

    def _levels(self, in_phase: Real, quadrature: Real) -> tuple[Real, float]:
        """The power of phase noise in a bin of each band, and that of the thermal noise."""
        noise = max(float(np.median(in_phase[len(in_phase) // 2 :])), 1e-300)
        has_echoes = in_phase > noise * self._significant
        ratios = np.where(has_echoes, _BESIDE_ECHOES, np.minimum(self._significant, _SURE))
        limits = np.maximum(noise * self._significant, in_phase * ratios)
        excess = np.where(quadrature > limits, quadrature - np.maximum(in_phase, noise), 0)
        # Phase noise does not fall towards the carrier, where the bands are narrow and rough.
        return np.maximum.accumulate(excess[::-1])[::-1], noise
