"""The recent columns of a picture against time."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Real
from sdrradar.export.pooling import max_pool

from ..heatmap import Heatmap, Span

# Twice the pixels of a large screen's height, so that a zoom still has detail to show.
_MOST_ROWS = 2048
# Columns are pooled once there are more than this many, unless the caller allows more.
_LEAST_COLUMNS = 1024
# The share of spare columns. The whole array is copied each time that they run out.
_SLACK = 0.25


@dataclass(frozen=True, eq=False)
class Strip:
    """A picture against time.

    Attributes:
        heatmap: Its x is the time on the receiver's clock in s. A gap is zeros.
        noise: ``[time]``: the power that each column was divided by, or 0 in a gap.
    """

    heatmap: Heatmap
    noise: Real

    def within(self, time: Span, y: Span) -> "Strip":
        columns, _ = self.heatmap.x.crop(time, len(self.noise))
        return Strip(self.heatmap.within(time, y), self.noise[columns])


class ColumnBuffer:
    """Keeps the last `seconds` of evenly spaced columns. One thread adds them.

    Where they come too fast to keep, neighbours are combined by their maximum. A `strip` is no
    copy, but only its last column ever changes.

    Args:
        rows: The samples in a column, which fill the span `y`.
        step: The time between columns, in s.
        rate: The columns a second that may be kept, however long the buffer is.

    Attributes:
        strip: What it holds, or None while it is empty. Any thread may read it.
    """

    def __init__(self, rows: int, y: Span, step: float, seconds: float, rate: float = 0) -> None:
        self.layout, self._y, self._step, self._rate = (rows, y, step), y, step, rate
        self.strip: Strip | None = None
        # Each column has its noise as one more row. `_steps` counts from the array's first.
        self._array = np.zeros((0, min(rows, _MOST_ROWS) + 1), np.float32)
        self._steps, self._newest, self._seconds = 0, 0.0, seconds
        self._reach, self._pool, self._length = 0.0, 1, 0
        self.set_seconds(seconds)

    def set_seconds(self, seconds: float) -> None:
        """Reach this far back from now on."""
        self._seconds = seconds
        self._resample(min(seconds, self._reach or _LEAST_COLUMNS * self._step))
        self._publish()

    def add(self, times: Real, power: Real, noise: float) -> None:
        """Enter ``power[time, row]``, which has been divided by `noise`, at these times in s.

        A time that is no later than the newest erases the columns from there on.
        """
        power = max_pool(power, (len(power), _MOST_ROWS))
        for time, column in zip(times.tolist(), power, strict=True):
            # Each step is rounded alone, so that a drifting clock opens no gap.
            self._advance(round((time - self._newest) / self._step) if self._steps else 1)
            self._newest, newest = time, self._array[self._columns - 1]
            np.maximum(newest[:-1], column, out=newest[:-1])
            newest[-1] = noise
        self._publish()

    @property
    def _columns(self) -> int:
        return -(-self._steps // self._pool)

    def _advance(self, steps: int) -> None:
        # The reach grows as it is needed, so that a short run is not pooled for nothing.
        while self._steps + steps > self._length * self._pool and self._reach < self._seconds:
            self._resample(min(2 * self._reach, self._seconds))
        held, self._steps = self._array[: self._columns], self._steps + steps
        if steps <= 0:
            self._steps = max(self._steps, 1)
            self._restart(held[: self._columns - 1])
        elif self._columns > len(self._array):
            passed = self._columns - self._length
            self._steps -= passed * self._pool
            self._restart(held[passed:])

    def _resample(self, reach: float) -> None:
        """Make room for so many seconds, and pool what is held to match."""
        if reach == self._reach:
            return
        held, before = self._array[: self._columns], self._pool
        steps = max(math.ceil(reach / self._step - 1e-9), 1)
        self._pool = math.ceil(steps / max(_LEAST_COLUMNS, reach * self._rate))
        self._reach, self._length = reach, math.ceil(steps / self._pool)
        first = max(self._steps - steps, 0)
        if len(held):
            held = np.maximum.reduceat(held, np.arange(first, self._steps, self._pool) // before)
        self._steps -= first
        self._restart(held)

    def _restart(self, held: Real) -> None:
        """Go on in a new array, as the old one may be being drawn."""
        length = max(math.ceil((1 + _SLACK) * self._length), self._columns)
        self._array = np.zeros((length, held.shape[1]), np.float32)
        self._array[: len(held)] = held

    def _publish(self) -> None:
        if self._steps:
            shown = self._array[max(self._columns - self._length, 0) : self._columns]
            end = self._newest + (self._columns * self._pool - self._steps + 0.5) * self._step
            time = Span(end - len(shown) * self._pool * self._step, end)
            self.strip = Strip(Heatmap(shown[:, :-1], time, self._y), shown[:, -1])
