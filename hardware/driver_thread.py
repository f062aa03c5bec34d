"""A thread for driver calls, so that a caller can stop waiting for one that hangs."""

import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future, wait
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")


class DriverThread:
    """Runs jobs in order on a daemon thread, so that a hung driver cannot block the exit."""

    def __init__(self, name: str) -> None:
        self._jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        threading.Thread(target=self._run, name=name, daemon=True).start()

    def submit(self, job: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        self._jobs.put((job, future))
        return future

    def call(self, job: Callable[[], T], timeout: float | None) -> T:
        """Return the job's result. After a `TimeoutError` the job still runs, in its turn."""
        future = self.submit(job)
        if not wait([future], timeout).done:
            raise TimeoutError("no answer")
        return future.result()

    def finish(self) -> None:
        """End the thread after the jobs already submitted."""
        self._jobs.put(None)

    def _run(self) -> None:
        for job, future in iter(self._jobs.get, None):
            try:
                future.set_result(job())
            except Exception as error:
                # A driver's buffer stays open for as long as a traceback refers to it.
                traceback.clear_frames(error.__traceback__)
                future.set_exception(error)
