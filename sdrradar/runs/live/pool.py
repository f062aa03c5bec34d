"""Sharing a live stream's frames with helper processes, once its own thread falls behind."""

import time
from collections import deque
from concurrent.futures import Future, wait
from dataclasses import dataclass

from sdrradar.processing.result import Result
from sdrradar.runs.framer import LouderReferenceError
from sdrradar.runs.helper import Helper
from sdrradar.runs.live.crew import Crew
from sdrradar.runs.pipeline import Done, Extra, Job, Pipeline
from sdrradar.runs.progress import Step, begin
from sdrradar.stream.ring import Reader
from sdrradar.stream.source import NotYetError

_JOBS_EACH, _LAG_SECONDS = 3, 0.3
"""A helper has one job under way, and enough waiting to outlast a frame on the calling thread. Slow
frames do not wait, since more lag than this shows on the display."""

_OWN_LOAD, _BEHIND_SECONDS = 0.8, 0.3
"""Tracking and the outputs need the rest of a frame's time. Helpers are started once frames have
taken so long beyond this load. A first lock, or a pause of the machine, adds less."""


@dataclass(frozen=True)
class _Pending:
    """A job whose result has not been given out. Without a `helper`, it is done already."""

    job: Job
    answer: "Future[Done | None]"
    helper: Helper | None = None


class Pool:
    """Gives a pipeline's results in order. Only the calling thread frames and synchronises.

    A frame goes to a helper that has room for it if the next has already arrived, or if the latest
    took longer than it lasts. The calling thread processes all others.

    Args:
        reader: The one that the pipeline's framer reads.
        crew: None if the samples wait for the run. No frame is then taken before it is asked for.
    """

    def __init__(self, pipeline: Pipeline, reader: Reader, crew: Crew | None) -> None:
        self._pipeline, self._reader, self._crew = pipeline, reader, crew
        self._pending: deque[_Pending] = deque()
        self._behind = 0.0

    @property
    def next_position(self) -> int:
        """Where in the source the next result's frame begins, or is first looked for."""
        if self._pending:
            return self._pending[0].job.taken.position
        return self._pipeline.framer.cursor.position

    def next(self, deadline: float, *, extras: Extra) -> Result | None:
        """The next result, or None at the end.

        Raises:
            NotYetError: `time.monotonic` has passed the deadline. A frame that the calling thread
                processes is always finished first.
        """
        pipeline, pending, reader = self._pipeline, self._pending, self._reader
        while True:
            # This comes before the test, so a frame that ends after that cuts the wait short.
            reader.deadline = deadline
            own = sum(each.helper is None for each in pending)
            if pending and (pending[0].answer.done() or own >= _JOBS_EACH):
                return self._oldest(deadline)
            try:
                job = pipeline.take(is_real_time=self._crew is not None, extras=extras)
            except NotYetError:
                if time.monotonic() < deadline:
                    continue
                raise
            except LouderReferenceError:
                if not pending:
                    raise
                job = None  # It is raised again once the frames before it are out.
            if job is None:
                return self._oldest(deadline) if pending else None
            if helper := self._helper_for(job):
                pending.append(_Pending(job, helper.process(job), helper))
                pending[-1].answer.add_done_callback(lambda _: reader.expire())
            else:
                pending.append(_Pending(job, Future()))
                try:
                    pending[-1].answer.set_result(pipeline.process(job))
                except Exception as error:
                    pending[-1].answer.set_exception(error)

    def _helper_for(self, job: Job) -> Helper | None:
        plan, latest = self._pipeline.plan, self._pipeline.busy
        self._behind = max(self._behind + latest - _OWN_LOAD * plan.grid.duration, 0)
        if self._crew is None:
            return None
        if self._crew.is_started or self._behind > _BEHIND_SECONDS:
            self._crew.prepare(plan)
        if job.backlog < 1 and latest < plan.grid.duration:
            return None
        busy = [each.helper for each in self._pending if not each.answer.done()]
        helper = min(self._crew.ready_for(plan), key=busy.count, default=None)
        ahead = busy.count(helper)
        return helper if ahead < _JOBS_EACH and ahead * latest < _LAG_SECONDS else None

    def _oldest(self, deadline: float) -> Result:
        begin(Step.PROCESSING)
        oldest = self._pending[0]
        if not wait([oldest.answer], max(deadline - time.monotonic(), 0)).done:
            raise NotYetError
        self._pending.popleft()
        if (done := oldest.answer.result()) is None:
            done = self._pipeline.process(oldest.job)
            if self._crew and oldest.helper:
                self._crew.dismiss(oldest.helper)
        return self._pipeline.finish(done)
