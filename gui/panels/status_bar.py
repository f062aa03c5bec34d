"""The radar's health, along the bottom of the window."""

import time
from collections import deque

from sdrradar.processing.result import Result
from sdrradar.runs.advice import is_too_busy, removed
from sdrradar.runs.live import LiveRun
from sdrradar.runs.lock_advice import Setup, why_no_lock

from ..formatting import clock, fixed, quantity
from ..model.snapshots import Picture, State
from ..model.worker import Worker
from ..qt import QtGui, QtWidgets
from ..widgets import theme
from ..widgets.labels import StatusLabel
from ..wording import in_fields

# Rates are averaged over this long, so that their digits are steady enough to read.
_RATE_SECONDS = 2.0
# At a load of 1 a core no longer keeps up, so the warning comes a little before.
_HEAVY_LOAD = 0.9
# In pixels: Qt's spacing, and a share of the margins.
_CELL_GAP = 9
_LOCK_TIP = "With sync on, the direct path's level in the samples, and its frequency offset."
_SLOWED = "This machine cannot emulate the scene in real time, so it runs slow."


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
    """Shows activity, lock, what is removed, rates, load and dropped samples. A warning is amber.

    While a frame or a command is overdue, the step under way takes the place of the lock.
    """

    def __init__(self, worker: Worker) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 8, 0)
        self.activity = StatusLabel(84)
        self.lock = StatusLabel(290, _LOCK_TIP)
        self.removed = StatusLabel(265, "The interference and phase noise that are removed.")
        self.place = StatusLabel(170, "The frame's number, and its time on the receiver's clock.")
        self.rates = StatusLabel(
            190, "Frames processed, and pictures drawn. The newest frame is drawn."
        )
        self.load = StatusLabel(
            84, "The time that a frame takes to process, over the time it lasts."
        )
        self.dropped = StatusLabel(
            195, "Samples lost by the radio, or because processing fell behind."
        )
        for cell in (self.activity, self.load):  # These mean nothing if they are cut short.
            cell.setMinimumWidth(cell.sizeHint().width())
        for cell in (self.activity, self.lock, self.removed):
            self.addPermanentWidget(cell)
        self.addPermanentWidget(QtWidgets.QWidget(), 1)
        for cell in (self.place, self.rates, self.load, self.dropped):
            self.addPermanentWidget(cell)
        self._frames, self._pictures, self._load = RateMeter(), RateMeter(), 0.0
        self._worker, self._state, self._is_current = worker, worker.state, False

    def show_state(self, state: State) -> None:
        if state.plan is not self._state.plan:
            self._frames, self._pictures, self._load = RateMeter(), RateMeter(), 0.0
            self._is_current = False
            for cell in (self.lock, self.removed, self.rates, self.load):
                cell.show_text("", theme.MUTED)
        self._state = state
        self.show_activity()

    def show_activity(self) -> None:
        """Poll the worker, which says nothing by itself while it is held up."""
        state, hold_up, newest = self._state, self._worker.hold_up(), self._worker.pictures.newest
        text, colour, detail = self._activity(is_held_up=hold_up is not None)
        self.activity.show_text(f"● {text}", colour, in_fields(detail))
        if hold_up or state.failure or state.stall:
            self._is_current = False
            self.lock.show_text(
                hold_up or "", theme.WARNING, in_fields(state.stall or hold_up or "")
            )
            self.removed.show_text("", theme.MUTED)
        elif not self._is_current and newest and newest.plan is state.plan:
            self._is_current = True
            self._show_signal(newest.result)
        if not self._is_running and self.rates.text:
            self._frames, self._pictures = RateMeter(), RateMeter()
        if not (self._is_running and self._is_current):
            self.rates.show_text("", theme.MUTED)

    @property
    def _is_running(self) -> bool:
        state = self._state
        return not state.failure and (state.transport is None or state.transport.is_playing)

    def _activity(self, *, is_held_up: bool) -> tuple[str, str, str]:
        state, run = self._state, self._worker.run
        if state.failure:
            return "Stopped", theme.DANGER, state.failure
        if state.stall:
            return "No frames", theme.WARNING, state.stall
        if is_held_up:
            return "Working", theme.WARNING, ""
        if state.transport:
            return "Playing" if state.transport.is_playing else "Paused", theme.ACCENT, ""
        if isinstance(run, LiveRun) and run.is_slowed:
            return "Slowed", theme.WARNING, _SLOWED
        return "Live", theme.GOOD, ""

    def show_place(self, picture: Picture) -> None:
        when = clock(picture.result.time_s, 2)
        self.place.show_text(f"Frame {picture.position:,} at {when}", theme.MUTED)

    def show_picture(self, picture: Picture, pictures_drawn: int) -> None:
        result = picture.result
        if picture.plan is not self._state.plan:
            return
        if self._is_current:
            self._show_signal(result)
        if self._is_running:
            frames = self._frames.rate(picture.made_at, picture.serial)
            pictures = min(self._pictures.rate(time.monotonic(), pictures_drawn), frames)
            rates = f"{frames:.1f} frames/s, {pictures:.{int(pictures < 10)}f} pictures/s"
            self.rates.show_text(rates if frames else "", theme.MUTED)
        # Smoothed over about three updates, or a second, so that one slow frame does not warn.
        self._load += 0.3 * (picture.load - self._load) if self._load else picture.load
        is_heavy = self._load > _HEAVY_LOAD and self._state.is_live
        self.load.show_text(f"Load {self._load:.0%}", theme.WARNING if is_heavy else theme.MUTED)
        if not result.dropped_samples:
            self.dropped.show_text("No samples dropped", theme.MUTED)
        elif picture.plan.settings.burst:
            self.dropped.show_text(f"{result.dropped_samples:,} between bursts", theme.MUTED)
        else:
            self.dropped.show_text(f"{result.dropped_samples:,} samples dropped", theme.WARNING)

    def resizeEvent(self, event: QtGui.QResizeEvent | None) -> None:
        """In a narrow window, the cells that never warn give way to those that do."""
        super().resizeEvent(event)
        warning = (self.activity, self.lock, self.removed, self.load, self.dropped)
        room = self.width() - sum(cell.sizeHint().width() + _CELL_GAP for cell in warning)
        for cell in (self.place, self.rates):
            room -= cell.sizeHint().width() + _CELL_GAP
            cell.setVisible(room >= 0)

    def _show_signal(self, result: Result) -> None:
        self.lock.show_text(*_lock(result, Setup.of(self._worker.run)))
        self.removed.show_text(*_removed(result))


def _lock(result: Result, setup: Setup) -> tuple[str, str, str]:
    if (lock := result.sync) is None:
        return "Sync off", theme.MUTED, ""
    if not lock.locked:
        brief, in_full = why_no_lock(result, setup)
        return f"No lock: {brief}", theme.WARNING, in_fields(in_full)
    offset = "" if lock.offset_hz is None else f", {fixed(lock.offset_hz, 0.1, '+')} Hz"
    detail = f"{_LOCK_TIP} It is {fixed(lock.snr_db or 0, 1)} dB over the map's noise."
    return f"Locked at {fixed(lock.level_dbfs or 0, 0.1)} dBFS{offset}", theme.GOOD, detail


def _removed(result: Result) -> tuple[str, str, str]:
    found, text = result.interference, ", ".join(removed(result))
    if not text:
        return "No interference" if found else "", theme.MUTED, ""
    carriers = [
        f"Carrier at {quantity(each.offset_hz, 'Hz')}, {fixed(each.level_dbfs, 1)} dBFS"
        for each in (found.carriers if found else ())
    ]
    detail = "\n".join([f"Removed: {text}", *carriers])
    if is_too_busy(found):
        return f"Too busy: {text}", theme.WARNING, detail
    return text, theme.MUTED, detail
