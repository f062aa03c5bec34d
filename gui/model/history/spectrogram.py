"""A scrolling micro-Doppler spectrogram, which is drawn again when its window or gate changes."""

import math
from dataclasses import dataclass

import numpy as np

from sdrradar.errors import InputError
from sdrradar.export.spectrograms import DEFAULT_WINDOW
from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result
from sdrradar.sounding.sounder import Sounder, Sounding
from sdrradar.sounding.spectra import EVERYWHERE, LEAST_COLUMN_RATE, Spectrogram

from ..heatmap import Span
from .columns import ColumnBuffer, Strip
from .soundings import SoundingStore

ALL_RANGES = Span(*EVERYWHERE)

# Delays times instants a second, which take a fifth of a core. That is every delay of a bench's
# map, and the strongest 32 of the paper's.
_TRANSFORMED_RATE = 32 * 12_800


@dataclass(frozen=True)
class Request:
    """What the user wants to see.

    Attributes:
        seconds: How far back.
        window: In s. None suits the frame.
        gate: The nearest and furthest range in m.
        track: The number of a track, whose ranges then take the gate's place.
    """

    seconds: float
    window: float | None = None
    gate: Span = ALL_RANGES
    track: int | None = None


def default_window(plan: Plan) -> float:
    """Shorter than the frame, and no longer than suits a walker."""
    return min(DEFAULT_WINDOW, plan.grid.duration / 2)


class ScrollingSpectrogram:
    """Takes every result. One thread calls it, and any may read its attributes.

    Attributes:
        strip: What there is to draw.
        window: The length in force, in s.
        problem: Why there is no spectrogram under these settings.
    """

    def __init__(self, request: Request) -> None:
        self._request = request
        self.clear()

    def clear(self) -> None:
        self.strip: Strip | None = None
        self.window, self.problem = 0.0, ""
        self._plan: Plan | None = None
        self._sounder: Sounder | None = None
        self._drawing: tuple[Spectrogram, ColumnBuffer] | None = None
        self._store, self._next = SoundingStore(), 0

    @property
    def is_behind(self) -> bool:
        """Whether `catch_up` has stored soundings to draw."""
        return self._drawing is not None and self._next < self._store.numbers.stop

    def set_request(self, request: Request) -> None:
        if request != self._request:
            self._request = request
            self._begin_again()

    def add(self, result: Result, plan: Plan) -> None:
        if plan is not self._plan:
            self._adopt(plan)
        if self._sounder:
            self._take(self._sounder.add(result), plan)

    def flush(self) -> None:
        """Draw the frame that waits for its successor, as none will come."""
        if self._sounder:
            self._take(self._sounder.flush(), self._sounder.plan)

    def catch_up(self) -> None:
        """Draw one more of the stored soundings."""
        self._next = max(self._next, self._store.numbers.start)
        self._draw(self._store[self._next])

    def _adopt(self, plan: Plan) -> None:
        """The history outlasts a change of settings that leaves the axes as they were."""
        self.flush()
        before = self._sounder
        try:
            sounder = Sounder(plan)
        except InputError as error:
            self.clear()
            self._plan, self.problem = plan, str(error)
            return
        self._plan, self._sounder = plan, sounder
        if before and _axes(before) == _axes(sounder):
            self._begin_again(keeps_picture=True)
        else:
            self._store = SoundingStore()
            self._begin_again()

    def _begin_again(self, *, keeps_picture: bool = False) -> None:
        request, before = self._request, self._drawing
        if self._sounder is None:
            return
        try:
            maker = self._maker(self._sounder)
        except InputError as error:
            self._drawing, self.strip, self.problem = None, None, str(error)
            return
        self.window, self.problem = maker.window, ""
        if keeps_picture and before:
            self._drawing = maker, before[1]
            return
        layout = len(maker.velocity_mps), Span.around(maker.velocity_mps), maker.step
        # Pooling at most halves the rate that the buffer is allowed.
        self._drawing = maker, ColumnBuffer(*layout, request.seconds, 2 * LEAST_COLUMN_RATE)
        self._next, self.strip = self._store.numbers.start, None

    def _maker(self, sounder: Sounder) -> Spectrogram:
        delays = math.ceil(_TRANSFORMED_RATE / sounder.row_rate)
        if self._request.window:
            return Spectrogram(sounder, self._request.window, delays)
        try:
            return Spectrogram(sounder, default_window(sounder.plan), delays)
        except InputError:  # Half of a frame can be too few samples of a narrow Doppler window.
            return Spectrogram(sounder, DEFAULT_WINDOW, delays)

    def _take(self, soundings: list[Sounding], plan: Plan) -> None:
        for sounding in soundings:
            was_behind = self.is_behind
            has_gone_back = self._store.add(sounding, plan.grid.duration, self._request.seconds)
            if was_behind and has_gone_back:
                self._begin_again()
            elif not was_behind:
                self._next = self._store.numbers.stop - 1
                self._draw(sounding)

    def _draw(self, sounding: Sounding) -> None:
        self._next += 1
        if self._drawing:
            (maker, buffer), track = self._drawing, self._request.track
            new = maker.add(
                sounding, self._request.gate if track is None else sounding.gate_of(track)
            )
            power = np.exp((new.power_db.T - np.float32(new.noise_db)) * (math.log(10) / 10))
            buffer.add(new.time_s, power, 10 ** (new.noise_db / 10))
            self.strip = buffer.strip


def _axes(sounder: Sounder) -> tuple[object, ...]:
    plan = sounder.plan
    return (
        sounder.range_m.tolist(),
        sounder.row_rate,
        plan.grid.duration,
        plan.max_velocity,
        plan.carrier,
        plan.clutter,
    )
