"""Taking samples straight from a radio, with no processing beside it to slow the reader."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.emulator.loopback import Emulator
from sdrradar.emulator.scene import Scene
from sdrradar.errors import RadioError
from sdrradar.settings import Settings
from sdrradar.stream.radio import Radio
from sdrradar.stream.receiver import MAX_SILENCE_SECONDS
from sdrradar.stream.registry import open_radio

SETTLING_SECONDS = 0.02
"""Discarded after a retune. Synthesisers lock within a millisecond, but a USRP's and a LimeSDR's DC
corrections take about ten more. The figure has not been checked on hardware."""

_BLOCK_SAMPLES = 2**17
"""As a live run reads. With much smaller reads, regaining the GIL after each cannot keep up."""


def radio_for(settings: Settings, scene: Scene | None) -> Radio:
    """The emulator, unpaced, if there is a scene, and otherwise the real radio. It starts muted."""
    return Emulator(scene, settings.seed) if scene else open_radio(settings.radio)


def blocks(radio: Radio, settling: int) -> Iterator[tuple[Samples, int]]:
    """Each block after the first `settling` samples, with the number lost before it."""
    buffer: Samples = np.empty(_BLOCK_SAMPLES, np.complex64)
    heard_at, has_begun = time.monotonic(), False
    while True:
        block = radio.receive(buffer)
        if block.count:
            heard_at = time.monotonic()
        elif time.monotonic() - heard_at > MAX_SILENCE_SECONDS:
            raise RadioError(
                f"The radio has delivered no samples for {MAX_SILENCE_SECONDS:g} s. "
                "Check its cable and power, or lower the sample rate."
            )
        first = min(max(settling - block.lost, 0), block.count)
        settling -= block.lost + block.count
        if first < block.count or (has_begun and block.lost):
            yield buffer[first : block.count].copy(), block.lost * has_begun
            has_begun = True


@dataclass(frozen=True, eq=False)
class Capture:
    """Samples in stretches, with a gap between each and the next, and `lost` samples in all."""

    stretches: list[Samples]
    lost: int

    @property
    def gaps(self) -> int:
        return len(self.stretches) - 1


def listen(radio: Radio, rate: float, count: int) -> Capture:
    """Let a radio that has just been tuned settle, and take `count` samples."""
    stretches: list[list[Samples]] = [[]]
    lost_in_all = 0
    for samples, lost in blocks(radio, round(SETTLING_SECONDS * rate)):
        if lost:
            stretches.append([])
        stretches[-1].append(samples[:count])
        count, lost_in_all = count - len(samples), lost_in_all + lost
        if count <= 0:
            break
    return Capture([np.concatenate(parts) for parts in stretches], lost_in_all)


class Notes(logging.Filter):
    """Collects what a back end logs, and shows each message once however often it is retuned."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def filter(self, record: logging.LogRecord) -> bool:
        is_new = record.getMessage() not in self.messages
        if is_new:
            self.messages.append(record.getMessage())
        return is_new

    def __enter__(self) -> Self:
        logging.getLogger("sdrradar").addFilter(self)
        return self

    def __exit__(self, *exception: object) -> None:
        logging.getLogger("sdrradar").removeFilter(self)
