"""Short-time spectra of a sounding, as velocity against time and as range against time."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import fft

from sdrradar.arrays import Indices, Real, Samples
from sdrradar.dsp.fft import fast_length
from sdrradar.errors import InputError
from sdrradar.sounding.sounder import Sounder, Sounding
from sdrradar.units import format_quantity, range_of, velocity_of

Gate: TypeAlias = tuple[float, float]
"""The nearest and furthest range in m."""

EVERYWHERE: Gate = (-math.inf, math.inf)

LEAST_COLUMN_RATE = 50.0
"""There are more columns a second than this. A runner's step then has about fifteen."""

MAX_HELD = 2**24
"""Instants times delays in one window, which take 200 MB."""

_COLUMNS_A_WINDOW = 4
"""With this overlap, the squares of Hann windows add to a constant, so no instant is favoured."""

_LEAST_ROWS = 4
"""A shorter window has no spectrum to speak of."""

_HANN_BANDWIDTH = 1.5
"""The noise bandwidth of a Hann window, in units of its inverse length."""

_NOISE_TOP, _ECHO_RISE = 4.0, 3.0
"""The highest of n cells of noise passes 4 + ln n times its mean once in 55 times. A cell that is
another three times higher is taken to be all echo."""

_AT_ONCE = 2**17
"""Cells transformed at once, so that they stay in the cache."""

_FLOOR = 1e-30


@dataclass(frozen=True, eq=False)
class Columns:
    """The new columns of a picture. There may be none.

    Attributes:
        time_s: The middle of each one's window.
        power_db: ``[velocity or range, time]``. A steady echo of gain h reads 10·log10|h|².
        noise_db: The mean noise of one cell at one delay, on that scale.
    """

    time_s: Real
    power_db: Real
    noise_db: float


