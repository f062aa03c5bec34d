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
from statistics import median

import numpy as np

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dsp.fft import RealFft, fast_length
from sdrradar.dsp.jit import brief_kernel, kernel
from sdrradar.dsp.masking import copy_where
from sdrradar.dsp.simd import LANES, dot, load, store
from sdrradar.processing.blocks import Blocks
from sdrradar.processing.clutter.overlap import Overlap
from sdrradar.processing.clutter.projection import spectrum_along, weights_of
from sdrradar.processing.clutter.whitener import Whitener
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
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
        self._bands: Indices = np.stack([lows, widths], axis=1)
        self._centres = np.log(lows * (lows + widths)) / 2
        # The envelope makes neighbouring bins alike, so only every other one is independent.
        errors = 1 / MEDIAN_OVER_MEAN / np.sqrt(np.minimum(widths / 2, _BAND_SAMPLES))
        self._significant = 1 + _SIGMAS * errors
        log_bins = np.log(np.maximum(np.arange(self._size // 2 + 1), 1))
        # Each bin's place among the bands' centres, as a band and a share of the way to the next.
        bands, self._between = np.divmod(np.interp(log_bins, self._centres, range(len(lows))), 1)
        self._bins_from = np.bincount(bands.astype(int), minlength=len(lows))
        self._between = self._between.astype(np.float32)
        # Below the first band, the steepest law of an oscillator is assumed: 1/f².
        self._close_in = np.exp(2 * np.maximum(self._centres[0] - log_bins, 0), dtype=np.float32)

    def __call__(self, frame: Frame) -> Frame:
        assert frame.cancelled is not None
        samples, lag = frame.samples, frame.static_lag
        if frame.blanked is not None:
            samples, usable = np.empty_like(samples), frame.usable
            for channel, out in zip(frame.samples, samples, strict=True):
                copy_where(channel, usable, out)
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
        passed, left = np.ones_like(self._between), np.zeros_like(self._between)
        rms = 0.0
        if excess.any():
            ratios = self._at_every_bin(excess / noise)
            # The map weighs the middle of the frame most, where phase noise is strongest; and
            # dividing by each block's energy has raised the thermal noise as measured here.
            powers = np.square(weights.amplitudes)
            total = float(weights.amplitudes @ weights.amplitudes)
            powers *= 1 / total
            emphasis = float(powers @ powers) * float((scales * weights.energies) @ scales)
            _design_filter(ratios, in_phase, emphasis, _OPENING / noise, passed, left)
            rms = math.sqrt(2 * noise * float(ratios.sum()) / (self._size * total))
        return Whitener(blocks, self._fft, static, weights, passed, left, self._overlap, lag), rms

    def _at_every_bin(self, ratios: Real) -> Real:
        """From the bands' ratios to the thermal noise, with log(1 + ratio) linear in log f."""
        levels = np.log1p(ratios).astype(np.float32)
        slopes = np.append(levels[1:], levels[-1]) - levels
        line = levels.repeat(self._bins_from) + slopes.repeat(self._bins_from) * self._between
        return np.asarray((np.exp(line) - 1) * self._close_in)

    def _band_powers(self, spectrum: Samples) -> Real:
        """The mean power of a bin in each band, from a median, which passes over echoes' lines."""
        powers = np.empty((len(self._bands), _BAND_SAMPLES), np.float32)
        _sample_bands(spectrum, self._bands, powers)
        powers.partition(middle := _BAND_SAMPLES // 2)
        return np.asarray(powers[:, middle] / MEDIAN_OVER_MEAN, float)

    def _levels(self, in_phase: Real, quadrature: Real) -> tuple[Real, float]:
        """The power of phase noise in a bin of each band, and that of the thermal noise."""
        noise = max(median(in_phase[len(in_phase) // 2 :].tolist()), 1e-300)
        has_echoes = in_phase > noise * self._significant
        ratios = np.where(has_echoes, _BESIDE_ECHOES, np.minimum(self._significant, _SURE))
        limits = np.maximum(noise * self._significant, in_phase * ratios)
        excess = np.where(quadrature > limits, quadrature - np.maximum(in_phase, noise), 0)
        # Phase noise does not fall towards the carrier, where the bands are narrow and rough.
        return np.maximum.accumulate(excess[::-1])[::-1], noise


@brief_kernel
def _sample_bands(spectrum: Samples, bands: Indices, out: Real) -> None:
    """The power of evenly spaced bins in each ``[band, first bin or width]``."""
    for band in range(len(bands)):
        bins, width = spectrum[bands[band, 0] :], np.uint64(bands[band, 1])
        for n in range(_BAND_SAMPLES):
            value = bins[width * np.uint64(n) // np.uint64(_BAND_SAMPLES)]
            out[band, n] = value.real * value.real + value.imag * value.imag


@kernel
def _design_filter(
    ratios: Real, in_phase: Samples, emphasis: float, opening: float, passed: Real, left: Real
) -> None:
    """Write a `Whitener`'s `passed` and `excess`.

    Args:
        ratios: ``[bin]``: the phase noise over the thermal noise, as it was measured.
        in_phase: The in-phase spectrum, whose lines are echoes.
        emphasis: From a ratio as it was measured to that in the map.
        opening: From the power of a line to the ratio that is let through beside it.
    """
    powers = np.zeros(len(ratios) + _LINE_BINS - 1, np.float32)
    for i in range(0, len(ratios), LANES):
        store(powers, i + _LINE_BINS // 2, dot(load(in_phase, i), load(in_phase, i)))
    one, gain, allowance = np.float32(1), np.float32(emphasis), np.float32(emphasis * opening)
    for i in range(len(ratios)):
        line = np.float32(0)
        for k in range(_LINE_BINS):
            line += powers[i + k]
        present = gain * ratios[i]
        share = one / (one + present / (one + allowance * line))
        passed[i], left[i] = math.sqrt(share), (one + present) * share - one
