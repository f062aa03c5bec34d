"""The keyword options of the API: their types, their help, and turning them into settings."""

import inspect
import os
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sdrradar.errors import InputError
from sdrradar.planning.grids import MAX_FRAME_SAMPLES
from sdrradar.planning.plan import Custom, Transmission
from sdrradar.probes.probe import Probe
from sdrradar.processing.custom import Canceller, Detector
from sdrradar.settings import Outputs, Settings
from sdrradar.settings.layers import changed, option_of, read_config, read_preset
from sdrradar.waveforms import register_waveform

Quantity: TypeAlias = float | str | None
"""An SI number, or text with a unit such as "4MHz". None is the default."""

File: TypeAlias = str | os.PathLike[str]

_Function = TypeVar("_Function", bound=Callable[..., Any])


class WaveformOptions(TypedDict, total=False):
    """What is sent, and the window in which its echoes are sought."""

    preset: str | None
    config: File | None
    waveform: str | type[Probe] | None
    bandwidth: Quantity
    duration: Quantity
    delay_period: Quantity
    sample_rate: Quantity
    carrier: Quantity
    propagation_speed: Quantity
    spread_root: int | None
    reference: File | ArrayLike | None
    reference_channel: int | None
    reference_variable: str | None
    reference_format: str | None
    format: str | None
    max_delay: Quantity
    max_doppler: Quantity
    max_range: Quantity
    max_velocity: Quantity


class ProcessingOptions(WaveformOptions, total=False):
    """Those, and how a frame is processed."""

    channels: int | None
    channel: int | None
    spacing: Quantity
    boresight: Quantity
    sync: Literal["direct-path", "none"] | None
    max_offset: Quantity
    range_offset: Quantity
    interference: Literal["remove", "none"] | None
    phase_noise: Literal["remove", "none"] | None
    response: Literal["direct-path", "ideal"] | None
    clutter: Literal["static", "none"] | None
    taper: Literal["none", "hann"] | None
    estimator: Literal["peaks", "fit"] | None
    objects: Literal["points", "people", "vehicles"] | None
    model_error: Quantity
    image_level: Quantity
    static_drift: Quantity
    pfa: Quantity
    detector: Detector | None
    canceller: Canceller | None


class ArrayOptions(ProcessingOptions, total=False):
    """Those of `process`."""

    swap_iq: bool | None


class ReplayOptions(ArrayOptions, total=False):
    """Those of `replay`."""

    variable: str | None
    pulses: Literal["rows", "columns"] | None
    real: bool | None


class LiveOptions(ProcessingOptions, total=False):
    """Those of `live`, `simulate` and `score`."""

    radio: str | None
    tx_gain: Quantity
    rx_gain: Quantity
    burst: int | None
    receive_only: bool | None
    seed: int | None


_HELP = {
    "preset": "Start from bundled options: paper, pluto-stream or pluto-burst.",
    "config": "Read options from a TOML file. Keywords win.",
    "waveform": "The probe, by its name or as a subclass of `Probe`. [default: pulsone]",
    "reference": "In place of waveform: an array with one pulse or period of any transmission, "
    "or a file as for --reference.",
    "detector": "A function from a `Map` to its `Detection`s, in place of CFAR and the fit.",
    "canceller": "A function from `Received` to cleaned samples, in place of static cancellation. "
    'It turns clutter to "static", and clutter="none" switches it off.',
}


def documented(options: type) -> Callable[[_Function], _Function]:
    """Spell a function's ``**options`` out in its signature and docstring, for `help`."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        parameters = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        lines = [inspect.cleandoc(function.__doc__ or ""), "", "Options:"]
        for name in options.__annotations__:
            # Written out, the types would fill a screen. Type checkers read them from `options`.
            parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None))
            entry = f"{name}: {_HELP.get(name) or _setting_help(name)}"
            lines += textwrap.wrap(entry, 96, initial_indent=" " * 4, subsequent_indent=" " * 8)
        vars(function)["__signature__"] = signature.replace(parameters=parameters)
        function.__doc__ = "\n".join(lines)
        return function

    return decorate


def _setting_help(name: str) -> str:
    field = Settings.model_fields[name]
    option = option_of(field)
    default = f" [default: {field.default}]" * (field.default is not None)
    return f"In {option.unit}. " * bool(option.unit) + option.help + default


def split(
    options: Mapping[str, Any], custom: Custom | None = None
) -> tuple[dict[str, Any], Custom]:
    """Keyword options as a checked layer of settings, and what no setting can hold.

    In the layer, None restores a default.

    Args:
        custom: What is in force already.
    """
    given = plain(options)
    if outputs := [name for name in given if name in Outputs.model_fields or name == "json"]:
        raise InputError(f"This call does not take {outputs[0]}. help() lists what it takes.")
    preset, config = given.pop("preset", None), given.pop("config", None)
    below = changed(read_preset(preset) if preset else {}, read_config(config) if config else {})
    custom = (custom or Custom()).without_waveform_if(below | given)
    stages = {name: given.pop(name) for name in ("detector", "canceller") if name in given}
    for name, stage in stages.items():
        if not (stage is None or callable(stage)):
            raise InputError(f"{name} must be a function, not {stage!r:.40}.")
    if stages.get("canceller"):
        given.setdefault("clutter", "static")
    if not isinstance(given.get("waveform"), str | None):
        given["waveform"] = _waveform_name(given["waveform"])
    if not isinstance(given.get("reference"), str | os.PathLike | None):
        if given.get("waveform"):
            raise InputError("waveform and reference exclude each other. Give one.")
        custom = replace(custom, transmission=_transmission(given["reference"]))
        given |= {"reference": None, "waveform": None}
    return dict.fromkeys(given) | changed(below, given), replace(custom, **stages)


def plain(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options with NumPy's scalars as Python's, so that a sweep over an array works."""
    return {k: v.item() if isinstance(v, np.generic) else v for k, v in options.items()}


def _waveform_name(waveform: object) -> str:
    if not (isinstance(waveform, type) and issubclass(waveform, Probe)):
        raise InputError(
            "waveform takes a name, or a subclass of Probe (the class, not an instance). "
            "Give an array of samples as reference."
        )
    return register_waveform(waveform)


def _transmission(reference: ArrayLike) -> Transmission:
    try:
        samples = np.squeeze(np.asarray(reference))
    except ValueError as error:
        raise InputError("The reference is not an array. Give a vector of numbers.") from error
    if (
        samples.dtype.kind not in "iufc"
        or samples.ndim > 1
        or not 0 < samples.size <= MAX_FRAME_SAMPLES
    ):
        raise InputError(
            f"The reference is an array of {samples.dtype} with shape {samples.shape}. "
            f"Give a vector of 1 to {MAX_FRAME_SAMPLES:,} numbers, or a file's name."
        )
    return Transmission(np.array(samples, np.complex64, ndmin=1))
