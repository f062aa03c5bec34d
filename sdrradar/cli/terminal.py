"""The radar in a terminal: a table that redraws itself, or a line a second in a log."""

import logging
import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from sdrradar.cli.windows_console import takes_escapes
from sdrradar.processing.result import Lock, Result
from sdrradar.runs.advice import is_too_busy, removed
from sdrradar.runs.lock_advice import in_brief
from sdrradar.runs.progress import Progress
from sdrradar.units import format_quantity

_ROWS, _CARRIERS = 12, 3
_HEADER = "   range (m)   velocity (m/s)   SNR (dB)"
_BISTATIC = "   bistatic: half the extra path, and its rate"

LATE_SECONDS = 1.5
"""With no result for this long, the step under way is shown. A start-up at the default settings is
over by then, and with the time between two looks it stays within two seconds."""

_LOOK_SECONDS = 0.2


class TerminalView:
    """Writes to standard error. While no result comes, it shows what is being done in its place.

    Attributes:
        is_bistatic: Set it to have the table say that its ranges are.
    """

    def __init__(self, *, shows_progress: bool = True) -> None:
        self.is_bistatic = False
        self._redraws = sys.stderr.isatty() and takes_escapes()
        self._shows_progress = shows_progress
        self._interval = 0.2 if self._redraws else 1.0
        self._shown: Result | None = None
        self._shown_at, self._lines = -math.inf, 0
        self._progress, self._late_at = Progress(), time.monotonic() + LATE_SECONDS
        self._is_late = self._is_erased = False
        self._table: list[str] = []
        self._writing, self._is_unwatched = threading.RLock(), threading.Event()

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Follow the calling thread's steps, and keep logged messages from being drawn over."""
        log, watcher = logging.getLogger("sdrradar"), threading.Thread(target=self._watch)
        log.addFilter(self._make_way)
        watcher.start()
        try:
            with self._progress.following():
                yield
        finally:
            self.stop_watching()
            log.removeFilter(self._make_way)
            watcher.join()

    def stop_watching(self) -> None:
        """Show no more progress, as the run is over or something else shows it."""
        with self._writing:
            self._is_unwatched.set()
            self._clear_progress()

    def note_result(self) -> None:
        """A result has come, whether or not it is to be shown."""
        with self._writing:
            self._late_at = time.monotonic() + LATE_SECONDS
            self._clear_progress()

    def show(self, result: Result, *, is_last: bool = False, is_slowed: bool = False) -> None:
        now = time.monotonic()
        is_on_show = result is self._shown and not self._is_erased
        if is_on_show or not (is_last or now - self._shown_at >= self._interval):
            return
        status = [f"frame {result.frame}", f"{result.time_s:.3f} s" + " (slowed)" * is_slowed]
        if self._shown and result.frame > self._shown.frame and not is_last:
            rate = (result.frame - self._shown.frame) / (now - self._shown_at)
            status.append(f"{rate:.{0 if rate >= 10 else 1}f} frames/s")
        status.append(f"{result.dropped_samples:,} samples dropped")
        if result.sync:
            status.append(_lock(result.sync))
        status.append(f"{len(result.detections)} detected")
        shown = (result.objects or result.detections)[:_ROWS]
        rows = [
            f"{each.range_m:12.{3 if abs(each.range_m) < 10 else 1}f}"
            f"{each.velocity_mps:+17.2f}{each.snr_db:11.1f}"
            + ("" if each.angle_deg is None else f"{each.angle_deg:+14.1f}")
            + "   ambiguous" * each.ambiguous
            for each in shown
        ]
        has_angles = any(each.angle_deg is not None for each in shown)
        table = (
            [_HEADER + "   angle (deg)" * has_angles + _BISTATIC * self.is_bistatic, *rows]
            if rows
            else []
        )
        self._draw([", ".join(status), *_removed(result), *table])
        self._shown, self._shown_at, self._is_erased = result, now, False
        self._table = [f"as of frame {result.frame}:", *table] if table and self._redraws else []

    def _watch(self) -> None:
        with suppress(OSError):  # The terminal has gone, which the run's own thread will find.
            while self._shows_progress and not self._is_unwatched.wait(_LOOK_SECONDS):
                with self._writing:
                    now = time.monotonic()
                    if now >= self._late_at and not self._is_unwatched.is_set():
                        self._draw([self._progress.describe(), *self._table])
                        self._is_late, self._is_erased = True, self._redraws
                        self._late_at = now if self._redraws else now + LATE_SECONDS

    def _clear_progress(self) -> None:
        if self._is_late:
            self._is_late = False
            self._draw([])

    def _make_way(self, record: logging.LogRecord) -> bool:
        """A message is about to be written, and the next table must begin below it."""
        with self._writing:
            self._clear_progress()
            self._lines = 0
            self._late_at = max(self._late_at, time.monotonic() + _LOOK_SECONDS)
        return True

    def _draw(self, lines: list[str]) -> None:
        """Write lines, on a terminal in place of the last."""
        with self._writing:
            erase = f"\x1b[{self._lines}F\x1b[J" if self._redraws and self._lines else ""
            sys.stderr.write(erase + "".join(f"{line}\n" for line in lines))
            sys.stderr.flush()
            width = _columns() if self._redraws else math.inf
            self._lines = sum(max(math.ceil(len(line) / width), 1) for line in lines)


def _columns() -> float:
    """The terminal's width, at which a line wraps. Without one, no line does."""
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or math.inf
    except OSError:
        return math.inf


def _lock(lock: Lock) -> str:
    return (
        f"locked at {lock.level_dbfs:.0f} dBFS"
        if lock.locked
        else f"NO LOCK: {in_brief(lock.reason)}"
    )


def _removed(result: Result) -> list[str]:
    """Lines for what was taken out of the frame, with the strongest carriers."""
    parts, found = removed(result), result.interference
    if not parts:
        return []
    carriers = [
        f"   carrier at {format_quantity(each.offset_hz, 'Hz', 4)}, {each.level_dbfs:.0f} dBFS"
        for each in (found.carriers[:_CARRIERS] if found else ())
    ]
    return ["removed: " + ", ".join(parts) + ", CHANNEL TOO BUSY" * is_too_busy(found), *carriers]
