"""What the thread that drives a run is doing, so that another can show it while no result comes.

Code that may take long calls `begin`. As with logging, it need not know whether anyone looks.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum


class Step(StrEnum):
    """In the order in which they first come in a light run. Each is worded for the user."""

    PLANNING = "Checking the settings"
    BUILDING = "Building the processing"
    WARMING_UP = "Warming up"
    OPENING = "Opening the radio"
    TUNING = "Tuning the radio"
    SENDING = "Sending the probe"
    WAITING = "Waiting for samples"
    SEARCHING = "Searching for the direct path"
    PROCESSING = "Processing a frame"
    STOPPING = "Stopping the stream"
    HELPING = "Starting helper processes"
    SAVING = "Finishing the recording"
    COMMAND = "Carrying out a command"


class Progress:
    """One thread's latest step. Any thread may read it."""

    def __init__(self) -> None:
        self._latest: tuple[Step | None, float] = None, 0.0

    @property
    def step(self) -> Step | None:
        return self._latest[0]

    def describe(self) -> str:
        """The step, with the whole seconds that it has lasted."""
        step, began = self._latest
        if step is None:
            return "Starting…"
        seconds = int(time.monotonic() - began)
        return f"{step}… {seconds} s" if seconds else f"{step}…"

    def begin(self, step: Step) -> None:
        """A step that is under way already keeps its starting time."""
        if step is not self.step:
            self._latest = step, time.monotonic()

    @contextmanager
    def following(self) -> Iterator[None]:
        """Follow the steps of the calling thread."""
        token = _follower.set(self)
        try:
            yield
        finally:
            _follower.reset(token)


_follower: ContextVar[Progress | None] = ContextVar("progress", default=None)


def begin(step: Step) -> None:
    """Tell whichever `Progress` follows this thread. The step lasts until the next begins."""
    if progress := _follower.get():
        progress.begin(step)
