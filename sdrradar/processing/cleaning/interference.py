"""The stage that removes other transmitters from what the static paths leave."""

import math
from dataclasses import replace

import numpy as np

from sdrradar.processing.cleaning.carriers import CarrierRemover
from sdrradar.processing.cleaning.packets import PacketFinder
from sdrradar.processing.frame import Frame
from sdrradar.processing.result import Interference, Tone
from sdrradar.processing.search import Search


class RemoveInterference:
    """Subtracts carriers, makes holes of packets, and sets a frame's `interference` and `notch`."""

    def __init__(self, search: Search, span: range) -> None:
        self._grid, self.span = search.grid, span
        self._packets, self._carriers = PacketFinder(search, span), CarrierRemover(search, span)

    def __call__(self, frame: Frame) -> Frame:
        grid, samples = self._grid, frame.samples
        blanked = self._packets(frame)
        carriers = self._carriers(samples, frame.valid & ~blanked)
        if carriers:
            # Weaker packets show once the carriers are gone.
            samples *= frame.valid
            blanked = self._packets(frame)
        blanked &= frame.valid
        samples[:, blanked] = 0
        tones = tuple(
            Tone(
                offset_hz=each.frequency * grid.sample_rate + frame.offset / grid.duration,
                level_dbfs=10 * math.log10(max(each.power, 1e-30)),
            )
            for each in carriers
        )
        share = np.count_nonzero(blanked[frame.index_of(range(grid.frame_samples))])
        removed = Interference(blanked=int(share) / grid.frame_samples, carriers=tones)
        valid = frame.valid & ~blanked
        notch = self._carriers.notch(carriers, valid) if carriers else None
        return replace(frame, valid=valid, interference=removed, notch=notch)
