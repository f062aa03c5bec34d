"""The radar's health, along the bottom of the window."""

import time
from collections import deque

from sdrradar.processing.result import Lock

from ..formatting import clock, fixed
from ..model.snapshots import Picture, State
from ..qt import QtWidgets
from ..widgets import theme
from ..widgets.labels import StatusLabel

# Rates are averaged over this long, so that their digits are steady enough to read.
_RATE_SECONDS = 2.0
# Frames have stopped if none comes for this long plus this many frames. The seconds cover the
# host's pauses and the redraw interval, and the frames cover slow settings.
_LATE_SECONDS, _LATE_FRAMES = 1.0, 6
# At a load of 1 samples are dropped, so the warning comes a little before.
_HEAVY_LOAD = 0.9


class RateMeter:
    """The recent rate of a growing count."""

    def __init__(self) -> None:
        self._seen: deque[tuple[float, int]] = deque()

    def rate(self, when: float, count: int) -> float:
        """Take the count as it was at a time, and return how much it grows in a second."""
        if not self._seen or when > self._seen[-1][0]:
            self._seen.append((when, count))
        while len(self._seen) > 2 and when - self._seen[1][0] >= _RATE_SECONDS:
            self._seen.popleft()
        since, before = self._seen[0]
        return (count - before) / (when - since) if when > since else 0.0


class StatusBar(QtWidgets.QStatusBar):
    """Shows activity, lock, rates, load and dropped samples. A warning is amber."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 8, 0)
        self.activity = StatusLabel(90)
        self.lock = StatusLabel(250, "The direct path's level and frequency offset, if sync is on.")
        self.place = StatusLabel(200, "The frame's number, and its time on the receiver's clock.")
        self.rates = StatusLabel(
            215, "Frames processed, and pictures drawn. The newest frame is drawn."
        )
        self.load = StatusLabel(
            100, "The time that a frame takes to process, over the time it lasts."
        )
        self.dropped = StatusLabel(
            190, "Samples lost by the radio, or because processing fell behind."
        )
        for cell in (self.activity, self.lock):
            self.addPermanentWidget(cell)
        self.addPermanentWidget(QtWidgets.QWidget(), 1)
        for cell in (self.place, self.rates, self.load, self.dropped):
            self.addPermanentWidget(cell)
        self._frames, self._pictures, self._load = RateMeter(), RateMeter(), 0.0
        self._activity, self._is_running, self._late_at = ("", ""), True, 0.0

    def show_state(self, state: State) -> None:
        transport = state.transport
        self._is_running = not state.failure and (transport is None or transport.is_playing)
        if state.failure:
            self._activity = "Stopped", theme.DANGER
            self.lock.show_text("", theme.MUTED)
        elif transport:
            self._activity = "Playing" if transport.is_playing else "Paused", theme.ACCENT
        else:
            self._activity = "Live", theme.GOOD
        self.show_activity()

    def show_activity(self) -> None:
        """Show the activity, which is "Waiting" if a live radar's frames have stopped coming."""
        text, colour = self._activity
        is_late = text == "Live" and time.monotonic() > self._late_at
        if is_late:
            text, colour = "Waiting", theme.WARNING
        self.activity.show_text(f"● {text}", colour)
        if self.rates.text and (is_late or not self._is_running):
            self._frames, self._pictures = RateMeter(), RateMeter()
            self.rates.show_text("", theme.MUTED)

    def show_picture(self, picture: Picture, pictures_drawn: int) -> None:
        result, duration = picture.result, picture.plan.grid.duration
        self._late_at = picture.made_at + _LATE_SECONDS + _LATE_FRAMES * duration
        if self._activity[0] != "Stopped":
            self.lock.show_text(*_lock(result.sync))
        self.place.show_text(f"Frame {result.frame:,} at {clock(result.time_s, 2)}", theme.MUTED)
        if self._is_running:
            frames = self._frames.rate(picture.made_at, picture.serial)
            pictures = min(self._pictures.rate(time.monotonic(), pictures_drawn), frames)
            self.rates.show_text(f"{frames:.1f} frames/s, {pictures:.0f} pictures/s", theme.MUTED)
        # Smoothed over about three updates, or a second, so that one slow frame does not warn.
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
    offset = "" if lock.offset_hz is None else f", {fixed(lock.offset_hz, 0.1, '+')} Hz"
    return f"Locked at {fixed(lock.snr_db or 0, 0.1)} dB{offset}", theme.GOOD
