"""The stage that searches the map again with the strong echoes kept clear of the weighting.

Holes and the phase-noise filter are a weighting W, which scatters part of each echo across the map.
With ê the echoes found so far, the map is made of ê + W·(y − ê) instead of W·y. So holes are filled
with the echoes, and only what is not yet explained is scattered. As in the major cycles of Clark's
CLEAN, each cycle trusts only the echoes that stand above what could have been scattered.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.processing.blocks import Blocks
from sdrradar.processing.echoes import no_echoes
from sdrradar.processing.feedback.echo_model import EchoModel, Sifted
from sdrradar.processing.frame import Frame
from sdrradar.processing.search import Search
from sdrradar.processing.stage import Stage, through

MAX_CYCLES = 4
"""Each takes the scatter down by about 12 dB or more, and costs about as much as a plain frame."""

_SETTLED = 2.0
"""Cycles end once scatter is under this many times the noise's amplitude. That is half of a usual
threshold, and it is added to the threshold."""

_MASK_BLOCKS = 4096
"""The spectrum of the holes is taken over so many blocks. Finer holes scatter too widely to show."""

_LEAST_HELD = 0.01
"""Bounds the gain that makes up for holes, in a frame that is nearly all hole."""


class Feedback:
    """Runs the stages that search a frame: once if it needs no weighting, or else a few times.

    Args:
        cancel: Cancels static paths again, now under the weighting.
        stages: Those from the samples to the echoes.
        echoes: Without it, the weighting is applied and nothing is fed back.
    """

    def __init__(
        self,
        search: Search,
        span: range,
        cancel: Stage | None,
        stages: Sequence[Stage],
        echoes: EchoModel | None,
    ) -> None:
        self.span, self._cancel, self._stages, self._echoes = span, cancel, stages, echoes
        self._own = range(search.grid.frame_samples)
        self._blocks = Blocks.of(search, self._own, max(len(self._own) // _MASK_BLOCKS, 1))
        self._power = np.abs(search.sent) ** 2
        self._energies = self._blocks.sums(self._power)

    def __call__(self, frame: Frame) -> Frame:
        if frame.weighting(0, frame.index_of(self._own)) is None:
            return through(self._stages, frame)
        (held, spur), fed, model = self._holes(frame), no_echoes(), None
        best: tuple[Frame, Sifted] | None = None
        for cycle in range(MAX_CYCLES):
            frame = self._cancel(frame) if self._cancel else frame
            seen = through(self._stages, _filled(frame, model, held))
            if self._echoes is None:
                return seen
            found = self._echoes.sift(seen, fed, spur)
            if best and found.scatter > best[1].scatter:  # What was fed back has made it worse.
                break
            best = seen, found
            if found.scatter < _SETTLED * math.sqrt(seen.noise.power) or cycle == MAX_CYCLES - 1:
                break
            fed, before = found.trusted(), 0 if model is None else model
            model = self._echoes.synthesise(fed, frame.reference)
            frame.samples[0] -= (model - before) * frame.valid
        assert best
        return replace(best[0], echoes=best[1].clear())

    def _holes(self, frame: Frame) -> tuple[float, float]:
        """The share of an echo's energy outside holes, and the highest spur that they give it."""
        valid, total = frame.valid[frame.index_of(self._own)], float(self._energies.sum())
        if valid.all():
            return 1.0, 0.0
        kept = self._blocks.sums(self._power * valid)
        held = max(float(kept.sum()) / total, _LEAST_HELD)
        modulation = np.fft.rfft(kept / held - self._energies, 2 * len(kept))
        return held, float(np.abs(modulation).max()) / total


def _filled(frame: Frame, model: Samples | None, held: float) -> Frame:
    """ê + W·(y − ê), with the second term scaled so that holes cost an echo no gain."""
    samples = np.empty_like(frame.samples)
    for channel, residual in enumerate(frame.samples):
        weigh = frame.weighting(channel)
        np.multiply(weigh(residual) if weigh else residual, np.float32(1 / held), samples[channel])
    if model is not None:
        samples[0] += model
    return replace(frame, samples=samples, is_filled=True)
