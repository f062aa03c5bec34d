"""The figures by which a waveform is judged."""

import math

import numpy as np

from sdrradar.dd.ambiguity import energy
from sdrradar.probes.probe import Probe

_OVERSAMPLING = 8
"""Samples in 1/B. A peak between them is then missed by under 0.1 dB."""

_MOST_SAMPLES = 2**23
"""Bounds the memory, at that of the longest frame."""


def papr_db(probe: Probe) -> float:
    """Peak over mean power, at 8 samples in 1/B or as near to that as memory allows."""
    grid = probe.grid
    cells = grid.cells if probe.lattice else grid.frame_samples
    times = min(_OVERSAMPLING, max(_MOST_SAMPLES // cells, 2))
    power = np.abs(probe.sample(times * cells)) ** 2
    return 10 * math.log10(power.max() / power.mean())


def energy_db(probe: Probe) -> float:
    """A frame's energy with its peak at the DAC's full scale, over a constant envelope's."""
    return 10 * math.log10(energy(probe.frame) / len(probe.frame))
