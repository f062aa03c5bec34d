"""The user's own transmission."""

import numpy as np

from sdrradar.arrays import Complex, Samples
from sdrradar.dd.grid import Grid, Region, Window
from sdrradar.errors import InputError
from sdrradar.probes.probe import Probe
from sdrradar.processing.correlation.circular import CircularCorrelator
from sdrradar.processing.correlation.correlator import Correlator
from sdrradar.units import format_quantity


class PeriodicReference(Probe):
    """One pulse or period of anything, repeated every τp, with zeros filling the period."""

    name = "reference"

    def __init__(self, grid: Grid, pulse: Samples) -> None:
        if len(pulse) > grid.period_samples:
            length = format_quantity(len(pulse) / grid.sample_rate, "s", 9)
            raise InputError(
                f"The reference lasts {length}, which is longer than --delay-period. "
                "Lengthen the period or leave it out, and check --sample-rate."
            )
        if not np.isfinite(pulse).all() or not pulse.any():
            raise InputError("The reference is all zeros, or holds NaN or Inf. Check its samples.")
        super().__init__(grid)
        self.pulse = pulse

    def sample(self, count: int) -> Complex:
        period = np.pad(self.pulse.astype(complex), (0, self.grid.period_samples - len(self.pulse)))
        frame = np.tile(period, self.grid.periods)
        if count == len(frame):
            return frame
        spectrum, half = np.fft.fft(frame), (len(frame) + 1) // 2
        return np.fft.ifft(np.insert(spectrum, half, np.zeros(count - len(frame))))

    @property
    def settings(self) -> dict[str, object]:
        return super().settings | {"waveform": None}

    @property
    def period(self) -> int:
        return self.grid.period_samples

    def widest(self, window: Window) -> Window:
        """Only delay is bound to alias. Dopplers past ±νp/2 differ in their phase along a pulse."""
        return Window(self.grid.delay_period, self.grid.sample_rate / 2)

    def region(self, window: Window) -> Region:
        """One pulse's ambiguity may be a ridge, whose highest point would wander into a margin."""
        region = super().region(window)
        return (
            region if self.grid.periods > 1 else Region(region.lags, window.region(self.grid).bins)
        )


class SinglePeriod(PeriodicReference):
    """The same where the samples hold just one period, so that they hold all of each echo."""

    def correlator(self, region: Region) -> Correlator:
        return CircularCorrelator(self.frame, region)


def occupied_band(samples: Complex, share: float = 0.99) -> tuple[float, float]:
    """The edges, in cycles a sample, of the band that leaves out (1 − share)/2 of the energy on
    each side."""
    # Even a pulse of a few samples gets its band to 0.4% of fs.
    power = (
        np.abs(np.fft.fftshift(np.fft.fft(samples.astype(complex), max(len(samples), 256)))) ** 2
    )
    bins = np.searchsorted(np.cumsum(power) / power.sum(), [(1 - share) / 2, (1 + share) / 2])
    low, high = (bins - len(power) // 2 + [-0.5, 0.5]) / len(power)
    return float(low), float(high)


def occupied_bandwidth(samples: Complex, sample_rate: float, share: float = 0.99) -> float:
    """Its width in Hz."""
    low, high = occupied_band(samples, share)
    return float(f"{(high - low) * sample_rate:.12g}")
