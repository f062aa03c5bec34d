"""The radar in a terminal: a table that redraws itself, or a line a second in a log."""

import math
import sys
import time

from sdrradar.processing.result import Result

_ROWS = 12
_HEADER = "   range (m)   velocity (m/s)   SNR (dB)"


class TerminalView:
    """Writes to standard error."""

    def __init__(self) -> None:
        self._redraws = sys.stderr.isatty()
        self._interval = 0.2 if self._redraws else 1.0
        self._shown: Result | None = None
        self._shown_at, self._lines = -math.inf, 0

    def show(self, result: Result, *, is_last: bool = False) -> None:
        now = time.monotonic()
        if result is self._shown or not (is_last or now - self._shown_at >= self._interval):
            return
        status = [f"frame {result.frame}", f"{result.time_s:.3f} s"]
        if self._shown and result.frame > self._shown.frame and not is_last:
            status.append(
                f"{(result.frame - self._shown.frame) / (now - self._shown_at):.0f} frames/s"
            )
        status.append(f"{result.dropped_samples:,} samples dropped")
        if result.sync:
            status.append(
                f"locked at {result.sync.snr_db:.0f} dB" if result.sync.locked else "NO LOCK"
            )
        status.append(f"{len(result.detections)} detected")
        rows = [
            f"{each.range_m:12.1f}{each.velocity_mps:+17.2f}{each.snr_db:11.1f}"
            + "   ghost?" * each.ambiguous
            for each in result.detections[:_ROWS]
        ]
        lines = [", ".join(status), *([_HEADER, *rows] if rows else [])]
        erase = f"\x1b[{self._lines}F\x1b[J" if self._redraws and self._lines else ""
        sys.stderr.write(erase + "\n".join(lines) + "\n")
        self._shown, self._shown_at, self._lines = result, now, len(lines)

    def keep(self) -> None:
        """Something else has been written, which the next table must not erase."""
        self._lines = 0
