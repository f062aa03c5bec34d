"""A software-defined delay-Doppler radar built on Zak-OTFS waveforms.

The public API is the names in `__all__` here and in `sdrradar.dd`. The rest may change.
"""

import importlib
import pkgutil
from typing import TYPE_CHECKING, Any

from sdrradar.errors import InputError, RadarError

if TYPE_CHECKING:
    from sdrradar.api import process, replay, score, simulate, waveform
    from sdrradar.emulator.scene import Scene, Target
    from sdrradar.processing.result import Detection, Result, Track
    from sdrradar.runs.scoring import Score

__all__ = [
    "Detection",
    "InputError",
    "RadarError",
    "Result",
    "Scene",
    "Score",
    "Target",
    "Track",
    "process",
    "replay",
    "score",
    "simulate",
    "waveform",
]

# Run from a checkout, this folder would hide an installed `sdrradar.gui` and `sdrradar.hardware`.
__path__ = pkgutil.extend_path(__path__, __name__)

_HOMES = ("emulator.scene", "processing.result", "api")


def __getattr__(name: str) -> Any:
    """Load the API on first use, so that the command line starts at once."""
    if name in __all__:
        for home in _HOMES:
            if found := getattr(importlib.import_module(f"{__name__}.{home}"), name, None):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
