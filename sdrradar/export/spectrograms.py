"""A whole run's spectrogram, or its range against time, as arrays."""

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sdrradar.arrays import Real
from sdrradar.errors import InputError
from sdrradar.export.maps import PICTURE_SUFFIXES
from sdrradar.export.paths import writable
from sdrradar.export.spectrogram_plot import draw
from sdrradar.planning.plan import Plan
from sdrradar.sounding import spectra
from sdrradar.sounding.follower import Follower
from sdrradar.sounding.sounder import Sounder, Sounding
from sdrradar.units import format_quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SPECTROGRAM_VERSION = 1
SUFFIXES = (*PICTURE_SUFFIXES, ".npz")

DEFAULT_WINDOW = 0.1
"""In s: a fifth of a walker's step, which still resolves 0.6 m/s at 2.45 GHz."""

MAX_CELLS = 2**26
"""Rows times columns, which take 270 MB."""

_log = logging.getLogger("sdrradar")


@dataclass(frozen=True, kw_only=True, eq=False)
class _AgainstTime(ABC):
    power_db: Real
    time_s: Real
    step_s: float
    window_s: float
    noise_db: float
    carrier_hz: float

    @abstractmethod
    def plot(self, axes: "Axes | None" = None, *, title: str = "") -> "Axes":
        """Draw it, by default in a new pyplot figure, and return the Matplotlib axes."""

    def save(self, file: str | PathLike[str], *, title: str = "") -> None:
        """Write the arrays as .npz, or a picture as PNG, PDF or SVG, in place of any such file."""
        path = writable(Path(file), True, SUFFIXES)
        if path.suffix.lower() == ".npz":
            arrays: dict[str, Any] = vars(self) | {"version": SPECTROGRAM_VERSION}
            with path.open("wb") as opened:
                np.savez(opened, **arrays)
            return
        from matplotlib.figure import Figure

        figure = Figure(figsize=(12, 5), layout="constrained")
        self.plot(figure.add_subplot(), title=title)
        figure.savefig(path, dpi=150)


