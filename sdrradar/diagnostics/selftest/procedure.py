"""Working the radio through a self-test: listen while muted, then transmit and stream."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.diagnostics.dwell import least_samples
from sdrradar.diagnostics.listening import Capture, blocks, listen
from sdrradar.diagnostics.selftest.noise import CHANNELS
from sdrradar.errors import InputError
from sdrradar.planning.plan import Custom
from sdrradar.planning.planner import make_plan
from sdrradar.runs.live.tuning import as_tuned, plan_live, tuning_for
from sdrradar.runs.pipeline import Pipeline
from sdrradar.settings.layers import merged
from sdrradar.stream.radio import Radio, Tuning
from sdrradar.stream.transmitter import Transmitter

_FIXED = {
    "waveform": "spread-pulsone",
    "sync": "direct-path",
    "clutter": "static",
    "interference": "remove",
}
"""Phase can be followed only while something is sent, and this probe fills its frame."""

_FIRST_CHANNEL = {"channels": None, "channel": 0, "spacing": None, "reference_channel": None}
"""That alone is tested, whatever layout a config or a scene gives."""

_OF_ANOTHER_PROBE = ("max_delay", "max_range", "max_doppler", "max_velocity")
"""A window that was chosen for another waveform may not suit this one's lattice."""

_MUTED_SECONDS, _MOST_MUTED = 0.25, 2**21
"""That hears two Wi-Fi beacons, and gives the noise to 0.05 dB. The second is in samples."""

_START_SECONDS = 0.1
"""Discarded after the transmitter starts, as its samples first pass through the driver's queue."""

_KEPT_SAMPLES, _LEAST_FRAMES, _MOST_FRAMES = 2**21, 3, 16
"""The frames that are analysed hold about so many samples, which take a second or two. Two frames
are needed to tell noise from distortion, and a third allows for one without lock."""

_PATIENCE = 4
"""If gaps leave too few whole frames, it gives up after this many times the samples wanted."""


@dataclass(frozen=True)
class Rate:
    """How a stream kept up.

    Attributes:
        sample_rate_hz: fs, as read back.
        sustained_hz: The samples delivered in a second of the receiver's clock.
        clocked_hz: The same by the computer's clock, which shows losses that a radio does not
            report. None for the emulator, which is not paced.
        seconds: On the receiver's clock.
        is_burst: The gaps are those between bursts, and are meant.
    """

    sample_rate_hz: float
    sustained_hz: float
    clocked_hz: float | None
    seconds: float
    gaps: int
    dropped_samples: int
    is_burst: bool


class Procedure:
    """Checks the options as a live run does. What it has gathered stands if a later step fails.

    Args:
        options: One layer of settings.
        seconds: The least time to stream for, on the receiver's clock.

    Attributes:
        plan: For the settings that the radio read back, once it has been tuned.
        asked: What the radio is asked for.
        is_begun: It has been given an open radio.
        tuned: What it read back.
        muted: What it heard with the transmitter off.
        frames: How many frames it tries to keep.
    """

    def __init__(self, options: Mapping[str, Any], seconds: float) -> None:
        if options.get("receive_only"):
            raise InputError(
                "A self-test transmits, and these settings are receive-only. "
                "To listen, use `sdrradar survey`."
            )
        is_same_probe = options.get("waveform") == _FIXED["waveform"]
        window = {} if is_same_probe else dict.fromkeys(_OF_ANOTHER_PROBE)
        self.settings, self.scene, plan = plan_live(merged(options, window, _FIXED), None, Custom())
        self.plan = make_plan(plan.settings.model_copy(update=_FIRST_CHANNEL))
        self.pipeline, self._seconds = Pipeline(self.plan), seconds
        self.asked = tuning_for(self.pipeline)
        fitting = _KEPT_SAMPLES // self.plan.grid.frame_samples
        self.frames = min(max(fitting, _LEAST_FRAMES), _MOST_FRAMES)
        self.is_begun = False
        self.tuned: Tuning | None = None
        self.muted: Capture | None = None
        self.rate: Rate | None = None
        self._keeper = _Keeper(self.plan.grid.frame_samples, self.frames)

    def run(self, radio: Radio) -> None:
        """Leaves the radio muted, whatever happens. The caller closes it."""
        self.is_begun = True
        self.tuned = tuned = radio.configure(self.asked)
        self.plan, self.pipeline = as_tuned(self.pipeline, tuned)
        count = min(round(_MUTED_SECONDS * tuned.sample_rate), _MOST_MUTED)
        self.muted = listen(radio, tuned.sample_rate, max(count, 2 * least_samples(CHANNELS)))
        # This empties the radio's queue, which would overflow while the frame is loaded.
        radio.configure(self.asked)
        transmitter = Transmitter(radio, self.plan.probe.frame)
        try:
            transmitter.start()
            self._stream(radio, tuned)
        finally:
            transmitter.stop()

    def stretches(self) -> list[Samples]:
        """Unbroken samples from while it transmitted, each longer than a frame."""
        return self._keeper.stretches()

    def _stream(self, radio: Radio, tuned: Tuning) -> None:
        rate, keeper = tuned.sample_rate, self._keeper
        received = lost_in_all = gaps = untimed = 0
        began = now = 0.0
        try:
            for samples, lost in blocks(radio, round(_START_SECONDS * rate)):
                now = time.monotonic()
                if not received:
                    began, untimed = now, len(samples)
                keeper.add(samples, follows_gap=lost > 0)
                received, lost_in_all = received + len(samples), lost_in_all + lost
                gaps += lost > 0
                is_enough = keeper.is_full or received > _PATIENCE * keeper.wanted
                if is_enough and received + lost_in_all >= self._seconds * rate:
                    break
        finally:
            if received:
                is_timed = radio.real_time and now > began
                self.rate = Rate(
                    sample_rate_hz=rate,
                    sustained_hz=rate * received / (received + lost_in_all),
                    clocked_hz=(received - untimed) / (now - began) if is_timed else None,
                    seconds=(received + lost_in_all) / rate,
                    gaps=gaps,
                    dropped_samples=lost_in_all,
                    is_burst=bool(tuned.burst_samples),
                )


class _Keeper:
    """Keeps the first stretches that are long enough, until they should hold so many frames.

    A frame begins anywhere, so a stretch of n frames' length holds n − 1 whole ones on average.
    """

    def __init__(self, length: int, frames: int) -> None:
        self._length, self.wanted = length, (frames + 1) * length
        self._kept: list[list[Samples]] = []
        self._parts: list[Samples] = []
        self._count, self._missing = 0, self.wanted

    @property
    def is_full(self) -> bool:
        return self._count >= self._missing

    def add(self, samples: Samples, *, follows_gap: bool) -> None:
        if self.is_full:
            return
        if follows_gap:
            if self._count > self._length:
                self._kept.append(self._parts)
                self._missing -= self._count - self._length
            self._parts, self._count = [], 0
        self._parts.append(samples)
        self._count += len(samples)

    def stretches(self) -> list[Samples]:
        last = [self._parts] if self._count > self._length else []
        return [np.concatenate(parts) for parts in self._kept + last]
