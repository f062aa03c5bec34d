"""Opening a recording and its reference, as the settings say."""

import re
from pathlib import Path

from sdrradar.errors import InputError, MissingOptionError
from sdrradar.iq import Recording, open_recording
from sdrradar.planning.channels import reference_channel
from sdrradar.settings import Settings


def open_replayed(path: str | Path, settings: Settings) -> Recording:
    """The recording, at the channel that is processed."""

    def opened(channel: int) -> Recording:
        return open_recording(
            path,
            format=settings.format,
            channel=channel,
            variable=settings.variable,
            swap_iq=settings.swap_iq,
            sample_rate=settings.sample_rate,
            carrier=settings.carrier,
            channels=settings.channels,
            pulses=settings.pulses,
            real=settings.real,
        )

    recording = opened(settings.channel)
    last = reference_channel(settings) or int(bool(settings.spacing))
    if not last or recording.channels > 1 or recording.metadata:
        return recording
    # Asked for another channel, a file finds it in an array's rows, or says how to get it.
    recording.close()
    return opened(last).of_channel(settings.channel)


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
            channels=None if settings.reference_channel is None else settings.channels,
            pulses=settings.pulses,
            real=settings.real,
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
            message = re.sub(rf"--{option}\b", f"--reference-{option}", message)
        if isinstance(error, MissingOptionError):
            raise MissingOptionError(message, f"reference_{error.option}", error.choices) from error
        raise InputError(message) from error
