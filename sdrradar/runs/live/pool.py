"""Sharing a live stream's frames among threads, once one thread falls behind."""

import time
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from queue import Empty, SimpleQueue

from sdrradar.chain import Chain
from sdrradar.parallel import cores
from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result
from sdrradar.runs.framer import LouderReferenceError
from sdrradar.runs.pipeline import Done, Extra, Job, Pipeline
from sdrradar.runs.progress import Step, begin
from sdrradar.stream.ring import Reader
from sdrradar.stream.source import NotYetError

_MOST_THREADS = 4
"""Sync and the work that holds the GIL are over a quarter of a frame's, so more would only wait."""

_MOST_SAMPLES = 2**24
"""In the frames that are processed at once, over all channels. Each takes about 100 bytes."""

_SPARE_FRAMES = 3
"""Taken beyond one a thread, so that a thread that finishes waits neither for sync nor for a
slower frame before its own."""


def threads_for(plan: Plan) -> int:
    """How many threads may process a plan's frames as they arrive by the clock."""
    if plan.custom.detector or plan.custom.canceller:
        return 1  # They may keep state.
    fitting = _MOST_SAMPLES // (plan.grid.frame_samples * plan.channels.count)
    return max(min(cores(), _MOST_THREADS, fitting), 1)


class Pool:
    """Gives a pipeline's results in order. Only the calling thread frames and synchronises.

    While that thread keeps up, it processes each frame too, and no other is started. A frame is
    handed over if the next has already arrived, or an earlier one is still under way.

    Args:
        reader: The one that the pipeline's framer reads.
        is_real_time: Otherwise nothing can be lost, and no frame is taken before it is asked for.

    Attributes:
        threads: The most that process frames at once.
    """

    def __init__(self, pipeline: Pipeline, reader: Reader, *, is_real_time: bool) -> None:
        self._pipeline, self._reader, self._is_real_time = pipeline, reader, is_real_time
        self.threads = threads_for(pipeline.plan) if is_real_time else 1
        self._executor = ThreadPoolExecutor(self.threads, "frames")
        self._pending: deque[tuple[int, Future[Done]]] = deque()
        self._idle: SimpleQueue[Chain] = SimpleQueue()
        for chain in (pipeline.chain, *pipeline.spare_chains):
            self._idle.put(chain)

    @property
    def next_position(self) -> int:
        """Where in the source the next result's frame begins, or is first looked for."""
        return self._pending[0][0] if self._pending else self._pipeline.framer.cursor.position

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
            if pending and (pending[0][1].done() or len(pending) >= self.threads + _SPARE_FRAMES):
                return self._oldest(deadline)
            try:
                job = pipeline.take(is_real_time=self._is_real_time, extras=extras)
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
            is_behind = self.threads > 1 and pipeline.position is not None and job.backlog >= 1
            if not (pending or is_behind):
                return pipeline.finish(pipeline.process(job, pipeline.chain))
            future = self._executor.submit(self._process, job)
            future.add_done_callback(lambda _: reader.expire())
            pending.append((job.taken.position, future))

    def _oldest(self, deadline: float) -> Result:
        begin(Step.PROCESSING)
        future = self._pending[0][1]
        if not wait([future], max(deadline - time.monotonic(), 0)).done:
            raise NotYetError
        self._pending.popleft()
        return self._pipeline.finish(future.result())

    def _process(self, job: Job) -> Done:
        try:
            chain = self._idle.get_nowait()
        except Empty:
            chain = Chain(self._pipeline.plan)
        try:
            return self._pipeline.process(job, chain)
        finally:
            self._idle.put(chain)

    def close(self) -> None:
        """Give up the frames that have no result yet, and wait for the threads to end."""
        self._executor.shutdown(cancel_futures=True)
        self._pending.clear()
