"""Radios that play rendered samples by the clock, and so cost about what a driver does."""

import bisect
import itertools
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from sdrradar import Scene
from sdrradar.arrays import Samples
from sdrradar.emulator.channel import Wiring
from sdrradar.emulator.loopback import Emulator
from sdrradar.stream.radio import Block, Tuning

_FULL_SCALE = 2**15
_BLOCK_SAMPLES = 2**16


class _Paced:
    """A `MultiChannelRadio` that delivers what `_fill` writes, no sooner than it is due.

    Attributes:
        timeline: The samples that it has delivered or lost, over all tunings.
    """

    real_time = True
    timeline = 0

    def configure(self, wanted: Tuning) -> Tuning:
        self._tuning, self._first, self._began = wanted, self.timeline, 0.0
        return wanted

    def receive(self, out: Samples) -> Block:
        return self.receive_channels(out[None])

    def receive_channels(self, out: Samples) -> Block:
        self._began = self._began or time.monotonic()
        block = self._fill(out)
        self.timeline += block.count + block.lost
        due = self._began + (self.timeline - self._first) / self._tuning.sample_rate
        time.sleep(max(due - time.monotonic(), 0))
        return block

    def _fill(self, out: Samples) -> Block:
        raise NotImplementedError

    def transmit(self, frame: Samples) -> None:
        """The samples already hold its echoes."""

    def mute(self) -> None:
        """Nothing radiates."""

    def close(self) -> None:
        """Nothing is held."""


class Looper(_Paced):
    """Plays ``[channel, sample]`` over and over, with no gap."""

    def __init__(self, samples: Samples) -> None:
        self._samples = np.ascontiguousarray(np.atleast_2d(samples))

    def _fill(self, out: Samples) -> Block:
        first = self.timeline % self._samples.shape[1]
        piece = self._samples[:, first : first + out.shape[1]]
        out[:, : piece.shape[1]] = piece
        return Block(piece.shape[1])


class Tapes(_Paced):
    """Has the emulator render each new tuning and probe to a file, and then plays that in a loop.

    The scene's faults and gaps are in the file, and the loop's seam is one more gap. Samples are
    kept in 16 bits, which loses nothing of a converter with no more.

    Attributes:
        gaps: For each, its place on the timeline and the samples lost up to its end.
    """

    def __init__(self, scene: Scene, wiring: Wiring, seconds: float, folder: Path) -> None:
        self._scene, self._wiring, self._seconds, self._folder = scene, wiring, seconds, folder
        self._tapes: dict[tuple[Tuning, int], tuple[Path, list[Block]]] = {}
        self.gaps = [(0, 0)]

    def lost_before(self, index: int) -> int:
        """The samples in the gaps that begin before a place on the timeline."""
        return self.gaps[max(bisect.bisect_left(self.gaps, (index, 0)) - 1, 0)][1]

    def transmit(self, frame: Samples) -> None:
        key = self._tuning, hash(frame.tobytes())
        if key not in self._tapes:
            path = self._folder / f"tape-{len(self._tapes)}"
            self._tapes[key] = path, self._render(frame, path)
        self._pieces = _play(*self._tapes[key], self._tuning.channels)
        self._unread = np.empty((self._tuning.channels, 0), np.int16)

    def _render(self, frame: Samples, path: Path) -> list[Block]:
        emulator = Emulator(self._scene, seed=len(self._tapes))
        emulator.wiring = self._wiring
        emulator.configure(self._tuning)
        emulator.transmit(frame)
        out, blocks = np.empty((self._tuning.channels, _BLOCK_SAMPLES), np.complex64), []
        left = self._seconds * self._tuning.sample_rate
        with path.open("wb") as file:
            while left > 0:
                blocks.append(block := emulator.receive_channels(out))
                numbers, left = out[:, : block.count].view(np.float32), left - block.count
                (numbers * _FULL_SCALE).astype(np.int16).tofile(file)
        return blocks

    def _fill(self, out: Samples) -> Block:
        lost = 0
        if not self._unread.size:
            self._unread, lost = next(self._pieces)
        if lost:
            self.gaps.append((self.timeline, self.gaps[-1][1] + lost))
        piece, self._unread = np.split(self._unread, [2 * out.shape[1]], axis=1)
        count = piece.shape[1] // 2
        np.multiply(piece, np.float32(1 / _FULL_SCALE), out=out[:, :count].view(np.float32))
        return Block(count, lost)


def _play(path: Path, blocks: list[Block], channels: int) -> Iterator[tuple[np.ndarray, int]]:
    """Each block's ``[channel, I or Q of a sample]``, and the samples lost before it."""
    for seam in itertools.chain([0], itertools.repeat(blocks[0].count)):
        with path.open("rb") as file:
            for n, block in enumerate(blocks):
                numbers = np.frombuffer(file.read(4 * channels * block.count), np.int16)
                yield numbers.reshape(channels, -1), block.lost + (0 if n else seam)
