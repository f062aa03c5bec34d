"""The radar as functions. Their options are the command line's, with underscores."""

import logging
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from sdrradar.api.options import (
    ArrayOptions,
    File,
    LiveOptions,
    Quantity,
    ReplayOptions,
    WaveformOptions,
    documented,
    plain,
    split,
)
from sdrradar.api.radar import Radar
from sdrradar.arrays import Samples
from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError
from sdrradar.planning.plan import Plan
from sdrradar.planning.references import plan_for_array, plan_to_send
from sdrradar.processing.result import Result
from sdrradar.runs.in_memory import results_of
from sdrradar.runs.limit import Limit
from sdrradar.runs.live import LiveRun
from sdrradar.runs.replay import ReplayRun
from sdrradar.runs.scoring import Score
from sdrradar.settings import Outputs, Settings, combine
from sdrradar.settings.layers import changed, outputs_of
from sdrradar.stream.layout import MAX_CHANNELS


@documented(LiveOptions)
def live(
    scene: Scene | File | None = None,
    *,
    frames: int | None = None,
    seconds: Quantity = None,
    record: File | None = None,
    save_channel: File | None = None,
    overwrite: bool = False,
    real_time: bool = False,
    **options: Unpack[LiveOptions],
) -> Radar:
    """A running radar, on the emulator or a real radio. Use it in a ``with`` block.

        with sdrradar.live(scene="demo", seconds=1) as radar:
            for result in radar:
                print(result.detections)

    Args:
        scene: For the emulator: a `Scene`, a scene file, or the name of a bundled scene.
        frames: Stop after this many results.
        seconds: Stop after this long on the receiver's clock.
        record: Record the samples from the start, as `Radar.record` does.
        save_channel: Write the channel of the results that were taken to this .npz, at the end.
        overwrite: Let those replace files of the same name.
        real_time: Pace the emulator by the clock, as a real radio is. Otherwise it waits for you.
    """
    _warn_of_unused("live", options, LiveOptions)
    outputs = checked_outputs(
        frames=frames,
        seconds=seconds,
        record=record,
        save_channel=save_channel,
        overwrite=overwrite,
    )
    return Radar(lambda: _live_run(scene, options, real_time=real_time), outputs)


@documented(LiveOptions)
def simulate(
    scene: Scene | File, frames: int = 1, *, keep_maps: bool = True, **options: Unpack[LiveOptions]
) -> list[Result]:
    """Run the emulator, and return a result for each frame. The same seed gives the same results.

    Args:
        scene: A `Scene`, a scene file, or the name of a bundled scene.
        keep_maps: Without them, a long run takes little memory.
    """
    _warn_of_unused("simulate", options, LiveOptions)
    limit = Limit(checked_outputs(frames=frames).frames)
    with _live_run(scene, options, is_simulated=True) as run:
        return [each if keep_maps else replace(each, map=None) for each in limit.results(run)]


@documented(LiveOptions)
def score(scene: Scene | File, frames: int = 10, **options: Unpack[LiveOptions]) -> Score:
    """Run the emulator as `simulate` does, and compare its detections with the scene's truth."""
    _warn_of_unused("score", options, LiveOptions)
    total, limit = Score(), Limit(checked_outputs(frames=frames).frames)
    with _live_run(scene, options, is_simulated=True) as run:
        for result in limit.results(run):
            assert run.scene is not None
            total.add(result, run.scene, run.scene_time, run.plan)
    return total


@documented(ReplayOptions)
def replay(
    path: File,
    *,
    start: Quantity = None,
    start_frame: int | None = None,
    frames: int | None = None,
    seconds: Quantity = None,
    **options: Unpack[ReplayOptions],
) -> Iterator[Result]:
    """Yield a result for each frame of a recording, which is opened when the first is asked for.

    Args:
        start: Begin at the first frame at or after this time, in s.
        start_frame: In its place, begin at this frame, counted from 0.
        frames: Stop after this many results.
        seconds: Stop after this long on the receiver's clock.
    """
    if not isinstance(path, str | PathLike):
        raise InputError("replay() takes a file's name. For samples in memory, use process().")
    limits = checked_outputs(start=start, start_frame=start_frame, frames=frames, seconds=seconds)
    with ReplayRun(path, *split(options)) as run:
        for warning in run.timeline.warnings:
            logging.getLogger("sdrradar").warning(warning)
        run.begin_at(limits.start, limits.start_frame)
        yield from Limit(limits.frames, limits.seconds).results(run)


