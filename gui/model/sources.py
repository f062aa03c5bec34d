"""Opening the runs that the user chooses in the window."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sdrradar.errors import MissingOptionError
from sdrradar.planning.files import open_replayed
from sdrradar.runs.live import LiveRun
from sdrradar.runs.replay import ReplayRun
from sdrradar.settings import combine, presets
from sdrradar.settings.layers import read_preset

_FOLLOW_THE_PROBE = ("sample_rate", "spread_root", "max_delay", "max_doppler", "max_offset")


def open_live(options: Mapping[str, Any]) -> LiveRun:
    """Open a live run. A real radio starts muted, and at its low default transmit gain."""
    is_emulator = options.get("radio", "emulator") == "emulator"
    run = LiveRun(options if is_emulator else {**options, "tx_gain": None}, real_time=True)
    if not is_emulator:
        run.set_transmit(False)
    return run


def open_replay(path: Path, options: Mapping[str, Any]) -> ReplayRun:
    """Open a file. A missing sample rate is an error, so that the window asks for it."""
    asked = combine(options)
    if not (asked.sample_rate or asked.reference):
        with open_replayed(path, asked) as recording:
            if recording.sample_rate is None:
                raise MissingOptionError(
                    f"{path.name} does not say its sample rate.", "sample_rate"
                )
    return ReplayRun(path, options)


def preset_changes(name: str) -> dict[str, Any]:
    """A preset's settings, with None for those that another preset or probe may have set."""
    cleared = {key for each in presets() for key in read_preset(each)}
    return dict.fromkeys(cleared.union(_FOLLOW_THE_PROBE)) | read_preset(name)