@dataclass(frozen=True, kw_only=True, eq=False)
class Spectrogram(_AgainstTime):
    """Micro-Doppler: velocity against time, at the strongest range of a gate.

    Attributes:
        power_db: ``[velocity, time]``. A steady echo of gain h reads 10·log10|h|².
        velocity_mps: Ascending, and positive when approaching.
        time_s: The middle of each window. It rises by `step_s`, except across a gap.
        window_s: The whole length of the Hann window.
        noise_db: The mean noise at one velocity and range, on the scale of `power_db`.
    """

    velocity_mps: Real

    def plot(self, axes: "Axes | None" = None, *, title: str = "") -> "Axes":
        label = "Velocity (m/s), approaching +"
        return draw(self, self.velocity_mps, label, axes, title, is_centred=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class RangeTime(_AgainstTime):
    """Range against time, at each range's strongest velocity. See `Spectrogram` for the rest.

    Attributes:
        power_db: ``[range, time]``.
        range_m: Ascending.
    """

    range_m: Real

    def plot(self, axes: "Axes | None" = None, *, title: str = "") -> "Axes":
        return draw(self, self.range_m, "Range (m)", axes, title, is_centred=False)


@dataclass(frozen=True)
class View:
    """What to show.

    Attributes:
        window: In s.
        gate: The nearest and furthest range in m.
        track: In its place, the number of a track to follow.
        by_range: Range against time, in place of velocity.
    """

    window: float = DEFAULT_WINDOW
    gate: spectra.Gate | None = None
    track: int | None = None
    by_range: bool = False

    def __post_init__(self) -> None:
        if self.track is not None and (self.gate or self.by_range):
            other = "--gate" if self.gate else "--view range"
            raise InputError(f"--track and {other} exclude each other. Give one.")
        if self.gate and not self.gate[0] <= self.gate[1]:
            raise InputError("The gate's first range must be the nearer.")


def for_sounding(options: Mapping[str, Any], *, needs_detections: bool) -> dict[str, Any]:
    """The options without a taper, which erases the frames' ends, or a fit that nobody reads."""
    estimator = options.get("estimator") or (None if needs_detections else "peaks")
    return {**options, "taper": "none"} | ({"estimator": estimator} if estimator else {})


class Collector(Follower):
    """Gathers a run's columns. Whatever cannot work is refused when it is made.

    Args:
        seconds: The most that the run's frames can last in all.
    """

    def __init__(self, plan: Plan, view: View, seconds: float) -> None:
        super().__init__(plan)
        self._view, self._gate = view, view.gate or spectra.EVERYWHERE
        self._maker, self._axis = self._made_for(self.sounder)
        self._pieces: list[spectra.Columns] = []
        self._tracks: set[int] = set()
        lags, ranges = self._maker.lags_in(self._gate), self.sounder.range_m
        if lags.start == lags.stop:
            whole = ranges[self._maker.lags_in(spectra.EVERYWHERE)]
            raise InputError(
                f"The gate is outside the window, which is from {whole[0]:.4g} to "
                f"{whole[-1]:.4g} m. Move it, or raise --max-range."
            )
        longest = MAX_CELLS / len(self._axis) * self._maker.step
        if seconds > longest:
            option = "--max-range" if view.by_range else "--max-velocity"
            raise InputError(
                f"This would have over {MAX_CELLS:,} cells. Take at most {math.floor(longest)} s "
                f"at a time with --start and --seconds, or lower {option}."
            )
        if view.window > seconds:
            raise InputError(
                f"The window is longer than the {format_quantity(seconds, 's')} that there are to "
                "show. Shorten --window."
            )

    def _made_for(
        self, sounder: Sounder
    ) -> tuple[spectra.Spectrogram | spectra.RangeHistory, Real]:
        if self._view.by_range:
            history = spectra.RangeHistory(sounder, self._view.window, self._gate)
            return history, history.range_m
        spectrogram = spectra.Spectrogram(sounder, self._view.window, most_delays=None)
        return spectrogram, spectrogram.velocity_mps

    def adopt(self, sounder: Sounder) -> None:
        maker, axis = self._made_for(sounder)
        if self._pieces and not np.array_equal(axis, self._axis):
            raise InputError("They have other axes: show them apart with --start and --seconds.")
        self._maker, self._axis = maker, axis

    def take(self, sounding: Sounding) -> None:
        self._tracks.update(each.id for each in sounding.tracks)
        if isinstance(self._maker, spectra.RangeHistory):
            new = self._maker.add(sounding)
        else:
            track = self._view.track
            new = self._maker.add(
                sounding, self._gate if track is None else sounding.gate_of(track)
            )
        if len(new.time_s):
            self._pieces.append(new)

    def finish(self) -> Spectrogram | RangeTime:
        """All the columns. Raises `InputError`, with the reason, if there are none."""
        self.flush()
        if not self._pieces:
            raise InputError(" ".join(["There is nothing to show.", *self._reasons()]))
        for note in self.omissions():
            _log.warning(f"Left out: {note}")
        shared: dict[str, Any] = {
            "power_db": np.hstack([each.power_db for each in self._pieces]),
            "time_s": np.concatenate([each.time_s for each in self._pieces]),
            "step_s": self._maker.step,
            "window_s": self._view.window,
            "noise_db": float(np.median([each.noise_db for each in self._pieces])),
            "carrier_hz": self.sounder.plan.carrier,
        }
        if self._view.by_range:
            return RangeTime(range_m=self._axis, **shared)
        return Spectrogram(velocity_mps=self._axis, **shared)

    def _reasons(self) -> list[str]:
        track, has_frames = self._view.track, self.frames > self.unlocked + self.unfit
        if has_frames and track is not None and track not in self._tracks:
            known = ", ".join(map(str, sorted(self._tracks)[:20])) + ", …" * (
                len(self._tracks) > 20
            )
            return [f"There is no track {track}: " + (f"try {known}." if known else "none began.")]
        short = "No stretch without a gap is as long as the window: shorten --window."
        return [*self.omissions(), *[short] * has_frames]
