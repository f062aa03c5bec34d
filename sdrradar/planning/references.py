"""What was sent, by the reference: one period that repeats, or a recording of the transmitter."""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.errors import InputError
from sdrradar.iq import Recording
from sdrradar.planning.channels import layout_of, reference_channel
from sdrradar.planning.files import open_reference
from sdrradar.planning.grids import DURATION, MAX_FRAME_SAMPLES, reference_rate
from sdrradar.planning.plan import Custom, Plan, Transmission
from sdrradar.planning.planner import make_plan
from sdrradar.processing.cleaning.levels import zero_invalid
from sdrradar.settings import Settings
from sdrradar.units import as_typed, format_quantity, is_same_rate

_TRIED_FRAMES, _TRIED_SAMPLES = 64, 2**22
"""A typical frame is chosen from at most so many, which are read in a few tens of milliseconds."""

MUCH_LOUDER = 2.0
"""In amplitude. Unless a frame of a reference is this much louder, an earlier one is as typical."""

_AS_LONG = 0.9
"""Two short recordings that were stopped by hand differ by this much. A period of such a length
would leave room for no second one."""

_IF_PERIOD = "If it is one period that repeats, give --delay-period"
_IF_RECORDED = "If it was recorded along with the echoes, give a --duration under"

_LEAST_FRAME = 16
"""A shorter frame is all margin."""


def read_transmission(
    reference: Recording, settings: Settings, replayed: Recording | None = None
) -> Transmission:
    """One period, or a typical frame if the reference was recorded along with the `replayed`."""
    rate = reference_rate(settings)
    if reference.sample_rate and not is_same_rate(reference.sample_rate.value, rate):
        reference.warnings += (
            f"{reference.path.name}: its rate of "
            f"{format_quantity(reference.sample_rate.value, 'Hz')} "
            f"is ignored, and it is taken to be at {format_quantity(rate, 'Hz')}.",
        )
    if replayed and _is_recorded(reference, settings, replayed):
        length = min(reference.length, replayed.length)
        typical = typical_frame(
            reference.read, length, settings, f"The reference in {reference.path}"
        )
        if (typical.samples == typical.samples[0]).all() and reference_channel(settings) is None:
            return Transmission(typical.samples)
        common = f", over their common {length:,} samples" * (length < replayed.length)
        _say(reference, settings, f"recorded along with the echoes{common}. " + _IF_PERIOD)
        return typical
    if replayed and 2 * reference.length > replayed.length and not settings.delay_period:
        _say(reference, settings, "one period that repeats. " + _IF_RECORDED)
    if reference.length > MAX_FRAME_SAMPLES:
        raise InputError(
            f"{reference.path} has {reference.length:,} samples, past the limit of "
            f"{MAX_FRAME_SAMPLES:,} for one period. Give one period, "
            "or a file as long as the recording."
        )
    pulse = np.empty(reference.length, np.complex64)
    reference.read(0, pulse)
    return Transmission(pulse)


def filling_a_pulse(sent: Transmission, settings: Settings, replayed: Recording) -> Transmission:
    """The same, with zeros up to the period that a matrix of pulses gives by default."""
    if not (replayed.period and sent.repeats):
        return sent
    if (settings.delay_period or 0) * reference_rate(settings) > replayed.period + 0.5:
        replayed.warnings += (
            f"{replayed.path.name}: its pulses of {replayed.period} samples are joined with no "
            "gap, though --delay-period is longer. Pad each with zeros to a whole period.",
        )
    period = 0 if settings.delay_period else min(replayed.period, MAX_FRAME_SAMPLES)
    return replace(sent, samples=np.pad(sent.samples, (0, max(period - len(sent.samples), 0))))


def plan_to_send(
    settings: Settings,
    custom: Custom | None = None,
    *,
    over_the_air: bool = False,
    is_busy: bool = False,
    channels: int | None = None,
    is_real: bool = False,
    longest: int | None = None,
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
        is_real=is_real,
        longest=longest,
    )


def plan_for_array(settings: Settings, custom: Custom, samples: Samples, *, is_real: bool) -> Plan:
    """The plan for ``[channel, sample]`` in memory, of which one may be a recorded reference."""
    layout = layout_of(settings, custom, len(samples))
    if layout.reference is None or layout.cabled:
        return plan_to_send(
            settings, custom, channels=layout.count, is_real=is_real, longest=samples.shape[1]
        )
    reference = samples[layout.reference]

    def read(position: int, out: Samples) -> None:
        out[:] = reference[position : position + len(out)]

    typical = typical_frame(read, len(reference), settings, f"Channel {layout.reference}")
    return make_plan(settings, typical, custom, channels=layout.count, is_real=is_real)


def _is_recorded(reference: Recording, settings: Settings, replayed: Recording) -> bool:
    """Whether it runs along with the recording, and is not one period."""
    rate, length = reference_rate(settings), reference.length
    period = settings.delay_period * rate if settings.delay_period else replayed.period or 0
    if length < period + 0.5:
        return False
    if reference_channel(settings) is not None:
        return True
    longest_period = settings.duration * rate if settings.duration else MAX_FRAME_SAMPLES
    return length >= _AS_LONG * replayed.length or (length > longest_period + 0.5 and not period)


def _say(reference: Recording, settings: Settings, reading: str) -> None:
    """Note how a reference of its own is read, with advice that ends in its length."""
    if reference_channel(settings) is None:
        name = settings.reference_variable or reference.path.name
        lasts = as_typed(reference.length / reference_rate(settings), "s")
        reference.warnings += (f"{name} is taken as {reading} {lasts}.",)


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
