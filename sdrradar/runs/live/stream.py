"""One unbroken spell of transmitting and receiving, from one tuning of the radio to the next."""

import logging
import time

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.planning.plan import Plan
from sdrradar.planning.references import MUCH_LOUDER
from sdrradar.planning.summary import describe
from sdrradar.processing.result import Result
from sdrradar.runs.framer import LouderReferenceError
from sdrradar.runs.live.crew import Crew
from sdrradar.runs.live.passive import plan_as_heard
from sdrradar.runs.live.pool import Pool
from sdrradar.runs.live.stall import Stall, diagnose
from sdrradar.runs.pipeline import Extra, Pipeline
from sdrradar.runs.progress import Step, begin
from sdrradar.stream.radio import Radio
from sdrradar.stream.receiver import Receiver
from sdrradar.stream.ring import Ring
from sdrradar.stream.transmitter import Transmitter

RING_SECONDS = 0.75
"""A stall of the processor that is shorter than this, such as a page of swap, loses nothing."""

_PLANNING_SECONDS = 3.0
"""Added for passive radar, which is planned again from its first frame while the samples come."""

_MAX_RING_SAMPLES = 2**24
"""That is 128 MB a channel, however fast the radio."""

_BLOCK_SAMPLES = 2**17
"""Read at once. With much smaller reads, regaining the GIL after each cannot keep up."""

_log = logging.getLogger("sdrradar")


class Stream:
    """A transmitter, a receiver thread and a ring buffer that feed a pipeline from a tuned radio.

    Attributes:
        plan: The pipeline's, with the settings as the radio read them back.
        pipeline: For passive radar, it and the plan are replaced once the reference is heard.
        pool: Shares the frames with the `crew`.
        latency: The seconds from the latest frame's last sample to its result.
    """

    def __init__(self, radio: Radio, plan: Plan, pipeline: Pipeline, crew: Crew) -> None:
        self._radio, self.plan, self.pipeline, self._grid = radio, plan, pipeline, plan.grid
        reach, layout = pipeline.framer.reach, plan.channels
        self._listening = plan if plan.bistatic else None
        if self._listening:
            # The margins will grow once the bandwidth is known, by far less than this.
            reach = range(reach.start - _BLOCK_SAMPLES, reach.stop + _BLOCK_SAMPLES)
        capacity = 2 * (len(reach) + self._grid.frame_samples + _BLOCK_SAMPLES)
        if radio.real_time:
            seconds = RING_SECONDS + _PLANNING_SECONDS * plan.bistatic
            wanted = int(seconds * self._grid.sample_rate)
            capacity = max(capacity, min(wanted, _MAX_RING_SAMPLES))
        self.ring = Ring(capacity, patient=not radio.real_time, channels=layout.count)
        self._reader = self.ring.reader(-reach.start, channels=layout.aligned)
        reference = None
        if self._listening and layout.reference is not None:
            reference, pipeline.framer.loudest = self._reader.beside([layout.reference]), 0.0
        pipeline.framer.start(self._reader, 0, reference)
        self._crew = crew if radio.real_time else None
        self.pool = Pool(pipeline, self._reader, self._crew)
        self.transmitter = Transmitter(radio, pipeline.plan.probe.frame)
        self._receiver: Receiver | None = None
        self.latency = 0.0

    @property
    def is_running(self) -> bool:
        return self._receiver is not None

    def start(self, *, transmit: bool) -> None:
        if transmit:
            begin(Step.SENDING)
            self.transmitter.start()
        self._receiver = Receiver(self._radio, self.ring, _BLOCK_SAMPLES)

    def next(self, *, extras: Extra, patience: float) -> Result | None:
        """The pipeline's next result, with times and counts from the start of this stream.

        Raises:
            NotYetError: There is none after `patience` seconds. No frame is lost by that.
        """
        pipeline, receiver, is_real_time = self.pipeline, self._receiver, self._radio.real_time
        try:
            result = self.pool.next(time.monotonic() + patience, extras=extras)
        except LouderReferenceError as heard:
            self._plan_for(heard.samples)
            return self.next(extras=extras, patience=patience)
        if self.ring.failure and (result is None or is_real_time):
            raise self.ring.failure
        if receiver and pipeline.position is not None:
            newest, arrived = receiver.arrival
            behind = newest - pipeline.position - self._grid.frame_samples
            self.latency = time.monotonic() - arrived + behind / self._grid.sample_rate
        return result

    def _plan_for(self, typical: Samples) -> None:
        """Replace the pipeline with one for this frame of the reference, losing no sample."""
        assert self._listening
        begin(Step.PLANNING)
        pipeline = Pipeline(plan_as_heard(self._listening, typical))
        pipeline.framer.take_over(self.pipeline.framer)
        pipeline.framer.loudest = MUCH_LOUDER * float(np.linalg.norm(typical))
        self.plan, self.pipeline = pipeline.plan, pipeline
        self.pool = Pool(pipeline, self._reader, self._crew)
        _log.info("The reference is heard: %s", describe(pipeline.plan))

    def stall(self) -> Stall | None:
        """Why `next` gives no result, if that is more than an ordinary wait."""
        silence = time.monotonic() - self._receiver.arrival[1] if self._receiver else 0.0
        # An unpaced radio is silent whenever the ring is full.
        silence *= self._radio.real_time
        return diagnose(self.pipeline.framer.misses, silence, self.pipeline.plan)

    def interrupt(self) -> None:
        """End a wait in `next`. Any thread may call this."""
        self._reader.close()

    def stop(self) -> tuple[float, int]:
        """Mute and stop receiving. Returns the seconds that it ran, and the samples it dropped."""
        receiver, self._receiver = self._receiver, None
        self.ring.close()
        self._reader.close()
        try:
            self.transmitter.stop()
        finally:
            if receiver:
                receiver.stop()
        if receiver is None:
            return 0.0, 0
        newest, cursor = self.ring.newest, self.pipeline.framer.cursor
        seconds = newest.time_at(newest.stop) / self._grid.sample_rate
        return seconds, newest.lost + cursor.dropped - cursor.stretch.lost
