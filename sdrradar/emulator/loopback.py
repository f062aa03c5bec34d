"""The emulator: a `MultiChannelRadio` whose antennas look at a scene."""

import logging
import math
import time
from dataclasses import replace

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.emulator.channel import Channel, Wiring
from sdrradar.emulator.scene import Scene
from sdrradar.stream.layout import MAX_CHANNELS
from sdrradar.stream.radio import Block, Tuning, lacks_channels

_BLOCK_SECONDS = 0.008
_BUFFERED_SECONDS = 0.5
"""The lateness that is made up for, as from a real radio's buffers. Beyond it, time slips."""

_SLOWED_SECONDS = 2.0
"""A slip is reported for this long, so that the status is steady. So much in all is worth a
warning, as one pause of the host is not."""

_log = logging.getLogger("sdrradar")


class Emulator:
    """Echoes whatever it is sent, and knows nothing of the waveform.

    After `configure`, the first sample received lines up with the first of a frame.

    Args:
        scene: What it plays.
        seed: Decides the noise, the faults and any phase that the scene leaves open.
        start_time: The scene's time at the first sample, in s.
        real_time: Deliver samples by the clock. Otherwise they come as fast as they are read. A
            machine that cannot render them in time gets them late and whole, so the scene runs
            slow: dropping them would be a fault of the emulator, and none of the radar's.

    Attributes:
        start_time: The scene's time, in s, at the first sample since `configure`.
        wiring: What the channels are connected to, from the next `configure` on.
    """

    def __init__(
        self, scene: Scene, seed: int = 0, start_time: float = 0.0, *, real_time: bool = False
    ) -> None:
        self.real_time = real_time
        self.start_time = start_time
        self.wiring = self._wiring = Wiring()
        self._scene, self._seed = scene, seed
        self._tuning, self._retunes = Tuning(1, 1), -1
        self._block: Samples = np.empty((1, 0), np.complex64)
        self._next_block = self._elapsed = 0
        self._frame: Samples | None = None
        self._slipped_at = -math.inf

    @property
    def is_slowed(self) -> bool:
        """Whether it has lately fallen behind the clock."""
        return time.monotonic() - self._slipped_at < _SLOWED_SECONDS

    def rewind(self, time_index: int) -> None:
        """Have the next `configure` take the scene up from this sample, and not from the last."""
        self._elapsed = time_index

    def configure(self, wanted: Tuning) -> Tuning:
        if wanted.channels > MAX_CHANNELS:
            raise lacks_channels(MAX_CHANNELS, wanted.channels)
        self._wiring = self.wiring
        self.start_time += self._elapsed / self._tuning.sample_rate
        self._tuning = replace(wanted, tx_gain=wanted.tx_gain or 0.0, rx_gain=wanted.rx_gain or 0.0)
        self._retunes += 1
        doublings = round(math.log2(wanted.sample_rate * _BLOCK_SECONDS))
        self._block = np.empty((wanted.channels, 2 ** min(max(doublings, 8), 18)), np.complex64)
        self._unread = self._block[:, :0]
        self._next_block = self._elapsed = 0
        self._phase, self._slipped, self._slipped_at = 0.0, 0.0, -math.inf
        self._burst_left = wanted.burst_samples
        self._started_at: float | None = None
        self.mute()
        return self._tuning

    def transmit(self, frame: Samples) -> None:
        self._play(np.array(frame, np.complex64))

    def mute(self) -> None:
        self._play(None)

    def close(self) -> None:
        self.mute()

    def set_scene(self, scene: Scene) -> None:
        """Play another scene from the next block on. Its time runs on."""
        self._scene = scene
        self._build_channel()

    def _play(self, frame: Samples | None) -> None:
        self._frame = frame
        self._build_channel()

    def _build_channel(self) -> None:
        scene, frame, seed = self._scene, self._frame, (self._seed, max(self._retunes, 0))
        channel = Channel(scene, self._tuning, frame, seed, self.start_time, self._wiring)
        # Another thread may have muted meanwhile, and its channel must stand.
        if scene is self._scene and frame is self._frame:
            self._channel = channel

    def receive(self, out: Samples) -> Block:
        return self.receive_channels(out[None])

    def receive_channels(self, out: Samples) -> Block:
        lost = self._end_burst() if self._burst_left == 0 else 0
        if not self._unread.shape[1]:
            lost += self._next()
        count = min(out.shape[1], self._unread.shape[1], self._burst_left or out.shape[1])
        out[:, :count], self._unread = self._unread[:, :count], self._unread[:, count:]
        if self._burst_left is not None:
            self._burst_left -= count
        self._elapsed += lost + count
        return Block(count, lost)

    def _end_burst(self) -> int:
        """Leave a gap about as long as the burst, and return its length."""
        self._burst_left = self._tuning.burst_samples
        blocks = math.ceil((self._burst_left or 0) / self._block.shape[1])
        lost, self._unread = (
            self._unread.shape[1] + blocks * self._block.shape[1],
            self._block[:, :0],
        )
        self._next_block += blocks
        return int(lost)

    def _next(self) -> int:
        """Render the next block that is not lost, and return how many samples were."""
        expected, length = self._next_block, len(self._block[0])
        seconds = length / self._tuning.sample_rate
        now = time.monotonic()
        self._started_at = self._started_at or now
        slip = now - self._started_at - expected * seconds - _BUFFERED_SECONDS
        if self.real_time and slip > 0:
            self._started_at += slip
            self._note_slip(slip, now)
        while self._next_block and self._channel.drops(self._next_block, length):
            self._next_block += 1
        self._phase = self._channel.render(self._next_block, self._phase, self._block)
        self._unread = self._block
        self._next_block += 1
        if self.real_time:
            due = self._started_at + self._next_block * seconds
            time.sleep(min(max(due - time.monotonic(), 0), _BUFFERED_SECONDS))
        return (self._next_block - 1 - expected) * length

    def _note_slip(self, seconds: float, now: float) -> None:
        if self._slipped <= _SLOWED_SECONDS < self._slipped + seconds:
            _log.warning(
                "This machine cannot emulate the scene in real time, so it runs slow. "
                "Lower the bandwidth, or close other programs."
            )
        self._slipped, self._slipped_at = self._slipped + seconds, now
