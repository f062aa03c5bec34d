"""Running independent jobs on local processes or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import wait
from typing import Any, Self, TypeVar

from sdrradar.errors import InputError, RadarError

_Job = TypeVar("_Job")
_Answer = TypeVar("_Answer")

_CONNECT_SECONDS = 10

_MOST_ON_WINDOWS = 61
"""Python can wait for no more processes there."""


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """A context in which `map` runs jobs. Leaving it abandons those that are not done.

    Args:
        count: Local processes, by default one a core. With 1, jobs run in this process.
        scheduler: A Dask scheduler's address, in place of local processes. Its workers need the
            same version of sdrradar, and any input file at the same path.
    """

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        self._count = count or cores()
        if sys.platform == "win32":
            self._count = min(self._count, _MOST_ON_WINDOWS)
        self._client: Any = _connect(scheduler) if scheduler else None
        self._pool: ProcessPoolExecutor | None = None
        if not scheduler and self._count > 1:
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self._count, context, _follow_parent)

    def map(self, function: Callable[[_Job], _Answer], jobs: Iterable[_Job]) -> Iterator[_Answer]:
        """The answers in the jobs' order. Only a few are held at once."""
        if not self._client and not self._pool:
            yield from map(function, jobs)
            return
        waiting: deque[Any] = deque()
        if self._client and not self._client.nthreads():
            logging.getLogger("sdrradar").warning("Waiting for a worker to join the Dask cluster.")
        try:
            for job in jobs:
                if self._pool:
                    waiting.append(self._pool.submit(function, job))
                else:
                    waiting.append(self._client.submit(function, job, pure=False))
                while len(waiting) > 2 * self._width():
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        except BrokenProcessPool as error:
            raise RadarError(
                "A worker process died. Check the memory, or lower --workers."
            ) from error
        except CancelledError as error:
            raise RadarError("The Dask scheduler was lost. Check that it runs.") from error

    def _width(self) -> int:
        return max(sum(self._client.nthreads().values()), 1) if self._client else self._count

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._client:
            self._client.close()
        if self._pool:
            # The pool has no public way to stop a job that has begun.
            for process in list(self._pool._processes.values()):
                process.terminate()
            self._pool.shutdown(cancel_futures=True)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('--scheduler needs Dask. Run: pip install "dask[distributed]"') from error
    # A lost scheduler is reported once, as an error, and not also as the client's tracebacks.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"--scheduler {address} is not like tcp://HOST:8786: {error}.") from error
    except OSError as error:
        raise RadarError(f"No Dask scheduler answers at {address}. Check that it runs.") from error


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and exit if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent:
            wait([parent.sentinel])
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
