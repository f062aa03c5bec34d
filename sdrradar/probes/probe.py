"""What the processor needs to know of a transmitted waveform."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from sdrradar.arrays import Complex, Samples
from sdrradar.dd.batches import BatchCorrelator
from sdrradar.dd.correlator import Correlator
from sdrradar.dd.gaussian import shape
from sdrradar.dd.grid import Grid, Region, Window
from sdrradar.errors import InputError


class Probe(ABC):
    """One frame of a waveform that repeats without a gap."""

    name: str

    def __init__(self, grid: Grid) -> None:
        self.grid = grid

    @cached_property
    def frame(self) -> Samples:
        """The frame's samples, scaled so that the largest is at the DAC's full scale of 1."""
        samples = self.sample(self.grid.frame_samples)
        return np.asarray(samples / np.abs(samples).max(), np.complex64)

    @abstractmethod
    def sample(self, count: int) -> Complex:
        """The waveform at `count` evenly spaced instants from −T/2, at any scale."""

    @abstractmethod
    def widest(self, window: Window) -> Window:
        """The largest window in which targets can be told apart; of this shape, if it matters."""

    def check(self, window: Window) -> None:
        """Raise `InputError` if targets in the window could not be told apart."""
        widest = self.widest(window)
        excess = max(window.max_delay / widest.max_delay, window.max_doppler / widest.max_doppler)
        if excess > 1 + 1e-6:
            raise InputError(f"The window {window.as_options()} {self._objection(window)}")

    def _objection(self, window: Window) -> str:
        return (
            "breaks the crystallization condition, so targets would alias. "
            f"Stay within {self.widest(window).as_options()}, or change --delay-period."
        )

    def correlator(self, region: Region) -> Correlator:
        """The fastest accurate way to compute a map of the region."""
        return BatchCorrelator(self.frame, region)

    @property
    def repeat_samples(self) -> int:
        """The samples after which the transmission is exactly the same again."""
        return self.grid.frame_samples

    @property
    def coherent_time(self) -> float:
        """The time in s whose inverse is the Doppler resolution."""
        return self.grid.duration


class LatticeProbe(Probe):
    """Symbols 1/B apart under the Gaussian filter, whose ambiguity is a lattice of like lobes."""

    @abstractmethod
    def symbols(self) -> Complex:
        """s, at t = n/B for MN values of n from −⌊MN/2⌋."""

    @property
    def pulses(self) -> int:
        """How many evenly spaced symbols are not zero."""
        return self.grid.cells

    def sample(self, count: int) -> Complex:
        return shape(self.symbols(), count)

    def widest(self, window: Window) -> Window:
        return Window(self.grid.delay_period, self.grid.doppler_period / 2)
