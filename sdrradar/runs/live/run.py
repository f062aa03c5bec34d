"""A live run: it owns the radio, and replaces the stream whenever the settings change."""

import logging
import threading
from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from sdrradar.emulator.loopback import Emulator
from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError, RadarError
from sdrradar.planning.plan import Custom
from sdrradar.processing.result import Result
from sdrradar.runs.accounting import SampleAccount
from sdrradar.runs.interpreter import return_free_memory
from sdrradar.runs.live.crew import Crew
from sdrradar.runs.live.recorder import Recorder
from sdrradar.runs.live.stream import Stream
from sdrradar.runs.live.tuning import as_tuned, plan_live, tuning_for, wiring_for
from sdrradar.runs.pipeline import Pipeline
from sdrradar.runs.progress import Step, begin
from sdrradar.runs.provenance import Provenance
from sdrradar.runs.run import Run
from sdrradar.settings.layers import changed
from sdrradar.stream.radio import Radio, tune
from sdrradar.stream.registry import open_radio
from sdrradar.stream.source import NotYetError

POLL_SECONDS = 0.1
"""The longest that `poll` looks for a frame. A command that waits this long seems immediate."""

_HEAVY_LOAD, _HELPER_SECONDS = 1.0, 10.0
"""If a made-up frame takes longer than it lasts, the run starts with its helpers, and waits at most
so long for them. They need a few seconds, which is more than the ring holds."""

_log = logging.getLogger("sdrradar")


