"""Pulse blanking: finding where the power that is left after cancellation jumps."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from sdrradar.arrays import Indices, Mask, Real, Samples
from sdrradar.dsp.jit import brief_kernel, kernel
from sdrradar.dsp.masking import mask_of, runs_of
from sdrradar.dsp.simd import LANES, dot, lane_sum, larger, load, spread
from sdrradar.processing.blocks import Blocks
from sdrradar.processing.frame import Frame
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

_ROUND_AN_END = np.array([[0, 1, -1, -2], [-1, -2, 0, 1]])
"""From a run's first block, and from its stop: the two blocks inside it, and the two outside."""

_QUIET_QUANTILE = 0.1
"""The search for the quiet level starts here, so packets may fill up to 90% of the time."""

_MAX_ROUNDS, _SETTLED = 16, 0.02
"""From that quantile the level rises by at least a third a round, until it moves by under 2%."""

_LEVEL_BLOCKS = 2048
"""The quiet level is fitted to about this many blocks, which give it to 1%."""

_FAINTEST = 1e-18
"""An amplitude whose square single precision can just hold."""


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
        power = uniform_filter1d(self._blocks.energies(sent) / lengths, self._period)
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
            _add_powers(samples, static, frame.valid, blocks.edges, sums, counts)
        # A block that is mostly hole has too few samples to judge.
        is_judged = counts >= len(frame.samples) * blocks.size / 2
        if not is_judged.any():
            return np.zeros(len(frame.valid), bool), False
        powers = sums / np.maximum(counts, 1)
        level = _quiet_level(powers[is_judged], envelope[is_judged]) * _THRESHOLDS
        ratios = powers / (level[0] + level[1] * envelope)
        if (is_packet := ratios > 1).any():
            # The most in each period passes over an echo's own ripple.
            is_packet &= _is_abrupt(maximum_filter1d(ratios, self._period + 1))
        is_hidden = level[1] * envelope.max() > _HIDING * level[0]
        return mask_of(blocks.edges[runs_of(is_packet)], len(frame.valid)), bool(is_hidden)


def _is_abrupt(ratios: Real) -> Mask:
    """``[block]``: within a run of ratios over 1 that does not both fade in and fade out."""
    runs = runs_of(ratios > 1)
    if runs.tolist() == [[0, len(ratios)]]:
        return ratios > 1
    ends = ratios.take(runs[..., None] + _ROUND_AN_END, mode="clip")
    is_jump = ends[..., :2].max(axis=2) > _JUMP * ends[..., 2:].min(axis=2)
    return mask_of(runs[is_jump.any(axis=1)], len(ratios))


def _quiet_level(powers: Real, envelope: Real) -> Real:
    """(a, b) such that blocks without packets have the power a + b·envelope, by sigma clipping."""
    step = len(powers) // _LEVEL_BLOCKS | 1
    powers, envelope = powers[::step].copy(), np.maximum(envelope[::step], 1e-6)
    # Noise alone, or echoes alone, would each explain the quietest blocks at these levels.
    quietest = np.array([powers, powers / envelope])
    quietest.partition(rank := int(_QUIET_QUANTILE * (len(powers) - 1)))
    return np.array(_clip(powers, envelope, *quietest[:, rank] / 2 + 1e-300))


@brief_kernel
def _clip(powers: Real, envelope: Real, noise: float, echoes: float) -> tuple[float, float]:
    """Refit both levels to the blocks under their threshold, until the model settles."""
    for _ in range(_MAX_ROUNDS):
        noise_seen = noise_weight = echoes_seen = echoes_weight = 0.0
        for n in range(len(powers)):
            is_quiet = powers[n] <= _THRESHOLDS[0] * noise + _THRESHOLDS[1] * echoes * envelope[n]
            inverse = 1 / (noise + echoes * envelope[n]) if is_quiet else 0.0
            noise_seen += powers[n] * inverse * inverse
            echoes_seen += powers[n] * inverse * inverse * envelope[n]
            noise_weight += inverse
            echoes_weight += inverse * envelope[n]
        # The multiplicative step of maximum likelihood for gamma-distributed powers.
        before = noise, echoes
        noise = noise * (noise_seen / (noise_weight + 1e-300)) + 1e-300
        echoes = echoes * (echoes_seen / (echoes_weight + 1e-300)) + 1e-300
        moved = 0
        for each in envelope:
            model = before[0] + before[1] * each
            moved += abs(noise + echoes * each - model) >= _SETTLED * model
        if not moved:
            break
    return noise, echoes


@kernel
def _add_powers(
    samples: Samples, static: Samples, valid: Mask, edges: Indices, sums: Real, counts: Real
) -> None:
    """Add, for each block, Σ Re(y·s*)²/|s|² and the count of its valid samples.

    Where s is zero, it is taken to be real.
    """
    for block in range(len(sums)):
        is_valid, total, count = valid[edges[block] : edges[block + 1]], spread(0.0), spread(0.0)
        for i in range(0, len(is_valid), LANES):
            path, weight = load(static, edges[block] + i) + _FAINTEST, load(is_valid, i)
            along = weight * dot(load(samples, edges[block] + i), path)
            total += along * (along / larger(dot(path, path), _FAINTEST**2))
            count += weight
        sums[block] += lane_sum(total)
        counts[block] += lane_sum(count)
