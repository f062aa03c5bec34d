"""The queue of things that the worker is to do between frames."""

import threading
from collections.abc import Callable, Hashable

Order = Callable[[], None]


class Orders:
    """First in, first out, but an order displaces a waiting one with the same key.

    So a dragged slider leaves no backlog.
    """

    def __init__(self) -> None:
        self._waiting: dict[Hashable, Order] = {}
        self._changed = threading.Condition()

    def put(self, order: Order, key: Hashable = None) -> None:
        key = object() if key is None else key
        with self._changed:
            self._waiting.pop(key, None)
            self._waiting[key] = order
            self._changed.notify()

    def take(self, timeout: float | None) -> list[Order]:
        """All that are waiting, once there is one or the time is up. None waits for ever."""
        with self._changed:
            if timeout != 0:
                self._changed.wait_for(lambda: self._waiting, timeout)
            taken, self._waiting = self._waiting, {}
        return list(taken.values())
