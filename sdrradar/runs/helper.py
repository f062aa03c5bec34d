"""A process that takes frames off a live run.

Threads gain little here, as two fifths of a frame's time is spent in Python, under the GIL. The
process is not one of `multiprocessing`'s, which would import the user's script and so run it again.
"""

import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from sdrradar.planning.plan import Plan
from sdrradar.runs.interpreter import return_free_memory
from sdrradar.runs.pipeline import Done, Job, Pipeline

_PIPE_BYTES = 2**20
"""The most that Linux allows a user by default. Other systems ignore it."""

_PROGRAM = f"""
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
from {__name__} import serve
serve()
"""
"""Signals are left to the parent. Windows has no process groups, and sends Ctrl-C to both."""


class Helper:
    """Answers requests in order. None of its methods but `close` waits for the process.

    Any failure ends the process, and every answer is None from then on. The caller does that work
    itself, and so meets a stage's error in the frame's own turn, with its traceback.

    Raises:
        OSError: The process could not be started.
    """

    def __init__(self) -> None:
        settings = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | settings,
            pipesize=_PIPE_BYTES,
            process_group=0,
        )
        assert self._process.stdin
        assert self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout
        self._writer, self._reader = (ThreadPoolExecutor(1, "helper") for _ in range(2))

    def prepare(self, plan: Plan) -> "Future[bool | None]":
        """Have later jobs processed under this plan. True comes once it is warmed up."""
        # It is copied here, since this thread goes on to fill its cached properties.
        try:
            return self._ask(pickle.dumps(plan, pickle.HIGHEST_PROTOCOL))
        except Exception:  # A user's waveform may hold anything.
            return self._ask(b"")

    def process(self, job: Job) -> "Future[Done | None]":
        """As `Pipeline.process`. The job is left as it is, and must not change until then."""
        return self._ask(job)

    def _ask(self, request: bytes | Job) -> "Future[Any]":
        self._writer.submit(self._write, request)
        return self._reader.submit(self._read)

    def _write(self, request: bytes | Job) -> None:
        try:
            pickle.dump(request, self._requests, pickle.HIGHEST_PROTOCOL)
            self._requests.flush()
        except Exception:  # An answer must still come.
            self._process.kill()

    def _read(self) -> Any:
        try:
            return pickle.load(self._answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            return None

    def close(self) -> None:
        """End the process at once."""
        self._process.kill()
        self._writer.shutdown()
        self._reader.shutdown()
        with suppress(OSError), self._process:
            pass


def serve() -> None:
    """The process's own loop. Any error ends it, as the one at the end of its input does."""
    requests, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    request = pickle.load(requests)
    while True:
        pipeline = Pipeline(pickle.loads(request))
        pipeline.warm_up()
        answer: Done | bool = True
        while True:
            pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
            if isinstance(request := pickle.load(requests), bytes):
                break
            answer = pipeline.process(request)
        del pipeline
        return_free_memory()
