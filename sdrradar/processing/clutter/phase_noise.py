"""Taking the static paths' phase noise out of what their cancellation leaves.

A phase error φ(t) turns static paths s into s·(1 + jφ), so its noise lies wholly in quadrature with
them. Echoes and thermal noise lie equally in phase and in quadrature. The excess of the quadrature
spectrum over the in-phase one is therefore phase noise, and the quadrature part is filtered until
that excess is no stronger than the thermal noise. Where there is none, nothing changes.

An echo at such a frequency loses its quadrature half. It keeps half of its amplitude, and gains a
mirror image of as much, which `processing.feedback` undoes.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from sdrradar.arrays import Complex, Indices, Real, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.processing.blocks import Blocks
from sdrradar.processing.frame import Frame
from sdrradar.processing.noise import MEDIAN_OVER_MEAN
from sdrradar.processing.search import Search

_ENVELOPE_PARTS = 64
"""The static paths' power is averaged over so many parts of a frame, to follow its envelope."""

_DEEPEST_NULL = 0.05
"""A block with less than this share of the average power says too little of the phase."""

_LEAST_BINS, _BAND_RATIO, _BAND_SAMPLES = 8, 1.4, 1023
"""The spectra are measured in bands of half an octave, over which 1/f² falls by 3 dB, and of at
least so many bins. A wide band is sampled at so many, which give its level to 5%."""

_SIGMAS, _SURE = 4.5, 2.5
"""A band has phase noise if its quadrature level is so many standard errors over the in-phase
noise, and also over the band's own in-phase level, for which this ratio is always enough."""


@dataclass(frozen=True, eq=False)
class _Whitener:
    """The filter for one channel of one frame.

    Attributes:
        static: s, over the span.
        scales: ``[block]``: from Σ y·s* over a block to its phase times the paths' mean amplitude.
        amplitudes: ``[block]``: that mean amplitude, which follows only the slow envelope.
        passed: ``[bin]``: the share of the quadrature spectrum's amplitude that is kept.
    """

    blocks: Blocks
    static: Samples
    scales: Real
    amplitudes: Real
    passed: Real

    def __call__(self, samples: Samples, power: int = 1) -> Samples:
        blocks, size = self.blocks, 2 * (len(self.passed) - 1)
        quadrature = _projections(samples, self.static, blocks).imag * self.scales
        spectrum = fft.rfft(quadrature, size)
        spectrum *= 1 - self.passed**power
        phases = fft.irfft(spectrum, size, overwrite_x=True)[: blocks.count] / self.amplitudes
        out = np.empty_like(samples)
        _turn_back(samples, self.static, phases, blocks.size, blocks.lead, out)
        return out


class MeasurePhaseNoise:
    """Sets a frame's `phase_noise_deg`, and its `whitening` if that noise shows above the thermal.

    The phase is measured once a delay cell, or once a pulse.
    """

    def __init__(self, search: Search, span: range) -> None:
        self.span = span
        self._blocks = Blocks.of(search, span, max(round(search.grid.oversampling), 1))
        self._size = 2 * fft.next_fast_len(-(-self._blocks.count // 2), real=True)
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
        self._log_bins = np.log(np.maximum(np.arange(self._size // 2 + 1), 1))

    def __call__(self, frame: Frame) -> Frame:
        assert frame.cancelled is not None
        measured = [
            self._measure(*pair) for pair in zip(frame.samples, frame.cancelled, strict=True)
        ]
        whitening = (
            tuple(whiten for whiten, _ in measured) if any(rms for _, rms in measured) else ()
        )
        return replace(frame, whitening=whitening, phase_noise_deg=math.degrees(measured[0][1]))

    def _measure(self, samples: Samples, static: Samples) -> tuple[_Whitener, float]:
        """One channel's filter, and the rms of its phase noise in radians."""
        blocks = self._blocks
        energies = _projections(static, static, blocks).real
        parts = np.unique(np.arange(_ENVELOPE_PARTS) * blocks.count // _ENVELOPE_PARTS)
        lengths = np.diff(parts, append=blocks.count)
        envelope = np.add.reduceat(energies, parts) / lengths + np.float32(1e-30)
        mean = np.repeat(envelope.astype(np.float32), lengths)
        amplitudes = np.sqrt(mean)
        scales = amplitudes / np.maximum(energies, _DEEPEST_NULL * mean)
        spectrum = fft.fft(
            _projections(samples, static, blocks) * scales, self._size, overwrite_x=True
        )
        excess, noise = self._levels(spectrum)
        passed, rms = np.ones(len(self._log_bins), np.float32), 0.0
        if excess.any():
            # Below the first band, the steepest law of an oscillator is assumed: 1/f².
            levels = np.interp(self._log_bins, self._centres, np.log1p(excess / noise))
            ratios = np.expm1(levels) * np.exp(2 * np.maximum(self._centres[0] - self._log_bins, 0))
            # The map weighs the middle of the frame most, where phase noise is strongest; and
            # dividing by each block's energy has raised the thermal noise as measured here.
            emphasis = np.mean(np.square(envelope / envelope.mean()))
            emphasis *= np.mean(np.square(scales) * energies, dtype=float)
            passed[:] = 1 / np.sqrt(1 + emphasis * ratios)
            rms = math.sqrt(2 * noise * ratios.sum() / (self._size * float(mean.sum())))
        return _Whitener(blocks, static, scales, amplitudes, passed), rms

    def _levels(self, spectrum: Complex) -> tuple[Real, float]:
        """The power of phase noise in a bin of each band, and that of the thermal noise."""
        upper, lower = spectrum[self._picks], spectrum[-self._picks].conj()
        # The spectra of the real and of the imaginary part. Medians pass over the lines of echoes.
        halves = np.abs([upper + lower, upper - lower])
        halves.partition(middle := _BAND_SAMPLES // 2)
        in_phase, quadrature = (halves[..., middle].astype(float) / 2) ** 2 / MEDIAN_OVER_MEAN
        noise = max(float(np.median(in_phase[len(in_phase) // 2 :])), 1e-300)
        limits = np.maximum(
            noise * self._significant, in_phase * np.minimum(self._significant, _SURE)
        )
        excess = np.where(quadrature > limits, quadrature - np.maximum(in_phase, noise), 0)
        # Phase noise does not fall towards the carrier, where the bands are narrow and rough.
        return np.maximum.accumulate(excess[::-1])[::-1], noise


def _projections(samples: Samples, static: Samples, blocks: Blocks) -> Samples:
    """``[block]``: Σ y·s* over each."""
    out = np.empty(blocks.count, np.complex64)
    _project(samples, static, blocks.size, blocks.lead, out)
    return out


@kernel
def _project(samples: Samples, static: Samples, size: int, lead: int, out: Samples) -> None:
    for block in range(len(out)):
        total = np.complex64(0)
        for i in range(max(block * size - lead, 0), min((block + 1) * size - lead, len(samples))):
            total += samples[np.uint64(i)] * static[np.uint64(i)].conjugate()
        out[block] = total


@kernel
def _turn_back(
    samples: Samples, static: Samples, phases: Real, size: int, lead: int, out: Samples
) -> None:
    """y − jφ·s, with one φ for each block."""
    for block in range(len(phases)):
        turn = np.complex64(complex(0, phases[block]))
        for i in range(max(block * size - lead, 0), min((block + 1) * size - lead, len(samples))):
            out[np.uint64(i)] = samples[np.uint64(i)] - turn * static[np.uint64(i)]
