"""The mirror image that IQ imbalance makes of the static paths.

The image of s is a multiple of s*. The receiver's arises after the oscillator offset, so once that
offset is removed it turns at twice the offset, backwards. The transmitter's does not turn.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdrradar.diagnostics.selftest.frames import Split
from sdrradar.diagnostics.selftest.noise import decibels
from sdrradar.dsp.resample import tone

_APART_CELLS = 1.0
"""From this offset on, the two images are two Doppler cells apart, and can be fitted separately."""

_STANDS_OUT = 20.0
"""Over what white noise gives. Phase noise and echoes lie in the probe's band and envelope, and
give up to three times that. One frame then passes once in a thousand, and several never."""

_DEEPEST = 1e-8
"""The alignment's own errors are about 80 dB down, so no image is stated below that."""


@dataclass(frozen=True)
class Image:
    """One image.

    Attributes:
        source: "receiver" or "transmitter", or "both" where no offset parts them.
        rejection_db: The static paths over their image. Unless it `is_seen`, a lower bound.
    """

    source: str
    rejection_db: float
    is_seen: bool


def measure_images(splits: Sequence[Split]) -> tuple[Image, ...]:
    """Fit each frame by least squares, and average the powers."""
    is_apart = all(abs(each.path.offset) >= _APART_CELLS for each in splits)
    fits = [_fit(each, is_apart) for each in splits]
    noise = float(np.mean([noise for _, noise in fits]))
    powers = np.mean([powers for powers, _ in fits], axis=0) - noise
    least = max(_STANDS_OUT * noise, _DEEPEST)
    sources = ("receiver", "transmitter") if is_apart else ("both",)
    return tuple(
        Image(source, -decibels(max(power, least)), power > least)
        for source, power in zip(sources, powers.tolist(), strict=True)
    )


def _fit(split: Split, is_apart: bool) -> tuple[list[float], float]:
    """Each image's power over the static paths', and what noise adds to such a figure."""
    valid, mirrored = split.valid, split.static.conj()
    dc = tone(-split.path.offset / len(valid), len(valid))
    signals = np.stack([dc, mirrored * dc * dc, *([mirrored] if is_apart else [])])
    signals = signals[:, valid].astype(complex)
    left = (split.received - split.static)[valid]
    gram = signals.conj() @ signals.T
    gains = np.linalg.lstsq(gram, signals.conj() @ left)[0]
    noise = np.mean(np.abs(left - gains @ signals) ** 2) / gram[1, 1].real
    return (np.abs(gains[1:]) ** 2).tolist(), float(noise)
