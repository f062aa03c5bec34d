"""The stage that removes other transmitters from what the static paths leave."""

import math

import numpy as np

from sdrradar.processing.cleaning.carriers import CarrierRemover
from sdrradar.processing.cleaning.packets import PacketFinder
from sdrradar.processing.frame import Frame
from sdrradar.processing.frozen import replace
from sdrradar.processing.result import Interference, Tone
from sdrradar.processing.search import Search


class RemoveInterference:
    """Subtracts carriers and finds packets. It sets `interference`, `notches` and `blanked`.

    Given a frame again, with strong echoes gone, it finds what they hid.
    """

    def __init__(self, search: Search, span: range) -> None:
        self._grid, self.span = search.grid, span
        self._packets, self._carriers = PacketFinder(search, span), CarrierRemover(search, span)

    def __call__(self, frame: Frame) -> Frame:
        grid, (blanked, may_hide) = self._grid, self._packets(frame)
        tones = [*frame.interference.carriers] if frame.interference else []
        shift = frame.offset / grid.duration
        known = [(each.offset_hz - shift) / grid.sample_rate for each in tones]
        dc = None if frame.cancelled is None else -frame.offset / grid.frame_samples
        carriers = self._carriers(frame.samples, frame.valid & ~blanked, known, dc)
        if carriers:  # Weaker packets show once they are gone.
            blanked, may_hide = self._packets(frame)
        blanked &= frame.valid
        tones += [
            Tone(
                offset_hz=each.frequency * grid.sample_rate + shift,
                level_dbfs=10 * math.log10(max(each.power, 1e-30)),
            )
            for each in carriers
        ]
        count = int(np.count_nonzero(blanked[frame.index_of(range(grid.frame_samples))]))
        removed = Interference(
            blanked=count / grid.frame_samples,
            carriers=tuple(sorted(tones, key=lambda each: -each.level_dbfs)),
        )
        notches = (*frame.notches, *carriers)
        return replace(
            frame,
            interference=removed,
            blanked=blanked if count else None,
            notches=notches,
            may_hide_packets=may_hide,
        )
