"""The radar as functions, whose keyword options are the command line's, with underscores."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sdrradar.arrays import Samples
from sdrradar.emulator.scene import Scene
from sdrradar.errors import InputError
from sdrradar.processing.result import Result
from sdrradar.processing.setup import Setup
from sdrradar.runs.ledger import Ledger
from sdrradar.runs.live import LiveRun
from sdrradar.runs.pipeline import Pipeline
from sdrradar.runs.planning import plan
from sdrradar.runs.references import with_transmission
from sdrradar.runs.replay import ReplayRun
from sdrradar.runs.scoring import Score
from sdrradar.settings import Outputs, combine
from sdrradar.settings.layers import changed, read_config, read_preset
from sdrradar.stream.stored import Stored


def simulate(
    scene: Scene | str | Path, frames: int = 1, *, keep_maps: bool = True, **options: Any
) -> list[Result]:
    """Run the emulator, and return a result for each frame. The same seed gives the same results.

    Args:
        scene: A `Scene`, a scene file, or the name of a bundled scene.
        keep_maps: Without them, a long run takes little memory.
    """
    with _emulated(scene, frames, options) as run:
        return [each if keep_maps else replace(each, map=None) for each in islice(run, frames)]


def score(scene: Scene | str | Path, frames: int = 10, **options: Any) -> Score:
    """Run the emulator as `simulate` does, and compare its detections with the scene's truth."""
    total = Score()
    with _emulated(scene, frames, options) as run:
        for result in islice(run, frames):
            assert run.scene is not None
            total.add(result.detections, run.scene, run.scene_time, run.setup)
    return total


def replay(path: str | Path, **options: Any) -> Iterator[Result]:
    """Yield a result for each frame of a recording, which is opened when the first is asked for."""
    with ReplayRun(path, _layer(options)) as run:
        yield from run


def waveform(**options: Any) -> Samples:
    """One frame of the probe, with its peak at 1."""
    return _setup(options).probe.frame


def process(samples: ArrayLike, **options: Any) -> list[Result]:
    """A result for each whole frame of an array, as `replay` gives for a file."""
    setup, received = _setup(options), np.asarray(samples, np.complex64)
    if received.ndim != 1 or len(received) < setup.grid.frame_samples:
        raise InputError(
            f"The samples have shape {received.shape}. "
            f"Give a vector of at least one frame, which is {setup.grid.frame_samples:,}."
        )
    pipeline, ledger = Pipeline(setup), Ledger()
    pipeline.framer.start(Stored.of_array(received))
    return [ledger.enter(result, setup) for result in iter(pipeline.next, None)]


def _setup(options: Mapping[str, Any]) -> Setup:
    return plan(*with_transmission(combine(_layer(options)))).setup


def _emulated(scene: Scene | str | Path, frames: int, options: Mapping[str, Any]) -> LiveRun:
    layer = _layer(options)
    changed({}, {"frames": frames})
    if layer.get("radio", "emulator") != "emulator":
        raise InputError("Only the emulator can be simulated. Use `sdrradar live` for a radio.")
    if isinstance(scene, Scene):
        return LiveRun(layer, scene=scene)
    return LiveRun(changed(layer, {"scene": scene}))


def _layer(options: Mapping[str, Any]) -> dict[str, Any]:
    given = dict(options)
    if outputs := [name for name in given if name in Outputs.model_fields or name == "json"]:
        raise InputError(f"{outputs[0]} is an option of the command line only.")
    preset, config = given.pop("preset", None), given.pop("config", None)
    below = changed(read_preset(preset) if preset else {}, read_config(config) if config else {})
    return changed(below, given)
