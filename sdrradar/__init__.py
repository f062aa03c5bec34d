"""A software-defined delay-Doppler radar built on Zak-OTFS waveforms.

`live`, `simulate`, `replay` and `process` give a `Result` for each frame. `plot`,
`detection_table` and `track_table` show them. `identify`, `spectrogram` and `range_time` give the
channel against time. The public API is the names in `__all__` here and in
`sdrradar.dd`, with `sdrradar.iq.open_recording` and the `Radio` protocol. The rest may change.
"""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

from sdrradar.errors import InputError, RadarError

if TYPE_CHECKING:
    from sdrradar import dd
    from sdrradar.api.functions import live, process, replay, score, simulate, waveform
    from sdrradar.api.radar import Radar
    from sdrradar.api.sounding import identify, range_time, spectrogram
    from sdrradar.channel_file import MeasuredChannel
    from sdrradar.emulator.scene import Scene, Target
    from sdrradar.export.maps import plot
    from sdrradar.export.spectrograms import RangeTime, Spectrogram
    from sdrradar.export.tables import detection_table, track_table
    from sdrradar.probes.probe import LatticeProbe, Probe
    from sdrradar.processing.custom import Received
    from sdrradar.processing.map import Map
    from sdrradar.processing.result import Result
    from sdrradar.processing.targets import Detection, Object, Track
    from sdrradar.runs.scoring import Score

    __version__: str

__all__ = [
    "Detection",
    "InputError",
    "LatticeProbe",
    "Map",
    "MeasuredChannel",
    "Object",
    "Probe",
    "Radar",
    "RadarError",
    "RangeTime",
    "Received",
    "Result",
    "Scene",
    "Score",
    "Spectrogram",
    "Target",
    "Track",
    "dd",
    "detection_table",
    "identify",
    "live",
    "plot",
    "process",
    "range_time",
    "replay",
    "score",
    "simulate",
    "spectrogram",
    "track_table",
    "waveform",
]

# Run from a checkout, this folder would hide an installed `sdrradar.gui` and `sdrradar.hardware`.
__path__ = pkgutil.extend_path(__path__, __name__)

# The quickest to import come first.
_HOMES = (
    "processing.result",
    "emulator.scene",
    "export.tables",
    "export.maps",
    "processing.custom",
    "probes.probe",
    "api.functions",
    "api.sounding",
)


def _load(name: str) -> Any:
    """Load the API on first use, so that the command line starts at once."""
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    if name == "dd":
        return importlib.import_module(f"{__name__}.dd")
    if name in __all__:
        for home in _HOMES:
            if found := getattr(importlib.import_module(f"{__name__}.{home}"), name, None):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


# A type checker that saw this would accept any misspelt name.
if not TYPE_CHECKING:
    __getattr__ = _load


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
