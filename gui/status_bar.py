"""The radar's health, along the bottom of the window."""

from collections import deque

from sdrradar.processing.result import Lock

from . import theme
from .qt import QtWidgets
from .snapshots import Picture, State
from .widgets import Cell
from .wording import clock, fixed

_RATE_SECONDS = 2.0
_HEAVY_LOAD = 0.9


class RateMeter:
    """The recent rate of a growing count."""

    def __init__(self) -> None:
        self._seen: deque[tuple[float, int]] = deque()

    def rate(self, time: float, count: int) -> float:
        """Take the count as it was at a time, and return how much it grows in a second."""
        if not self._seen or time > self._seen[-1][0]:
            self._seen.append((time, count))
        while len(self._seen) > 2 and time - self._seen[1][0] >= _RATE_SECONDS:
            self._seen.popleft()
        since, before = self._seen[0]
        return (count - before) / (time - since) if time > since else 0.0


class StatusBar(QtWidgets.QStatusBar):
    def __init__(self) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 8, 0)
        self.activity = Cell(90)
        self.lock = Cell(250, "The direct path's level and frequency offset, if sync is on.")
        self.place = Cell(200, "The frame's number, and its time on the receiver's clock.")
        self.rates = Cell(215, "Frames processed, and pictures drawn. The newest frame is drawn.")
        self.load = Cell(100, "The time that a frame takes to process, over the time it lasts.")
        self.dropped = Cell(190, "Samples lost by the radio, or because processing fell behind.")
        for cell in (self.activity, self.lock):
            self.addPermanentWidget(cell)
        self.addPermanentWidget(QtWidgets.QWidget(), 1)
        for cell in (self.place, self.rates, self.load, self.dropped):
            self.addPermanentWidget(cell)
        self._frames, self._pictures, self._load = RateMeter(), RateMeter(), 0.0
        self._is_running = True

    def show_state(self, state: State) -> None:
        if state.failure:
            activity = "Stopped", theme.DANGER
        elif state.transport:
            activity = "Playing" if state.transport.is_playing else "Paused", theme.ACCENT
        else:
            activity = "Live", theme.GOOD
        self.activity.show_text(f"● {activity[0]}", activity[1])
        self._is_running = activity[0] in ("Live", "Playing")
        if not self._is_running:
            self._frames, self._pictures = RateMeter(), RateMeter()
            self.rates.show_text("", theme.MUTED)

    def show_picture(self, picture: Picture, pictures_drawn: int) -> None:
        result = picture.result
        self.lock.show_text(*_lock(result.sync))
        self.place.show_text(f"Frame {result.frame:,} at {clock(result.time_s, 2)}", theme.MUTED)
        if self._is_running:
            frames = self._frames.rate(picture.made_at, picture.serial)
            pictures = min(self._pictures.rate(picture.made_at, pictures_drawn), frames)
            self.rates.show_text(f"{frames:.1f} frames/s, {pictures:.0f} pictures/s", theme.MUTED)
        self._load += 0.3 * (picture.load - self._load) if self._load else picture.load
        is_heavy = self._load > _HEAVY_LOAD
        self.load.show_text(f"Load {self._load:.0%}", theme.WARNING if is_heavy else theme.MUTED)
        if not result.dropped_samples:
            self.dropped.show_text("No samples dropped", theme.MUTED)
        elif picture.plan.settings.burst:
            self.dropped.show_text(f"{result.dropped_samples:,} between bursts", theme.MUTED)
        else:
            self.dropped.show_text(f"{result.dropped_samples:,} samples dropped", theme.WARNING)


def _lock(lock: Lock | None) -> tuple[str, str]:
    if lock is None:
        return "Sync off", theme.MUTED
    if not lock.locked:
        return "No lock on a direct path", theme.WARNING
    level, offset = fixed(lock.snr_db or 0, 0.1), fixed(lock.offset_hz or 0, 0.1, "+")
    return f"Locked at {level} dB, {offset} Hz", theme.GOOD
