"""Opening the file that ``--reference`` names."""

import logging
from collections.abc import Callable
from pathlib import Path

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.errors import InputError, MissingOptionError
from sdrradar.iq import Recording, open_recording
from sdrradar.planning.channels import layout_of, reference_channel
from sdrradar.planning.grids import DURATION, MAX_FRAME_SAMPLES, reference_rate
from sdrradar.planning.plan import Custom, Plan, Transmission
from sdrradar.planning.planner import make_plan
from sdrradar.processing.cleaning.levels import zero_invalid
from sdrradar.settings import Settings
from sdrradar.units import format_quantity, is_same_rate

_TRIED_FRAMES, _TRIED_SAMPLES = 64, 2**22
"""A typical frame is chosen from at most so many, which are read in a few tens of milliseconds."""

MUCH_LOUDER = 2.0
"""In amplitude. Unless a frame of a reference is this much louder, an earlier one is as typical."""

_AS_LONG = 0.99
"""Two recordings that were stopped together differ by a few buffers."""

_LEAST_FRAME = 16
"""A shorter frame is all margin."""


def open_reference(settings: Settings, replayed: Path | None = None) -> Recording | None:
    """The reference's file or array. None if there is none, or it is among the channels."""
    path = settings.reference or (replayed if settings.reference_variable else None)
    if path is None:
        if settings.reference_variable:
            raise InputError("A reference's variable needs --reference FILE.")
        return None

    def opened(sample_format: str | None) -> Recording:
        return open_recording(
            path,
            format=sample_format,
            channel=settings.reference_channel or 0,
            variable=settings.reference_variable
            or (None if settings.reference else settings.variable),
            swap_iq=settings.swap_iq and not settings.reference,
        )

    try:
        try:
            return opened(settings.reference_format)
        except MissingOptionError as error:
            if error.option != "format" or not settings.format:
                raise
            return opened(settings.format)
    except InputError as error:
        message = str(error)
        for option in ("format", "channel", "variable"):
            message = message.replace(f"--{option}", f"--reference-{option}")
        if isinstance(error, MissingOptionError):
            raise MissingOptionError(message, f"reference_{error.option}", error.choices) from error
        raise InputError(message) from error


def read_transmission(
    reference: Recording, settings: Settings, replayed: int | None = None
) -> Transmission:
    """One period, or a typical frame if the reference is as long as the `replayed` samples."""
    rate = reference_rate(settings)
    if reference.sample_rate and not is_same_rate(reference.sample_rate.value, rate):
        reference.warnings += (
            f"{reference.path.name}: its rate of "
            f"{format_quantity(reference.sample_rate.value, 'Hz')} "
            f"is ignored, and it is taken to be at {format_quantity(rate, 'Hz')}.",
        )
    if (
        replayed is not None
        and reference.length >= _AS_LONG * replayed
        and not _is_padded(settings, reference)
    ):
        length = min(reference.length, replayed)
        return typical_frame(reference.read, length, settings, f"The reference in {reference.path}")
    if reference.length > MAX_FRAME_SAMPLES:
        raise InputError(
            f"{reference.path} has {reference.length:,} samples, past the limit of "
            f"{MAX_FRAME_SAMPLES:,} for one period. Give one period, "
            "or a file as long as the recording."
        )
    pulse = np.empty(reference.length, np.complex64)
    reference.read(0, pulse)
    return Transmission(pulse)


def plan_to_send(
    settings: Settings,
    custom: Custom | None = None,
    *,
    over_the_air: bool = False,
    is_busy: bool = False,
    channels: int | None = None,
) -> Plan:
    """The plan where no file is replayed, so that any reference is one period to be sent."""
    transmission = custom.transmission if custom else None
    if reference_channel(settings) is not None and not (settings.waveform or transmission):
        raise InputError(
            "--reference-channel needs --waveform if that channel is cabled to the transmitter, "
            "or --receive-only if it hears another transmitter."
        )
    if reference := open_reference(settings):
        with reference:
            if reference.sample_rate and not settings.sample_rate:
                settings = settings.model_copy(update={"sample_rate": reference.sample_rate.value})
            transmission = read_transmission(reference, settings)
        for warning in reference.warnings:
            logging.getLogger("sdrradar").warning(warning)
    return make_plan(
        settings,
        transmission,
        custom,
        over_the_air=over_the_air,
        is_busy=is_busy,
        channels=channels,
    )


def plan_for_array(settings: Settings, custom: Custom, samples: Samples) -> Plan:
    """The plan for ``[channel, sample]`` in memory, of which one may be a recorded reference."""
    layout = layout_of(settings, custom, len(samples))
    if layout.reference is None or layout.cabled:
        return plan_to_send(settings, custom, channels=layout.count)
    reference = samples[layout.reference]

    def read(position: int, out: Samples) -> None:
        out[:] = reference[position : position + len(out)]

    typical = typical_frame(read, len(reference), settings, f"Channel {layout.reference}")
    return make_plan(settings, typical, custom, channels=layout.count)


def _is_padded(settings: Settings, reference: Recording) -> bool:
    return (settings.delay_period or 0) * reference_rate(settings) > reference.length + 0.5


def frame_length(settings: Settings, length: int = MAX_FRAME_SAMPLES) -> int:
    """The samples in a frame of a recorded reference, which has `length` in all."""
    duration, rate = settings.duration, reference_rate(settings)
    count = round(duration * rate) if duration else min(round(DURATION * rate), length)
    if not _LEAST_FRAME <= count <= min(length, MAX_FRAME_SAMPLES):
        raise InputError(
            f"A frame of {count:,} samples must lie between {_LEAST_FRAME} and "
            f"{min(length, MAX_FRAME_SAMPLES):,}, for this reference. Change --duration."
        )
    return count


def typical_frame(
    read: Callable[[int, Samples], None], length: int, settings: Settings, name: str
) -> Transmission:
    """The loudest of a few frames of a recorded reference, in case its transmitter was off.

    Args:
        read: Fills a vector from a position, among `length` samples.
        name: What a message calls the reference.
    """
    count = frame_length(settings, length)
    frame, loudest = np.empty(count, np.complex64), np.zeros(count, np.complex64)
    tries = min(length // count, _TRIED_FRAMES, max(_TRIED_SAMPLES // count, 4))
    for start in np.linspace(0, length - count, tries).astype(int).tolist():
        read(start, frame)
        zero_invalid(frame[None])
        if np.linalg.norm(frame) > MUCH_LOUDER * np.linalg.norm(loudest):
            loudest[:] = frame
    if not loudest.any():
        raise InputError(f"{name} is all zeros. Check the channel.")
    return Transmission(loudest, repeats=False)
