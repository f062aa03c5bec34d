"""Echoes in the map's own units, as detection and estimation pass them on."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Echoes: TypeAlias = NDArray[np.void]
"""``[echo]``, of type `ECHO`."""

MAX_ANTENNAS = 8
"""As many channels as a run may process. A record of a NumPy array has a fixed size."""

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
        ("sweep", float),
        ("steering", np.complex64, MAX_ANTENNAS),
        ("sine", float),
        ("sine_error", float),
    ]
)
"""τᵢ, νᵢ and hᵢ of Eq. (3), with their standard errors, and:

- ``background``: the power that noise, clutter and other echoes' sidelobes could reach there.
- ``sweep``: the bins by which its Doppler rises over a frame.
- ``steering``: each channel's gain over ``gain``, which has their rms and the first one's phase.
- ``sine``: of its angle from broadside.
"""


def new_echoes(count: int = 0) -> Echoes:
    """With every field zero, and all channels alike."""
    echoes = np.zeros(count, ECHO)
    echoes["steering"] = 1
    return echoes


def set_gains(echoes: Echoes, gains: NDArray[np.complexfloating]) -> None:
    """Set ``gain`` and ``steering`` from ``[echo, channel]``."""
    if gains.shape[1] == 1:
        echoes["gain"] = gains[:, 0]
        return
    rms = np.sqrt(np.mean(np.abs(gains) ** 2, axis=1)) + 1e-300
    echoes["gain"] = rms * np.exp(1j * np.angle(gains[:, 0]))
    echoes["steering"][:, : gains.shape[1]] = gains / echoes["gain"][:, None]


def gains_of(echoes: Echoes, channels: int) -> NDArray[np.complexfloating]:
    """``[echo, channel]``."""
    return np.asarray(echoes["gain"][:, None] * echoes["steering"][:, :channels])


def clear_of(echoes: Echoes, amplitudes: NDArray[np.floating]) -> Echoes:
    """Add these amplitudes to the echoes' backgrounds, and keep those that still stand above."""
    echoes["background"] = (np.sqrt(echoes["background"]) + amplitudes) ** 2
    clear: Echoes = echoes[np.abs(echoes["gain"]) ** 2 > echoes["background"]]
    return clear
