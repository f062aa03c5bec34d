"""Locking to the leakage, and splitting each frame into its static paths and the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Mask, Samples
from sdrradar.processing.cleaning.interference import RemoveInterference
from sdrradar.processing.stage import through
from sdrradar.processing.sync.direct_path import DirectPath
from sdrradar.runs.pipeline import Pipeline
from sdrradar.stream.source import Stretch
from sdrradar.stream.stored import Stored


@dataclass(frozen=True, eq=False)
class Split:
    """One frame, with the direct path's delay, offset and phase taken out. Arrays are ``[sample]``.

    Attributes:
        received: y, as it came.
        static: s, the static paths within the window.
        rest: y − s, less the receiver's DC and image and others' carriers. It is zero in holes.
        valid: False under packets, and where samples were clipped or missing.
        knows_offset: No alias on the probe's lattice fits the `path` as well.
    """

    received: Samples
    static: Samples
    rest: Samples
    valid: Mask
    path: DirectPath
    knows_offset: bool


def split_frames(
    pipeline: Pipeline, stretches: Sequence[Samples], most: int
) -> tuple[list[Split], list[str]]:
    """Up to `most` frames that locked, and the `Lock.reason` of each that did not."""
    plan, span = pipeline.plan, pipeline.chain.span
    cancel, own = plan.probe.canceller(plan.search, span), range(plan.grid.frame_samples)
    stages = [cancel, RemoveInterference(plan.search, span), cancel]
    splits: list[Split] = []
    reasons = []
    pipeline.framer.start(_stored(stretches))
    while len(splits) < most and (taken := pipeline.framer.next()):
        frame, path, lock = taken.alignment.frame, taken.alignment.path, taken.alignment.lock
        assert lock
        if path is None:
            reasons.append(lock.reason or "absent")
            continue
        index = frame.index_of(own)
        received = frame.samples[0, index].copy()
        frame = through(stages, frame)
        assert frame.cancelled is not None
        static, valid = frame.cancelled[0, index], frame.usable[index]
        rest = frame.samples[0, index] * valid
        splits.append(Split(received, static, rest, valid, path, lock.offset_hz is not None))
    return splits, reasons


def _stored(stretches: Sequence[Samples]) -> Stored:
    samples, edges = np.concatenate(stretches), np.cumsum([0, *map(len, stretches)]).tolist()

    def copy(position: int, out: Samples) -> None:
        out[0] = samples[position : position + out.shape[1]]

    return Stored([Stretch(edges[n], edges[n + 1], edges[n]) for n in range(len(stretches))], copy)


def mean_rest(splits: Sequence[Split]) -> tuple[Samples, list[Samples], Mask]:
    """Part what repeats in every frame, such as distortion, from what does not.

    Returns:
        The mean of the rests; each one's departure from it, scaled to the power that it had before
        the mean took its share; and where two frames or more were there to compare.
    """
    counts = np.sum([each.valid for each in splits], axis=0).astype(np.float32)
    mean: Samples = np.sum([each.rest for each in splits], axis=0) / np.maximum(counts, 1)
    scale = np.sqrt(counts / np.maximum(counts - 1, 1))
    return mean, [(each.rest - mean) * scale * each.valid for each in splits], counts > 1
