"""Pulse blanking: finding where the power that is left after cancellation jumps."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from sdrradar.arrays import Mask, Real, Samples
from sdrradar.dsp.jit import kernel
from sdrradar.processing.blocks import Blocks
from sdrradar.processing.frame import Frame, mask_of, runs_of
from sdrradar.processing.search import Search

_BLOCK_SAMPLES = 32
"""Noise in so many real samples exceeds four times its power once in 10¹² blocks."""

_THRESHOLDS = np.array([4.0, 8.0])
"""Over the noise, and over the echoes. Blanking gains SNR from about twice the noise. Echoes beat
with each other and with the static paths, and a chirp's power ripples, which each double their
peaks."""

_HIDING = 5.0
"""Echoes that raise the threshold by more than this could hide packets which cost 5 dB."""

_JUMP = 2.0
"""A packet starts and ends within a block or two. An echo that fades changes by far less than this
in that time."""

_QUIET_QUANTILE = 0.1
"""The search for the quiet level starts here, so packets may fill up to 90% of the time."""

_MAX_ROUNDS, _SETTLED = 16, 0.02
"""From that quantile the level rises by at least a third a round, until it moves by under 2%."""

_LEVEL_BLOCKS = 2048
"""The quiet level is fitted to about this many blocks, which give it to 1%."""


class PacketFinder:
    """Compares each block's power with the quiet level: noise, plus echoes in the probe's envelope.

    Only the part of each sample that is in phase with the static paths is counted. Packets put half
    of their power there, and those paths' phase noise puts none.
    """

    def __init__(self, search: Search, span: range) -> None:
        self._span, self._blocks = span, Blocks.of(search, span, _BLOCK_SAMPLES)
        self._period = (
            -(-search.grid.period_samples // self._blocks.size) if search.grid.periods > 1 else 1
        )
        self._envelope = self._envelope_of(search.sent.take(span, mode="wrap"))

    def _envelope_of(self, sent: Samples) -> Real:
        lengths = np.diff(self._blocks.edges.clip(0, len(sent)))
        # A delay moves the ripple within a period, so only the slower envelope is known.
        power = uniform_filter1d(self._blocks.sums(np.abs(sent) ** 2) / lengths, self._period)
        envelope: Real = power / max(power.mean(), 1e-300)
        return envelope

    def __call__(self, frame: Frame) -> tuple[Mask, bool]:
        """``[sample]``: where packets are; and whether strong echoes may hide weaker ones."""
        blocks, envelope = self._blocks, self._envelope
        if frame.reference is not None:
            envelope = self._envelope_of(frame.reference.over(self._span))
        sums, counts = np.zeros(blocks.count), np.zeros(blocks.count)
        for channel, samples in enumerate(frame.samples):
            static = samples if frame.cancelled is None else frame.cancelled[channel]
            _add_powers(samples, static, frame.valid, blocks.size, blocks.lead, sums, counts)
        # A block that is mostly hole has too few samples to judge.
        is_judged = counts >= len(frame.samples) * blocks.size / 2
        if not is_judged.any():
            return np.zeros(len(frame.valid), bool), False
        powers = sums / np.maximum(counts, 1)
        level = _quiet_level(powers[is_judged], envelope[is_judged]) * _THRESHOLDS
        ratios = np.where(counts > 0, powers / (level[0] + level[1] * envelope), 0)
        # The most in each period passes over an echo's own ripple.
        runs = runs_of((ratios > 1) & _is_abrupt(maximum_filter1d(ratios, self._period + 1)))
        is_hidden = level[1] * envelope.max() > _HIDING * level[0]
        return mask_of(blocks.edges[runs], len(frame.valid)), bool(is_hidden)


def _is_abrupt(ratios: Real) -> Mask:
    """``[block]``: within a run of ratios over 1 that does not both fade in and fade out."""
    runs = runs_of(ratios > 1)
    if runs.tolist() == [[0, len(ratios)]]:
        return ratios > 1
    # The two blocks inside each end of a run, against the two outside.
    padded, (first, stop) = np.pad(ratios, 2, "edge"), runs.T + 2
    highs, lows = (pick(padded[:-1], padded[1:]) for pick in (np.maximum, np.minimum))
    rises = highs[first] > _JUMP * lows[first - 2]
    falls = highs[stop - 2] > _JUMP * lows[stop]
    return mask_of(runs[rises | falls], len(ratios))


def _quiet_level(powers: Real, envelope: Real) -> Real:
    """(a, b) such that blocks without packets have the power a + b·envelope, by sigma clipping."""
    step = len(powers) // _LEVEL_BLOCKS | 1
    powers, envelope = powers[::step], np.maximum(envelope[::step], 1e-6)
    basis = np.stack([np.ones_like(envelope), envelope])
    # Noise alone, or echoes alone, would each explain the quietest blocks at these levels.
    level = np.quantile(powers / basis, _QUIET_QUANTILE, axis=1) / 2 + 1e-300
    for _ in range(_MAX_ROUNDS):
        model = level @ basis
        is_quiet = powers <= level * _THRESHOLDS @ basis
        # The multiplicative step of maximum likelihood for gamma-distributed powers.
        weights = basis * is_quiet / model
        level = level * (weights @ (powers / model)) / (weights.sum(axis=1) + 1e-300) + 1e-300
        if np.abs(level @ basis / model - 1).max() < _SETTLED:
            break
    return np.asarray(level)


@kernel
def _add_powers(
    samples: Samples, static: Samples, valid: Mask, size: int, lead: int, sums: Real, counts: Real
) -> None:
    """Add, for each block, Σ Re(y·s*)²/|s|² and the count of its valid samples."""
    for block in range(len(sums)):
        first, stop = max(block * size - lead, 0), (block + 1) * size - lead
        left, paths, is_valid = samples[first:stop], static[first:stop], valid[first:stop]
        total, count = np.float32(0), np.float32(0)
        for i in range(len(left)):
            along = left[i].real * paths[i].real + left[i].imag * paths[i].imag
            power = paths[i].real ** 2 + paths[i].imag ** 2
            weight = np.float32(is_valid[i])
            total += weight * (along * (along / power) if power > 0 else left[i].real ** 2)
            count += weight
        sums[block] += total
        counts[block] += count
