"""A live run: a transmitter, a receiver thread and a ring buffer feeding the pipeline."""

import threading
import time
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from sdrradar.emulator.loopback import Emulator
from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError
from sdrradar.processing.result import Result
from sdrradar.runs.extension import Provenance
from sdrradar.runs.ledger import Ledger
from sdrradar.runs.preparation import Preparation, prepare
from sdrradar.runs.recorder import Recorder
from sdrradar.runs.run import Run
from sdrradar.settings.layers import changed
from sdrradar.stream.radio import Radio
from sdrradar.stream.receiver import Receiver
from sdrradar.stream.registry import open_radio
from sdrradar.stream.ring import Ring
from sdrradar.stream.transmitter import Transmitter

RING_SECONDS = 0.75
_MAX_RING_SAMPLES = 2**24
_BLOCK_SAMPLES = 2**17


class LiveRun(Run):
    """The radio is opened at once, muted. Streaming begins with the first call of `next`.

    Args:
        options: One layer of settings.
        real_time: Pace the emulator by the clock.
        scene: In place of the one that the options name.
        radio: In place of the one that the options name. The run closes it.

    Attributes:
        recorder: The recording under way, if any.
        latency: The seconds from the latest frame's last sample to its result.
    """

    _provenance: Provenance

    def __init__(
        self,
        options: Mapping[str, Any],
        *,
        real_time: bool = False,
        scene: Scene | None = None,
        radio: Radio | None = None,
    ) -> None:
        self.recorder: Recorder | None = None
        self.latency = 0.0
        self._ledger = Ledger()
        self._receiver: Receiver | None = None
        self._switching = threading.RLock()
        self._wants_transmit, self._is_interrupted = True, False
        self._time_before, self._dropped_before = 0.0, 0
        wanted = prepare(changed({}, options), scene)
        if real_time or wanted.scene is None:
            wanted.pipeline.warm_up()
        if radio is None and wanted.scene:
            start_time = -wanted.plan.setup.grid.duration / 2
            radio = Emulator(wanted.scene, wanted.settings.seed, start_time, real_time=real_time)
        self._radio = radio or open_radio(wanted.settings.radio)
        try:
            self._tune(wanted)
        except BaseException:
            self._radio.close()
            raise

    @property
    def is_transmitting(self) -> bool:
        return self._transmitter.is_on

    def next(self) -> Result | None:
        if self._is_interrupted:
            return None
        try:
            receiver = self._receiver or self._start()
            result = self._pipeline.next(
                is_real_time=self._radio.real_time, with_spectrum=self.with_spectrum
            )
            if self._ring.failure and (result is None or self._radio.real_time):
                raise self._ring.failure
        except Exception:
            self.set_transmit(False)
            raise
        if result is None or self._pipeline.last is None:
            return None
        grid = self.setup.grid
        self.spectrum, self.load = self._pipeline.spectrum, self._pipeline.busy / grid.duration
        self.scene_time = self._provenance.scene_time + result.time_s + grid.duration / 2
        newest, arrived = receiver.arrival
        behind = newest - self._pipeline.last.position - grid.frame_samples
        self.latency = time.monotonic() - arrived + behind / grid.sample_rate
        result = replace(
            result,
            time_s=self._time_before + result.time_s,
            dropped_samples=self._dropped_before + result.dropped_samples,
        )
        return self._ledger.enter(result, self.setup)

    def apply(self, changes: Mapping[str, Any]) -> None:
        options = changed(self.options, changes)
        same_scene = options.get("scene") == self.options.get("scene")
        wanted = prepare(options, self.scene if same_scene else None)
        if (wanted.settings.radio, wanted.settings.seed) != (
            self.settings.radio,
            self.settings.seed,
        ):
            raise InputError("Another radio or seed needs a new run.")
        if self.recorder and wanted.tuning.sample_rate != self._wanted.tuning.sample_rate:
            raise InputError("A recording has one sample rate. Stop recording first.")
        with self._switching:
            was_streaming = self._receiver is not None
            self._stop()
            # The old stream is over, so there is time to prepare without losing samples.
            if self._radio.real_time:
                wanted.pipeline.warm_up()
            refusal = None
            try:
                self._tune(wanted)
            except InputError as error:
                refusal = error
                self._tune(replace(self._wanted, scene=self.scene))
            if was_streaming and not self._is_interrupted:
                self._start()
            if refusal:
                raise refusal

    def set_transmit(self, on: bool) -> None:
        """Switch the transmitter. Any thread may call this."""
        if on and self.settings.receive_only:
            raise InputError("This run is receive-only. Turn that off to transmit.")
        # It is set before the wait, so that a change under way does not resume transmitting.
        self._wants_transmit = on and not self._is_interrupted
        with self._switching:
            if not self._wants_transmit:
                self._transmitter.stop()
            elif self._receiver:
                self._transmitter.start()

    def set_scene(self, scene: Scene) -> None:
        """Have the emulator play another scene, with no gap."""
        if not isinstance(self._radio, Emulator):
            raise InputError("Only the emulator has a scene.")
        self._radio.set_scene(scene)
        self.scene, self._provenance = scene, replace(self._provenance, scene=scene)
        if self.recorder:
            self.recorder.note_scene(scene)

    def start_recording(
        self,
        path: str | Path,
        sample_format: Literal["cf32", "cs16"] = "cf32",
        overwrite: bool = False,
    ) -> None:
        self.stop_recording()
        self.recorder = Recorder(path, self._provenance, sample_format, overwrite)
        if self._receiver:
            self.recorder.follow(self._ring, self._provenance, self._time_before)

    def stop_recording(self, *, at_last_result: bool = False) -> None:
        """Finish the recording. It can be cut to the samples that the results so far came from."""
        recorder, self.recorder, last = self.recorder, None, self._pipeline.last
        if recorder:
            recorder.close(
                last.position + self._pipeline.span.stop if at_last_result and last else None
            )
            if self._ring.failure:
                raise self._ring.failure

    def interrupt(self) -> None:
        self._is_interrupted = True
        self._reader.close()

    def close(self) -> None:
        self.interrupt()
        with self._switching, ExitStack() as steps:
            # They run last first, and each runs even if another fails.
            if self.recorder:
                steps.callback(self.recorder.close)
            self.recorder = None
            steps.callback(self._radio.close)
            steps.callback(self._stop)

    def _tune(self, wanted: Preparation) -> None:
        """Configure the radio, which mutes it, and make ready a new stream."""
        if isinstance(self._radio, Emulator) and wanted.scene:
            self._radio.set_scene(wanted.scene)
        actual = wanted.following(self._radio.configure(wanted.tuning))
        self._wanted, self._pipeline = wanted, actual.pipeline
        self.options, self.settings, self.plan, self.scene = (
            wanted.options,
            wanted.settings,
            actual.plan,
            wanted.scene,
        )
        rate, framer = self.setup.grid.sample_rate, self._pipeline.framer
        capacity = 2 * (len(framer.reach) + self.setup.grid.frame_samples + _BLOCK_SAMPLES)
        if self._radio.real_time:
            capacity = max(capacity, min(int(RING_SECONDS * rate), _MAX_RING_SAMPLES))
        self._ring = Ring(capacity, patient=not self._radio.real_time)
        self._reader = self._ring.reader(-framer.reach.start)
        framer.start(self._reader)
        self._transmitter = Transmitter(self._radio, self.setup.probe.frame)
        scene_time = self._radio.start_time if isinstance(self._radio, Emulator) else 0.0
        self._provenance = Provenance.of(
            self.plan.settings,
            wanted.transmission,
            scene=self.scene,
            scene_time=scene_time,
        )

    def _start(self) -> Receiver:
        with self._switching:
            if self.recorder:
                self.recorder.follow(self._ring, self._provenance, self._time_before)
            if self._wants_transmit and not (self.settings.receive_only or self._is_interrupted):
                self._transmitter.start()
            self._receiver = Receiver(self._radio, self._ring, _BLOCK_SAMPLES)
            return self._receiver

    def _stop(self) -> None:
        receiver, self._receiver = self._receiver, None
        self._ring.close()
        self._reader.close()
        try:
            self._transmitter.stop()
        finally:
            if receiver:
                receiver.stop()
        if receiver:
            newest, cursor = self._ring.newest, self._pipeline.framer.cursor
            self._time_before += newest.time_at(newest.stop) / self.setup.grid.sample_rate
            self._dropped_before += newest.lost + cursor.dropped - cursor.stretch.lost