class _ShortTime:
    """Slides a Hann window along a sounder's output.

    Static paths are left out if the plan cancels clutter.

    Attributes:
        window: Its length in s.
        step: The time between columns in s.
    """

    def __init__(self, sounder: Sounder, window: float, oversampling: int) -> None:
        rate, plan = sounder.row_rate, sounder.plan
        shortest, longest = _LEAST_ROWS / rate, MAX_HELD // len(sounder.delay_s) / rate
        if not window >= shortest:
            raise InputError(
                f"A window of {format_quantity(window, 's')} is too short for these velocities. "
                f"Give at least {format_quantity(1.01 * shortest, 's', 3)}, "
                "or raise --max-velocity."
            )
        if window > longest:
            raise InputError(
                f"A window of {format_quantity(window, 's')} would take too much memory. Give at "
                f"most {format_quantity(0.99 * longest, 's', 3)}, or lower --max-range or "
                "--max-velocity."
            )
        self._sounder, self.window = sounder, window
        half = math.ceil(window * rate / 2 - 1e-9) - 1
        taper = np.cos(np.pi * np.arange(-half, half + 1) / (window * rate)) ** 2
        self._taper = (taper / taper.sum()).astype(np.float32)
        longest_hop = math.ceil(rate / LEAST_COLUMN_RATE - 1e-6) - 1
        self._hop = max(min(int(rate * window / _COLUMNS_A_WINDOW), longest_hop), 1)
        self.step = self._hop / rate
        self._size = fast_length(oversampling * window * rate + 1)
        reach = min(int(plan.window.max_doppler * self._size / rate + 1e-9), self._size // 2 - 1)
        self._bins = np.arange(-reach, reach + 1)
        self._noise_gain = _HANN_BANDWIDTH * plan.grid.duration / window
        self._held: deque[Sounding] = deque()
        self._next = 0  # The first row of the next window, counted in what is held.

    def lags_in(self, gate: Gate) -> slice:
        """The sounder's columns in a gate of ranges. One that lies between two has the nearer."""
        sounder, (near, far) = self._sounder, gate
        first = -sounder.layout.used.lags.start
        ranges = sounder.range_m[first : first + len(sounder.plan.search.delays)]
        slack = range_of(0.5 / sounder.plan.grid.sample_rate, sounder.plan.speed)
        start, stop = np.searchsorted(ranges, [near - slack, far + slack], "right").tolist()
        return slice(first + start, first + max(stop, start))

    def _windows(self, sounding: Sounding, lags: slice) -> Iterator[tuple[float, Samples, float]]:
        """For each window that it completes: the time, ``[lag, row]`` tapered, and its noise.

        The noise is over what it would be if the probe's power were even.
        """
        held, rows, length = self._held, len(sounding.time_s), len(self._taper)
        if sounding.is_first:
            held.clear()
            self._next = 0
        held.append(sounding)
        starts = range(self._next, len(held) * rows - length + 1, self._hop)
        if starts and lags.stop > lags.start:
            chosen, cancels = self._chosen(lags), self._sounder.plan.clutter
            gain = np.hstack([(each.moving if cancels else each.gain).T[chosen] for each in held])
            times = np.concatenate([each.time_s for each in held])
            middle = (lags.start + lags.stop) // 2
            noises = np.concatenate([1 / each.weights[:, middle] for each in held])
            squares = self._taper**2 / np.sum(self._taper**2)
            for start in starts:
                within = slice(start, start + length)
                excess = float(noises[within] @ squares)
                yield float(times[start + length // 2]), gain[:, within] * self._taper, excess
        self._next += len(starts) * self._hop
        while held and self._next >= rows:
            held.popleft()
            self._next -= rows

    def _chosen(self, lags: slice) -> slice | Indices:
        """Those of a gate's lags that are transformed."""
        return lags

    def _magnitudes(self, tapered: Samples) -> Iterator[Real]:
        """``[lag, bin]`` in the FFT's order, a few lags at a time."""
        count = max(_AT_ONCE // self._size, 1)
        for first in range(0, len(tapered), count):
            yield np.abs(fft.fft(tapered[first : first + count], self._size))

    def _columns(
        self, found: list[tuple[float, Real, float]], height: int, noise: float, rivals: float
    ) -> Columns:
        """Level the noise of columns, each a time, magnitudes and excess noise.

        The probe is weaker at a frame's ends, so an even echo has uneven noise. Cells that are no
        higher than noise are scaled to an even floor, and those well above it are left as they are.

        Args:
            rivals: The independent cells of which each magnitude is the highest.
        """
        noise = max(noise * self._noise_gain, _FLOOR)
        times, excess = (np.array([each[n] for each in found]) for n in (0, 2))
        power = np.array([each[1] for each in found], float).reshape(-1, height).T ** 2 + _FLOOR
        top = noise * excess * (_NOISE_TOP + math.log(max(rivals, 1)))
        echo = np.clip(np.log(power / top) / math.log(_ECHO_RISE), 0, 1)
        level = 10 * (np.log10(power) - (1 - echo) * np.log10(excess))
        return Columns(times, level.astype(np.float32), 10 * math.log10(noise))


class Spectrogram(_ShortTime):
    """Micro-Doppler: at each velocity, the power at the strongest range of a gate.

    Args:
        window: The Hann window's whole length in s. It may be shorter or longer than a frame.
        most_delays: Of a wider gate, only so many delays are transformed: those where most moves,
            and any strongest static path. It bounds the cost, and may miss a weak echo.

    Attributes:
        velocity_mps: Ascending, and spaced by under a quarter of what 1/window resolves.
    """

    def __init__(self, sounder: Sounder, window: float, most_delays: int | None = 32) -> None:
        super().__init__(sounder, window, oversampling=4)
        self._most_delays, search = most_delays, sounder.plan.search
        step = velocity_of(sounder.row_rate / self._size, search.carrier, search.speed)
        self.velocity_mps: Real = np.asarray(self._bins * step, float)

    def add(self, sounding: Sounding, gate: Gate | None = EVERYWHERE) -> Columns:
        """The columns that a sounding completes.

        Args:
            gate: The nearest and furthest range in m, which may differ from call to call. None, or
                ranges outside the window, give no columns.
        """
        lags = self.lags_in(gate) if gate else slice(0, 0)
        found = [
            (time, self._strongest(tapered), excess)
            for time, tapered, excess in self._windows(sounding, lags)
        ]
        cells = (lags.stop - lags.start) / self._sounder.plan.grid.oversampling
        return self._columns(found, len(self._bins), sounding.noise, cells)

    def _chosen(self, lags: slice) -> slice | Indices:
        if not self._most_delays or lags.stop - lags.start <= self._most_delays:
            return lags
        energy = np.sum([each.activity[lags] for each in self._held], axis=0)
        if not self._sounder.plan.clutter:
            energy[np.abs(self._held[-1].static_ends[0, lags]).argmax()] = np.inf
        order = np.argpartition(-energy, self._most_delays)
        return np.asarray(lags.start + order[: self._most_delays])

    def _strongest(self, tapered: Samples) -> Real:
        highest = np.max([each.max(axis=0) for each in self._magnitudes(tapered)], axis=0)
        return np.asarray(highest[self._bins])


class RangeHistory(_ShortTime):
    """Range against time: at each range, the power at its strongest velocity.

    Args:
        window: As for a `Spectrogram`. The cost grows with it once it passes 80 ms.

    Attributes:
        range_m: Ascending, one for each column of the map in the `gate`.
    """

    def __init__(self, sounder: Sounder, window: float, gate: Gate = EVERYWHERE) -> None:
        super().__init__(sounder, window, oversampling=2)
        self._all = self.lags_in(gate)
        self.range_m: Real = sounder.range_m[self._all]

    def add(self, sounding: Sounding) -> Columns:
        """The columns that a sounding completes."""
        reach, found = int(self._bins[-1]), []
        for time, tapered, excess in self._windows(sounding, self._all):
            highest = [
                np.maximum(each[:, : reach + 1].max(axis=1), each[:, -max(reach, 1) :].max(axis=1))
                for each in self._magnitudes(tapered)
            ]
            found.append((time, np.concatenate(highest), excess))
        cells = 2 * self._sounder.plan.window.max_doppler * self.window
        return self._columns(found, len(self.range_m), sounding.noise, cells)
