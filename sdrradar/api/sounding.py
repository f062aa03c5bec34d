"""The channel and its micro-Doppler, from a recording or from samples in memory."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from sdrradar.api.functions import checked_outputs, planned_array
from sdrradar.api.options import File, Quantity, ReplayOptions, documented, split
from sdrradar.channel_file import MeasuredChannel
from sdrradar.errors import InputError
from sdrradar.export.channels import ChannelSaver
from sdrradar.export.paths import writable
from sdrradar.export.spectrograms import (
    DEFAULT_WINDOW,
    Collector,
    RangeTime,
    Spectrogram,
    View,
    for_sounding,
)
from sdrradar.planning.plan import Plan
from sdrradar.processing.result import Result
from sdrradar.runs.in_memory import results_of
from sdrradar.runs.limit import Limit
from sdrradar.runs.replay import ReplayRun
from sdrradar.sounding.follower import Follower
from sdrradar.units import parse_quantity


@documented(ReplayOptions)
def identify(
    source: File | ArrayLike,
    *,
    file: File | None = None,
    overwrite: bool = False,
    start: Quantity = None,
    seconds: Quantity = None,
    **options: Unpack[ReplayOptions],
) -> MeasuredChannel:
    """The channel's taps against time and delay. Its gain stays on disk, however long it is.

    Args:
        source: A recording's name, or samples as `process` takes them.
        file: Keep it in this .npz, as ``--save-channel`` does, so that a scene can play it.
        overwrite: Let that replace a file of the same name.
        start: Begin at this time of a recording, in s.
        seconds: Stop after this long.
    """
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        _opened(source, start, seconds, options, needs_detections=False) as run,
    ):
        path = writable(
            Path(folder, "channel.npz") if file is None else Path(file), overwrite, (".npz",)
        )
        saver = ChannelSaver(path, run.plan)
        try:
            run.feed(saver)
        except BaseException:
            saver.discard()
            raise
        saver.finish()
        return MeasuredChannel.load(path)


@documented(ReplayOptions)
def spectrogram(
    source: File | ArrayLike,
    window: float | str = DEFAULT_WINDOW,
    *,
    gate: float | Sequence[float] | None = None,
    track: int | None = None,
    start: Quantity = None,
    seconds: Quantity = None,
    **options: Unpack[ReplayOptions],
) -> Spectrogram:
    """Micro-Doppler: power against velocity and time.

    Args:
        source: A recording's name, or samples as `process` takes them.
        window: The Hann window's whole length in s. It may be shorter or longer than a frame.
        gate: The nearest and furthest range in m, or one range. By default, all of them.
        track: In its place, the number of a track, as `replay` gives it with these options.
        start: Begin at this time of a recording, in s.
        seconds: Stop after this long.
    """
    if not isinstance(track, Integral | None):
        raise InputError(f"track is a track's number, not {track!r:.40}.")
    picture = _collected(
        source, View(_seconds(window), _gate(gate), track), start, seconds, options
    )
    assert isinstance(picture, Spectrogram)
    return picture


@documented(ReplayOptions)
def range_time(
    source: File | ArrayLike,
    window: float | str = DEFAULT_WINDOW,
    *,
    gate: float | Sequence[float] | None = None,
    start: Quantity = None,
    seconds: Quantity = None,
    **options: Unpack[ReplayOptions],
) -> RangeTime:
    """Power against range and time. The arguments are those of `spectrogram`."""
    view = View(_seconds(window), _gate(gate), by_range=True)
    picture = _collected(source, view, start, seconds, options)
    assert isinstance(picture, RangeTime)
    return picture


@dataclass(frozen=True)
class _Run:
    """The first plan, the most that the frames can last in s, and each result with its plan."""

    plan: Plan
    seconds: float
    results: Iterator[tuple[Result, Plan]]

    def feed(self, follower: Follower) -> None:
        for result, plan in self.results:
            follower.add(result, plan)


@contextmanager
def _opened(
    source: File | ArrayLike,
    start: Quantity,
    seconds: Quantity,
    options: Mapping[str, Any],
    *,
    needs_detections: bool,
) -> Iterator[_Run]:
    options = for_sounding(options, needs_detections=needs_detections)
    outputs = checked_outputs(start=start, seconds=seconds)
    if not isinstance(source, str | PathLike):
        if start is not None or seconds is not None:
            raise InputError("start and seconds are for a recording. Pass a part of the samples.")
        samples, plan = planned_array(source, options)
        results = ((result, plan) for result in results_of(samples, plan))
        yield _Run(plan, samples.shape[-1] / plan.grid.sample_rate, results)
        return
    with ReplayRun(source, *split(options)) as run:
        run.begin_at(outputs.start, None)
        limit, duration = Limit(seconds=outputs.seconds), run.plan.grid.duration
        frames = min(run.timeline.frames - run.cursor, limit.most_frames(duration))
        yield _Run(run.plan, frames * duration, ((each, run.plan) for each in limit.results(run)))


def _collected(
    source: File | ArrayLike,
    view: View,
    start: Quantity,
    seconds: Quantity,
    options: Mapping[str, Any],
) -> Spectrogram | RangeTime:
    with _opened(source, start, seconds, options, needs_detections=view.track is not None) as run:
        collector = Collector(run.plan, view, run.seconds)
        run.feed(collector)
    return collector.finish()


def _seconds(window: object) -> float:
    try:
        return float(window) if isinstance(window, Real) else parse_quantity(str(window), "s")
    except ValueError as error:
        raise InputError(f"window: {error}. Give its length in seconds.") from error


def _gate(gate: float | Sequence[float] | None) -> tuple[float, float] | None:
    if gate is None:
        return None
    try:
        near, far = np.broadcast_to(np.asarray(gate, float), 2).tolist()
    except (TypeError, ValueError) as error:
        raise InputError(f"gate is {gate!r:.40}. Give one range in m, or two.") from error
    return near, far
