"""Drawing power against time."""

import math
from typing import TYPE_CHECKING, Protocol

import numpy as np

from sdrradar.arrays import Real
from sdrradar.export.pooling import max_pool
from sdrradar.units import format_quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PIXELS = (600, 1500)
"""Fewer than the axes have, so that drawing drops no peak."""

_LEAST_SPAN, _MOST_SPAN = 15.0, 45.0
"""Of the colours, in dB. A foot is about 25 dB under the torso."""

_OVER_FLOOR, _SURELY_ECHO = 4.0, 15.0
"""In dB over the median: where the colours start, and what the rows are cropped to."""

_ROOM, _LEAST_ROWS = 1.3, 24
"""The cropped rows reach so many times further than any echo, and at least so many from zero."""


class Columns(Protocol):
    @property
    def power_db(self) -> Real: ...
    @property
    def time_s(self) -> Real: ...
    @property
    def step_s(self) -> float: ...
    @property
    def window_s(self) -> float: ...
    @property
    def noise_db(self) -> float: ...


def draw(
    columns: Columns, rows: Real, label: str, axes: "Axes | None", title: str, *, is_centred: bool
) -> "Axes":
    """Draw ``power_db[row, time]`` over its noise, with gaps in grey.

    Args:
        is_centred: The rows are velocities, and those with no echo are cropped from both ends.
    """
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=(12, 5), layout="constrained").add_subplot()
    highest = columns.power_db.max(axis=1) - columns.noise_db
    # Phase noise, or a played channel's own noise, may be above the receiver's.
    sampled = columns.power_db[:, :: math.ceil(len(columns.time_s) / _MOST_PIXELS[1])]
    floor = max(float(np.median(sampled)) - columns.noise_db, 0)
    top = max(float(highest.max()), floor + _OVER_FLOOR + _LEAST_SPAN)
    bottom = max(top - _MOST_SPAN, floor + _OVER_FLOOR)
    step = float(rows[1] - rows[0]) if len(rows) > 1 else 1.0
    shown, lit = slice(None), rows[highest > max(bottom, floor + _SURELY_ECHO)]
    if is_centred and len(lit):
        reach = max(_ROOM * np.abs(lit).max(), _LEAST_ROWS * step)
        shown = slice(*np.searchsorted(rows, [-reach, reach]))
    level, times = _on_even_times(max_pool(columns.power_db[shown], _MOST_PIXELS[:1]), columns)
    image = axes.imshow(
        level - columns.noise_db,
        "magma",
        aspect="auto",
        origin="lower",
        extent=(*times, rows[shown][0] - step / 2, rows[shown][-1] + step / 2),
        vmin=bottom,
        vmax=top,
    )
    axes.figure.colorbar(image, ax=axes, label="Power over noise (dB)", pad=0.01)
    axes.set(xlabel="Time (s)", ylabel=label, facecolor="0.6")
    window = f"{format_quantity(columns.window_s, 's')} window"
    axes.set_title(f"{title}, {window}" if title else window, parse_math=False)
    return axes


def _on_even_times(level: Real, columns: Columns) -> tuple[Real, tuple[float, float]]:
    """``[row, pixel]``, with NaN where there is no column, and the times of its two edges."""
    # Each step is rounded alone, so that a drifting clock opens no gap.
    steps = np.append(0, np.cumsum(np.rint(np.diff(columns.time_s) / columns.step_s).clip(0)))
    group = math.ceil((steps[-1] + 1) / _MOST_PIXELS[1])
    pixels, firsts = np.unique(steps.astype(int) // group, return_index=True)
    even = np.full((len(level), pixels[-1] + 1), np.nan, np.float32)
    even[:, pixels] = np.maximum.reduceat(level, firsts, axis=1)
    start = float(columns.time_s[0]) - columns.step_s / 2
    return even, (start, start + even.shape[1] * group * columns.step_s)