@documented(WaveformOptions)
def waveform(**options: Unpack[WaveformOptions]) -> Samples:
    """One frame of the probe, as complex64 with its peak at 1."""
    layer, custom = split(options)
    return plan_to_send(combine(layer), custom).probe.frame


@documented(ArrayOptions)
def process(samples: ArrayLike, **options: Unpack[ArrayOptions]) -> list[Result]:
    """A result for each whole frame of some samples, as `replay` gives for a file.

    Args:
        samples: A vector, or an array ``[channel, sample]`` of up to eight channels. Real numbers
            are real samples, such as sound.
    """
    if isinstance(samples, str | PathLike):
        raise InputError("process() takes samples in memory. For a file, use replay().")
    received, plan = planned_array(samples, options)
    _warn_of_unused("process", options, ArrayOptions)
    return list(results_of(received, plan))


def planned_array(samples: ArrayLike, options: Mapping[str, Any]) -> tuple[Samples, Plan]:
    """Checked samples as ``[channel, sample]``, and the plan that these options give for them."""
    if options.get("variable"):
        raise InputError("The samples are one array, so there is no variable. Pass that part.")
    (layer, custom), given = split(options), np.asarray(samples, np.complex64)
    settings, received = combine(layer), np.atleast_2d(given)
    if given.ndim not in (1, 2) or not 1 <= len(received) <= MAX_CHANNELS:
        raise InputError(
            f"The samples have shape {given.shape}. Give a vector, or [channel, sample] with up "
            f"to {MAX_CHANNELS} channels. Transpose an array that has a channel in each column."
        )
    if settings.channels not in (None, len(received)):
        raise InputError(
            f"The samples have shape {given.shape}, and channels is {settings.channels}. "
            "Give a row for each channel."
        )
    received = 1j * received.conj() if settings.swap_iq else received
    plan = plan_for_array(settings, custom, received, is_real=not np.iscomplexobj(samples))
    if received.shape[1] < plan.grid.frame_samples:
        raise InputError(
            f"The samples have shape {given.shape}. "
            f"Give a vector of at least one frame, which is {plan.grid.frame_samples:,}, "
            "for each channel."
        )
    return received, plan


def _warn_of_unused(function: str, options: Mapping[str, Any], taken: type) -> None:
    """Warn of a radio's options given to an array, or a file's given to a radio.

    They are not refused, because programs share one set of options between the functions.
    """
    unused = sorted(
        name
        for name, field in Settings.model_fields.items()
        if name not in taken.__annotations__ and options.get(name) not in (None, field.default)
    )
    if unused:
        warnings.warn(f"{function}() has no use for {', '.join(unused)}.", stacklevel=3)


def checked_outputs(**given: Any) -> Outputs:
    """Keyword arguments that are not settings, checked as on the command line."""
    return outputs_of(changed({}, plain(given)))


def _live_run(
    scene: Scene | File | None,
    options: Mapping[str, Any],
    *,
    real_time: bool = False,
    is_simulated: bool = False,
) -> LiveRun:
    layer, custom = split(options)
    if layer.get("radio") not in (None, "emulator") and (is_simulated or scene is not None):
        raise InputError("Only the emulator has a scene. For a radio, use live() without one.")
    if not isinstance(scene, Scene | str | PathLike | None):
        raise InputError(
            f"The scene is a {type(scene).__name__}. Give Scene(targets=[...]), a file or a name."
        )
    if not isinstance(scene, Scene | None):
        layer, scene = layer | {"scene": scene}, None
    return LiveRun(layer, real_time=real_time, scene=scene, custom=custom)
