"""Opening the runs that the user chooses in the window."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sdrradar.errors import MissingOptionError
from sdrradar.iq import open_recording
from sdrradar.runs.live import LiveRun
from sdrradar.runs.replay import ReplayRun
from sdrradar.settings import combine, presets
from sdrradar.settings.layers import read_preset

_FOLLOW_THE_PROBE = ("sample_rate", "spread_root", "max_delay", "max_doppler", "max_offset")


def open_live(options: Mapping[str, Any]) -> LiveRun:
    """A real radio comes up at its low default gain, and silent until the user says otherwise."""
    is_emulator = options.get("radio", "emulator") == "emulator"
    run = LiveRun(options if is_emulator else {**options, "tx_gain": None}, real_time=True)
    if not is_emulator:
        run.set_transmit(False)
    return run


def open_replay(path: Path, options: Mapping[str, Any]) -> ReplayRun:
    """Where the command line would assume a sample rate, the window can ask for it."""
    asked = combine(options)
    if not (asked.sample_rate or asked.reference):
        with open_recording(
            path, format=asked.format, channel=asked.channel, variable=asked.variable
        ) as recording:
            if recording.sample_rate is None:
                raise MissingOptionError(
                    f"{path.name} does not say its sample rate.", "sample_rate"
                )
    return ReplayRun(path, options)


def preset_changes(name: str) -> dict[str, Any]:
    """The changes that give a preset, and leave nothing of another preset or an earlier probe."""
    cleared = {key for each in presets() for key in read_preset(each)}
    return dict.fromkeys(cleared.union(_FOLLOW_THE_PROBE)) | read_preset(name)
