"""The user's commands, on their way to the worker."""

import math
import threading
import time
from collections.abc import Callable, Hashable

Task = Callable[[], None]


class TaskQueue:
    """A first-in, first-out queue in which a task replaces any waiting one with the same key.

    Dragging a slider therefore leaves one task waiting, not a backlog.
    """

    def __init__(self) -> None:
        self._waiting: dict[Hashable, Task] = {}
        self._changed = threading.Condition()
        self._waiting_since = self._taken_since = math.inf

    def __len__(self) -> int:
        """The tasks that have not been taken."""
        return len(self._waiting)

    @property
    def age(self) -> float:
        """The seconds since the oldest unfinished task was put, or 0 if there is none."""
        with self._changed:
            return max(time.monotonic() - min(self._waiting_since, self._taken_since), 0)

    def put(self, task: Task, key: Hashable = None) -> None:
        key = object() if key is None else key
        with self._changed:
            self._waiting.pop(key, None)
            self._waiting[key] = task
            self._waiting_since = min(self._waiting_since, time.monotonic())
            self._changed.notify()

    def take(self, timeout: float | None) -> list[Task]:
        """Remove and return all tasks, waiting up to `timeout` s for one. None waits for ever."""
        with self._changed:
            if timeout != 0:
                self._changed.wait_for(lambda: self._waiting, timeout)
            taken, self._waiting = self._waiting, {}
            self._taken_since, self._waiting_since = self._waiting_since, math.inf
        return list(taken.values())

    def finish(self) -> None:
        """The tasks that were taken have been run."""
        self._taken_since = math.inf
