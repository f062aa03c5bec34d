"""What the processor is to do, with every default settled."""

from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Real
from sdrradar.dd.ambiguity import energy
from sdrradar.dd.grid import Grid, Window
from sdrradar.probes.probe import Probe
from sdrradar.units import range_of, velocity_of


@dataclass(frozen=True)
class Setup:
    """One configuration of the processor.

    Attributes:
        carrier: fc in Hz.
        sync: Find zero range from the direct path.
        clutter: Cancel static paths.
        fit: Refine the peaks by the joint fit.
        hann: Taper the received samples.
        pfa: Expected false detections in one resolution cell.
        max_offset: The largest oscillator offset, in Hz, that sync looks for.
        range_offset: In m, added to every range.
        model_error: The share of an echo's power that the fit may leave unexplained.
    """

    probe: Probe
    window: Window
    carrier: float = 1e9
    sync: bool = False
    clutter: bool = False
    fit: bool = False
    hann: bool = False
    pfa: float = 1e-8
    max_offset: float = 100.0
    range_offset: float = 0.0
    model_error: float = 2e-3

    @property
    def grid(self) -> Grid:
        return self.probe.grid

    @property
    def range_cell(self) -> float:
        """The resolution in m."""
        return range_of(1 / self.grid.bandwidth)

    @property
    def velocity_cell(self) -> float:
        """The resolution in m/s."""
        return velocity_of(1 / self.probe.coherent_time, self.carrier)

    @property
    def max_range(self) -> float:
        """The window's far end in m."""
        return range_of(self.window.max_delay)

    @property
    def max_velocity(self) -> float:
        """The window's reach on each side in m/s."""
        return velocity_of(self.window.max_doppler, self.carrier)

    def taper(self) -> Real:
        """The weight of each sample of a frame, scaled so that an echo keeps its gain."""
        grid, frame = self.grid, self.probe.frame
        if not self.hann:
            return np.ones(grid.frame_samples, np.float32)
        time = np.arange(grid.frame_samples) / grid.sample_rate
        root = np.sin(np.pi * time / self.probe.coherent_time)
        return np.asarray(root**2 * energy(frame) / max(energy(frame * root), 1e-30), np.float32)
