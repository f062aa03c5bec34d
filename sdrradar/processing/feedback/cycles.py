"""The stage that searches the map again with the strong echoes kept clear of the weighting.

Holes and the phase-noise filter are a weighting W, which scatters part of each echo across the map.
With ê the echoes found so far, the map is made of ê + W·(y − ê) instead of W·y. So holes are filled
with the echoes, and only what is not yet explained is scattered. As in the major cycles of Clark's
CLEAN, each cycle trusts only the echoes that stand above what could have been scattered.
"""

from collections.abc import Sequence

import numpy as np

from sdrradar.arrays import Samples, aligned
from sdrradar.dsp.fft import RealFft, fast_length
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.simd import LANES, load, store
from sdrradar.processing.blocks import Blocks
from sdrradar.processing.feedback.echo_model import FIRST_DISTORTION, EchoModel
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.search import Search
from sdrradar.processing.stage import Stage, through

MAX_CYCLES = 4
"""Each takes the scatter down by about 12 dB or more, and costs about as much as a plain frame."""

_MASK_BLOCKS = 4096
"""The spectrum of the holes is taken over so many blocks. Finer holes scatter too widely to
show."""

_LEAST_HELD = 0.01
"""Bounds the gain that makes up for holes, in a frame that is nearly all hole."""


class Feedback:
    """Runs the stages that search a frame: once if it needs no weighting, or else a few times.

    Args:
        cleaning: The stages that found the weighting. They look again behind strong echoes.
        cancel: Cancels static paths again, now under the weighting.
        stages: Those from the samples to the echoes. The first makes the map.
        echoes: Without it, the weighting is applied and nothing is fed back.
    """

    def __init__(
        self,
        search: Search,
        span: range,
        cleaning: Sequence[Stage],
        cancel: Stage | None,
        stages: Sequence[Stage],
        echoes: EchoModel | None,
    ) -> None:
        self.span, self._cancel, self._stages, self._echoes = span, cancel, stages, echoes
        self._cleaning = cleaning
        self._own = range(search.grid.frame_samples)
        self._blocks = Blocks.of(search, self._own, max(len(self._own) // _MASK_BLOCKS, 1))
        self._sent, self._energies = search.sent, self._blocks.energies(search.sent)
        self._spectrum = RealFft(fast_length(2 * self._blocks.count))

    def __call__(self, frame: Frame) -> Frame:
        seen, spur = self._search(frame, None, is_rough=True)
        if self._echoes is None or not (seen.is_filled or seen.may_hide_packets):
            return seen
        found = self._echoes.sift(seen, None, spur)
        model: Samples | None = None
        again = seen
        for cycle in range(1, MAX_CYCLES):
            looks_again = cycle == 1 and seen.may_hide_packets
            if found.is_settled(seen.noise.power) and not looks_again:
                break
            fed, before = found.trusted(), model
            model = self._echoes.synthesise(fed.echoes, frame.reference, seen.scales)
            frame = replace(frame, cancelled=seen.cancelled, static_taps=seen.static_taps)
            frame.samples[:] -= model if before is None else model - before
            if looks_again:
                frame = through(self._cleaning, frame)
                if not (seen.is_filled or self._is_weighted(frame)):
                    return seen
            again, spur = self._search(frame, model, is_rough=found.leaves_strong(seen.noise.power))
            better = self._echoes.sift(again, fed, spur)
            if better.has_diverged(found):
                break
            seen, found = again, better
        seen = replace(seen, echoes=found.clear())
        if not (frame.whitening and frame.wants_channel):
            return seen
        # Gain against time needs the whole of every echo, found or not, so it is not whitened.
        plain = replace(frame, samples=frame.samples[:1], whitening=())
        plain = self._stages[0](
            _filled(plain, None if model is None else model[:1], self._holes(frame)[0])
        )
        return replace(seen, whole_map=plain.whole_map, static_taps=again.static_taps)

    def _is_weighted(self, frame: Frame) -> bool:
        return frame.weighting(0, frame.index_of(self._own)) is not None

    def _search(
        self, frame: Frame, model: Samples | None, *, is_rough: bool
    ) -> tuple[Frame, float]:
        """One cycle: the searched frame, and its holes' highest spur.

        Args:
            model: ê, which has been subtracted from the frame's samples.
            is_rough: Strong echoes may be distorted, so the fit must not split them.
        """
        if model is None and not self._is_weighted(frame):
            return through(self._stages, frame), 0.0
        held, spur = self._holes(frame)
        frame = _filled(self._cancel(frame) if self._cancel else frame, model, held)
        distortion = is_rough * (spur + FIRST_DISTORTION * bool(frame.whitening))
        return through(self._stages, replace(frame, distortion=distortion)), spur

    def _holes(self, frame: Frame) -> tuple[float, float]:
        """The share of an echo's energy outside holes, and the highest spur that they give it."""
        valid, total = frame.usable[frame.index_of(self._own)], float(self._energies.sum())
        if valid.all():
            return 1.0, 0.0
        kept = self._blocks.energies(self._sent, valid)
        held = max(float(kept.sum()) / total, _LEAST_HELD)
        self._spectrum.signal[: len(kept)] = (kept / held - self._energies) / total
        return held, float(np.abs(self._spectrum.forward()).max())


def _filled(frame: Frame, model: Samples | None, held: float) -> Frame:
    """ê + W·(y − ê), with the second term scaled so that holes cost an echo no gain."""
    samples = aligned(frame.samples.shape)
    for channel, residual in enumerate(frame.samples):
        weigh, echoes = frame.weighting(channel), None if model is None else model[channel]
        _scale_and_add(weigh(residual) if weigh else residual, 1 / held, echoes, samples[channel])
    return replace(frame, samples=samples, is_filled=True)


@kernel
def _scale_and_add(residual: Samples, scale: float, echoes: Samples | None, out: Samples) -> None:
    for i in range(0, len(out), LANES):
        scaled = scale * load(residual, i)
        store(out, i, scaled if echoes is None else scaled + load(echoes, i))
