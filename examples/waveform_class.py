"""Define a waveform for any grid, and score it beside the pulsone."""

import numpy as np
from numpy.typing import NDArray

import sdrradar


class RandomPhase(sdrradar.LatticeProbe):
    """Noise radar: symbols of random phase, under the pulsone's Gaussian filter."""

    name = "random-phase"

    def symbols(self) -> NDArray[np.complex128]:
        random = np.random.default_rng(0)  # Seeded, so that a replay gets the same symbols.
        return np.asarray(np.exp(2j * np.pi * random.random(self.grid.cells)))


scene = sdrradar.Scene(targets=[sdrradar.Target(range_m=900, velocity_mps=-30, snr_db=25)])
print("pulsone     ", sdrradar.score(scene, waveform="pulsone", bandwidth="1MHz"))
print("random phase", sdrradar.score(scene, waveform=RandomPhase, bandwidth="1MHz"))
