"""Echoes in the map's own units, as detection and estimation pass them on."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Echoes: TypeAlias = NDArray[np.void]
"""``[echo]``, of type `ECHO`."""

ECHO = np.dtype(
    [
        ("lag", float),
        ("bin", float),
        ("gain", complex),
        ("lag_error", float),
        ("bin_error", float),
        ("gain_error", float),
        ("background", float),
        ("ambiguous", bool),
    ]
)
"""τᵢ, νᵢ and hᵢ of Eq. (3), with their standard errors. ``background`` is the power that noise,
clutter and other echoes' sidelobes could reach at that place."""


def no_echoes() -> Echoes:
    return np.zeros(0, ECHO)


def clear_of(echoes: Echoes, amplitudes: NDArray[np.floating]) -> Echoes:
    """Add these amplitudes to the echoes' backgrounds, and keep those that still stand above."""
    echoes["background"] = (np.sqrt(echoes["background"]) + amplitudes) ** 2
    clear: Echoes = echoes[np.abs(echoes["gain"]) ** 2 > echoes["background"]]
    return clear
