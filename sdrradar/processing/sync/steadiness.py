"""Whether a path's gain holds through a frame, from its correlation with blocks of the probe.

A radio's filters make the gain depend on frequency, and under a slow chirp frequency depends on
time. So each block is compared only with the blocks that have the same spectrum.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Complex, Indices, Mask, Real, Samples
from sdrradar.dd.gaussian import ALPHA, time_envelope

_ALIKE = 0.5
"""The cosine between two power spectra that share half of their band."""

_MAX_BINS, _LEAST_AVERAGES = 1024, 4
"""Of a block's spectrum. With four averages, two spectra of the same noise have a cosine of 0.8."""

_NEIGHBOURS = 2
"""Blocks this near in time can share a band merely because a chirp passes from one to the other."""

_IDLE = 1e-6
"""A block with less than this share of the energy lies between pulses, and says nothing."""

_LEAST_STEADY_SHARE = 0.6
"""A moving target gives 0.5 under a chirp pair, as it peaks in one chirp only. A static path passes
beside a mover 2 dB weaker."""

_ORDERS, _MAX_FLUTTER = 8, 0.15
"""Polynomials of so many orders follow what lies within three Doppler cells of a path. A walker's
echo varies there by more than this share of its amplitude. A static path does so only with a slow
echo within 16 dB of it, or an amplifier that is compressed by 5 dB."""

_BROKEN, _SIGMAS = 0.6, 3
"""An end block is missing if its gain is this many standard errors below this share of what is
expected. The envelope of an alias 7% of a frame away, or a drift of 4 dB, would still pass."""

_LINEAR_SHIFT, _ROUGH_ERROR = 0.05, 0.01
"""In frames. Within the first, the first-order model of a shifted envelope errs by under 5%. Beyond
it a rough estimate is used, which errs by the second as the envelope is cut."""


@dataclass(frozen=True)
class Steadiness:
    """How a path's gain varies through one frame. Shares are of the path's own energy or amplitude.

    Attributes:
        coherence: The share of the energy that one gain explains.
        is_steady: A gain that depends on frequency alone explains most of it, noise aside.
        flutters: Its gain varies within a few Doppler cells, as a person's echo does.
        is_broken: It is missing from one end, as at a gap that nobody reported.
        envelope_shift: How much later than the probe's its Gaussian envelope lies, in frames. That
            is 0 for a true path, and not for an alias. It means something for lattice probes only.
        envelope_error: The standard error of that.
    """

    coherence: float
    is_steady: bool
    flutters: bool
    is_broken: bool
    envelope_shift: float
    envelope_error: float


def alike_blocks(sent: Samples, edges: Indices) -> Mask:
    """``[block, block]``: whether two of the probe's blocks, between `edges`, share a spectrum.

    Under a single pulse or sweep, which never comes back to a band, each is like itself alone.
    """
    shortest = int(np.diff(edges).min())
    bins = min(max(shortest // _LEAST_AVERAGES, 1), _MAX_BINS)
    rows = [sent[first:][: shortest // bins * bins].reshape(-1, bins) for first in edges[:-1]]
    spectra = np.array(
        [np.sum(np.abs(np.fft.fft(each)) ** 2, axis=0, dtype=float) for each in rows]
    )
    energies = spectra.sum(axis=1, keepdims=True)
    spectra *= energies > _IDLE * energies.sum()
    spectra /= np.linalg.norm(spectra, axis=1, keepdims=True) + 1e-300
    alike: Mask = spectra @ spectra.T > _ALIKE
    return np.eye(len(alike), dtype=bool) | (alike & np.triu(alike, _NEIGHBOURS + 1).any())


class Blocks:
    """The blocks of the probe, as they were received. It judges a path's gain across them.

    Args:
        alike: From `alike_blocks`.

    Attributes:
        energies: ``[block]``: Σ |x|² over the samples that were received.
        times: ``[block]``: the centroid of that energy, in frames from the middle.
        energy: That of all blocks.
    """

    def __init__(self, energies: Real, times: Real, alike: Mask) -> None:
        self.energies, self.times, self.energy = energies, times, float(energies.sum())
        self._norms = norms = np.sqrt(np.maximum(energies, _IDLE * self.energy))
        # Gives each block's term, if it had the gain of those that are like it.
        self._pooling = (alike * (energies / (alike @ energies))[:, None]).astype(complex)
        basis = np.linalg.qr(np.vander(times, _ORDERS, increasing=True) * norms[:, None])[0]
        self._polynomials = np.zeros((_ORDERS, len(times)), complex)
        self._polynomials[: basis.shape[1]] = basis.T / math.sqrt(self.energy)
        harmonic = time_envelope(times) * np.exp(2j * np.pi * times)
        self._harmonic = harmonic / harmonic.sum() / norms**2
        # W2(t − d)/W2(t) ≈ 1 + 2π²·d·t/β. Only the part of a slope that differs among blocks which
        # are alike shows in the misfits.
        pooled_times = alike @ (energies * times) / (alike @ energies)
        shown = float(self._polynomials[1].real @ (norms * (times - pooled_times)))
        self._shift_per_slope = ALPHA / (2 * math.pi**2) / (shown or 1e-300)

    def judge(self, terms: Complex, power: float) -> Steadiness:
        """Compare a path's gain from block to block.

        Args:
            terms: ``[block]``: Σ y·x* over each, with the path's delay and offset removed.
            power: That of all else in one sample, which is taken as noise.
        """
        gain, norms = complex(terms.sum()) / self.energy, self._norms
        expected = self._pooling @ terms
        misfits = (terms - expected) / norms
        explained, received = abs(gain) ** 2 * self.energy, _square_sum(terms / norms)
        # Each block holds the noise of one sample, and their sum varies by its square root.
        allowance = (len(terms) + _SIGMAS * math.sqrt(len(terms))) * power
        unsteady = max(_square_sum(misfits) - allowance, 0)
        is_broken = any(
            _BROKEN * abs(expected[end]) - abs(terms[end]) > _SIGMAS * math.sqrt(power) * norms[end]
            for end in (0, -1)
        )

        # The relative gain in orthonormal polynomials of time. Delay, offset and phase have taken
        # the constant and the imaginary slope, and an amplifier's compression may take the real
        # curvature.
        series, noise = self._polynomials @ misfits / gain, power / explained
        # Any shift round the frame shows, roughly, in the phase of the envelope's first harmonic.
        shift = cmath.phase((terms / gain).real @ self._harmonic) / (2 * math.pi)
        error = math.hypot(math.sqrt(noise), _ROUGH_ERROR)
        if abs(shift) < _LINEAR_SHIFT and len(terms) > 1:
            # A slow echo beside the path adds a slope too, and with it about as much curvature, so
            # that measures the error. Noise adds 1.5/SNR to these three squares, and seldom twice
            # that.
            slow = max(series[2].imag ** 2 + abs(series[3]) ** 2 - 3 * noise, 0)
            shift = float(series[1].real) * self._shift_per_slope
            error = math.sqrt(noise / 2 + slow) * abs(self._shift_per_slope)
        return Steadiness(
            coherence=min(explained / received, 1.0),
            is_steady=1 - unsteady / received >= _LEAST_STEADY_SHARE,
            flutters=bool(_square_sum(series[2:]) > _MAX_FLUTTER**2 + 2 * _ORDERS * noise),
            is_broken=is_broken,
            envelope_shift=shift,
            envelope_error=error,
        )


def _square_sum(values: Complex) -> float:
    return float(np.vdot(values, values).real)
