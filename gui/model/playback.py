"""Pacing a replay: when its next frame is due."""

import time

_MOST_BEHIND = 0.1
"""Lateness in s that is made up, as jitter. After a longer stall, catching up would look a rush."""


class Playback:
    """Play, pause, step and speed.

    Attributes:
        speed: 1 is the pace at which it was recorded, and infinity is as fast as possible.
        steps: Frames that are wanted at once, even while paused.
        has_ended: The last frame that was asked for lay past the end.
    """

    def __init__(self) -> None:
        self.is_playing, self.speed, self.steps = True, 1.0, 0
        self.has_ended = False
        self._last_due, self._duration = time.monotonic(), 0.0

    def wait(self) -> float | None:
        """The seconds until a frame is due, or None if none will be."""
        if self.steps:
            return 0
        return max(self._due - time.monotonic(), 0) if self.is_playing else None

    def advance(self, duration: float) -> None:
        """Note that a frame of this duration, in s, has been played, and schedule the next."""
        now = time.monotonic()
        is_on_pace = not self.steps and now - self._due < _MOST_BEHIND
        self._last_due = self._due if is_on_pace else now
        self._duration, self.steps = duration, max(self.steps - 1, 0)
        self.has_ended = False

    def end(self) -> None:
        self.is_playing, self.steps, self.has_ended = False, 0, True

    @property
    def _due(self) -> float:
        return self._last_due + self._duration / self.speed