class LiveRun(Run):
    """The radio is opened at once, muted. Streaming begins with the first call of `next`.

    Args:
        options: One layer of settings.
        real_time: Pace the emulator by the clock.
        scene: In place of the one that the options name.
        radio: In place of the one that the options name. The run closes it.
        custom: A program's own waveform or stages.

    Attributes:
        recorder: The recording under way, if any.
    """

    _provenance: Provenance
    _stream: Stream
    _has_warned: bool

    def __init__(
        self,
        options: Mapping[str, Any],
        *,
        real_time: bool = False,
        scene: Scene | None = None,
        radio: Radio | None = None,
        custom: Custom | None = None,
    ) -> None:
        self.recorder: Recorder | None = None
        self.account, self._switching = SampleAccount(), threading.RLock()
        self._wants_transmit, self._is_interrupted = True, False
        self._time_before, self._dropped_before = 0.0, 0
        begin(Step.PLANNING)
        self.options = changed({}, options)
        self.settings, self.scene, plan = plan_live(self.options, scene, custom or Custom())
        pipeline, self._crew = Pipeline(plan), Crew()
        with ExitStack() as undo:
            undo.callback(self._crew.close)
            load = pipeline.warm_up() if real_time or self.scene is None else 0
            # Between bursts there is time to catch up.
            if load > _HEAVY_LOAD and not self.settings.burst:
                self._crew.prepare(plan)
            begin(Step.OPENING)
            if radio is None and self.scene:
                start_time = -plan.grid.duration / 2
                radio = Emulator(self.scene, self.settings.seed, start_time, real_time=real_time)
            self._radio = radio or open_radio(self.settings.radio)
            undo.callback(self._radio.close)
            self._tune(pipeline, self.scene)
            if self._crew.is_started:
                begin(Step.HELPING)
                self._crew.wait(_HELPER_SECONDS)
            undo.pop_all()

    @property
    def is_transmitting(self) -> bool:
        return self._stream.transmitter.is_on

    @property
    def latency(self) -> float:
        """The seconds from the latest frame's last sample to its result."""
        return self._stream.latency

    @property
    def is_slowed(self) -> bool:
        """Whether the emulator has fallen behind the clock, so that its scene runs slow."""
        return isinstance(self._radio, Emulator) and self._radio.is_slowed

    def next(self) -> Result | None:
        """As for any run. If no whole frame is to be had, it mutes and raises `RadarError`."""
        while True:
            try:
                return self.poll()
            except NotYetError:
                if (stall := self._stream.stall()) and stall.is_hopeless:
                    self.set_transmit(False)
                    raise RadarError(stall.reason) from None

    def poll(self) -> Result | None:
        """As for any run. It never gives up, since the caller may yet change the settings."""
        if self._is_interrupted:
            return None
        try:
            if not self._stream.is_running:
                self._start()
            result = self._stream.next(extras=self.extras, patience=POLL_SECONDS)
        except NotYetError:
            self._note_stall()
            raise
        except Exception:
            self.set_transmit(False)
            raise
        if result is None:
            return None
        self.stall, self.plan = None, self._stream.plan
        pipeline, duration = self._stream.pipeline, self.plan.grid.duration
        self.spectrum, self.load = pipeline.spectrum, pipeline.busy / duration
        self.scene_time = self._provenance.scene_time + result.time_s + duration / 2
        time, dropped = (
            self._time_before + result.time_s,
            self._dropped_before + result.dropped_samples,
        )
        return self._finished(replace(result, time_s=time, dropped_samples=dropped))

    def _note_stall(self) -> None:
        """Keep a stall's first wording until it ends, and warn of the first in each stream."""
        stall = self._stream.stall()
        self.stall = (self.stall or stall.reason) if stall else None
        if self.stall and not self._has_warned:
            self._has_warned = True
            _log.warning(self.stall)

    def apply(
        self, changes: Mapping[str, Any], scene: Scene | None = None, custom: Custom | None = None
    ) -> None:
        """As for any run. A `scene` or `custom` that is given replaces the one in force."""
        begin(Step.PLANNING)
        options = changed(self.options, changes)
        if options.get("scene") == self.options.get("scene"):
            scene = scene or self.scene
        custom = custom or self.plan.custom.without_waveform_if(changes)
        settings, scene, plan = plan_live(options, scene, custom)
        if (settings.radio, settings.seed) != (self.settings.radio, self.settings.seed):
            raise InputError("Another radio or seed needs a new run.")
        if self.recorder:
            Provenance.of(plan).check_recordable()
            if plan.grid.sample_rate != self._asked.plan.grid.sample_rate:
                raise InputError("A recording has one sample rate. Stop recording first.")
            if plan.channels.count != self.plan.channels.count:
                raise InputError("A recording has one number of channels. Stop recording first.")
        pipeline, was_running = Pipeline(plan), self._stream.is_running
        self._stop()
        # The old stream is over, so there is time to prepare without losing samples.
        if self._radio.real_time and not self._is_interrupted:
            if self._crew.is_started:
                self._crew.prepare(plan)
            pipeline.warm_up()
        refusal = None
        try:
            self._tune(pipeline, scene)
            self.options, self.settings = options, settings
        except InputError as error:
            refusal = error
            self._tune(self._asked, self.scene)
        return_free_memory()
        if was_running and not self._is_interrupted:
            self._start()
        if refusal:
            raise refusal

    def set_transmit(self, on: bool) -> None:
        """Switch the transmitter. Any thread may call this, and it waits for no processing."""
        if on and self.settings.receive_only:
            raise InputError("This run is receive-only. Turn that off to transmit.")
        # It is set before the wait, so that a change under way does not resume transmitting.
        self._wants_transmit = on and not self._is_interrupted
        with self._switching:
            if not self._wants_transmit:
                self._stream.transmitter.stop()
            elif self._stream.is_running:
                self._stream.transmitter.start()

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
        *,
        at_next_result: bool = False,
    ) -> None:
        """Record from the newest sample, or from the older one where the next frame begins."""
        self._provenance.check_recordable()
        self.stop_recording()
        self.recorder = Recorder(
            path, self._provenance, self.plan.channels.count, sample_format, overwrite
        )
        if self._stream.is_running:
            stream, first = self._stream, None
            if at_next_result:
                first = max(stream.pool.next_position + stream.pipeline.framer.result_span.start, 0)
            self.recorder.follow(stream.ring, self._provenance, self._time_before, first)

    def stop_recording(self, *, at_last_result: bool = False) -> None:
        """Finish the recording. It can be cut to the samples that the results so far came from."""
        recorder, self.recorder, pipeline = self.recorder, None, self._stream.pipeline
        if recorder:
            begin(Step.SAVING)
            last = pipeline.position if at_last_result else None
            recorder.close(None if last is None else last + pipeline.framer.result_span.stop)
            if self._stream.ring.failure:
                raise self._stream.ring.failure

    def interrupt(self) -> None:
        self._is_interrupted = True
        self._stream.interrupt()

    def close(self) -> None:
        self.interrupt()
        with closing(self._crew), self._switching, ExitStack() as steps:
            # They run last first, and each runs even if another fails.
            if self.recorder:
                steps.callback(self.recorder.close)
            self.recorder = None
            steps.callback(self._radio.close)
            steps.callback(self._stop)

    def _tune(self, asked: Pipeline, scene: Scene | None) -> None:
        """Configure the radio, which mutes it, and make ready a new stream."""
        emulator = self._radio if isinstance(self._radio, Emulator) else None
        begin(Step.TUNING)
        with self._switching:
            if emulator and scene:
                emulator.set_scene(scene)
            if emulator:
                emulator.wiring = wiring_for(asked.plan)
            actual = tune(self._radio, tuning_for(asked))
        self.plan, pipeline = as_tuned(asked, actual)
        self.stall, self._has_warned = None, False
        self._asked, self.scene = asked, scene
        self._stream = Stream(self._radio, self.plan, pipeline, self._crew)
        self._provenance = Provenance.of(self.plan, scene, emulator.start_time if emulator else 0.0)

    def _start(self) -> None:
        if self.recorder:
            self.recorder.follow(self._stream.ring, self._provenance, self._time_before)
        with self._switching:
            is_barred = self.settings.receive_only or self._is_interrupted
            self._stream.start(transmit=self._wants_transmit and not is_barred)

    def _stop(self) -> None:
        begin(Step.STOPPING)
        with self._switching:
            seconds, dropped = self._stream.stop()
        # How far an unpaced receiver has read ahead is chance, so the emulator takes that back,
        # unless it has been recorded.
        if isinstance(self._radio, Emulator) and not (self._radio.real_time or self.recorder):
            cursor = self._stream.pipeline.framer.cursor
            self._radio.rewind(cursor.time_index)
            seconds, dropped = cursor.time_index / self.plan.grid.sample_rate, cursor.dropped
        self._time_before += seconds
        self._dropped_before += dropped
        self.account.reach(self._time_before, self._dropped_before, self.plan.grid.sample_rate)
