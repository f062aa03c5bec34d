"""What the stages are told of the probe, the window and the user's choices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdrradar.arrays import Indices, Mask, Real, Samples
from sdrradar.dd.ambiguity import energy
from sdrradar.dd.grid import Grid, Window
from sdrradar.dsp.jit import brief_kernel
from sdrradar.processing.echoes import Echoes
from sdrradar.processing.receiver import ReceiverModel
from sdrradar.units import delay_of

NOTCH_CELLS = 0.5
"""Nothing slower is reported once static paths are cancelled, as most of its echo went with
them."""

_WINDOW_SLACK_CELLS = 0.5
"""How far outside the window an estimate may fall, so that a target on its edge is kept."""

_HALF_WAVELENGTH = 0.51
"""With 2% for a spacing that was rounded. That confuses only angles beyond ±74°."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Search:
    """A search for echoes of one probe.

    Attributes:
        sent: x, one frame of the probe.
        coherent_time: The time in s whose inverse is the Doppler resolution.
        carrier: fc in Hz.
        speed: c in m/s.
        range_offset: In m, added to every range.
        pfa: Expected false detections in one resolution cell.
        hann: The received samples are tapered over each `coherent_time`.
        notched: Static paths are cancelled.
        fit: Peaks are refined by the joint fit.
        spacing: D/λ, from each antenna to the next. It is 0 for a single antenna.
    """

    grid: Grid
    window: Window
    sent: Samples
    coherent_time: float
    carrier: float
    speed: float
    range_offset: float
    pfa: float
    hann: bool
    notched: bool
    fit: bool
    receiver: ReceiverModel
    spacing: float = 0.0

    @property
    def has_grating_lobes(self) -> bool:
        """Whether two angles can give the same phases."""
        return self.spacing > _HALF_WAVELENGTH

    @cached_property
    def taper(self) -> Real:
        """The weight of each sample of a frame, scaled so that an echo keeps its gain."""
        count, sent = self.grid.frame_samples, self.sent
        if not self.hann:
            return np.ones(count, np.float32)
        root = np.sin(np.pi * np.arange(count) / self.grid.sample_rate / self.coherent_time)
        return np.asarray(root**2 * energy(sent) / max(energy(sent * root), 1e-30), np.float32)

    @cached_property
    def delays(self) -> Real:
        """The delay in s of each of the window's lags."""
        lags = np.array(self.window.region(self.grid).lags)
        return np.asarray(lags / self.grid.sample_rate + delay_of(self.range_offset, self.speed))

    @cached_property
    def dopplers(self) -> Real:
        """The Doppler in Hz of each of the window's bins."""
        return np.asarray(np.multiply(self.window.region(self.grid).bins, self.grid.bin_width))

    @cached_property
    def _share_before(self) -> Real:
        sums = np.cumsum(np.append(0, np.abs(self.sent) ** 2), dtype=float)
        shares: Real = sums / sums[-1]
        return shares

    def missing_share(self, holes: Indices, lags: Indices) -> Real:
        """For each lag, the share of an echo's energy that lies in ``holes[n, first or stop]``."""
        shares = np.zeros(len(lags))
        _add_shares(self._share_before, holes, lags, shares)
        return shares

    def cycles_a_sample(self, echoes: Echoes) -> Real:
        """Their Dopplers over fs."""
        return np.asarray(echoes["bin"] * self.grid.bin_width / self.grid.sample_rate)

    def is_reportable(self, echoes: Echoes) -> Mask:
        """Which echoes lie in the window, and outside the notch that cancelling clutter leaves."""
        grid, window = self.grid, self.window
        delay = echoes["lag"] / grid.oversampling
        doppler = np.abs(echoes["bin"]) * grid.bin_width * self.coherent_time
        inside: Mask = (
            (delay >= -_WINDOW_SLACK_CELLS)
            & (delay <= window.max_delay * grid.bandwidth + _WINDOW_SLACK_CELLS)
            & (doppler <= window.max_doppler * self.coherent_time + _WINDOW_SLACK_CELLS)
            & (doppler >= NOTCH_CELLS * self.notched)
        )
        return inside


@brief_kernel
def _add_shares(before: Real, holes: Indices, lags: Indices, out: Real) -> None:
    last = len(before) - 1
    for n in range(len(holes)):
        for k in range(len(lags)):
            first, stop = holes[n, 0] - lags[k], holes[n, 1] - lags[k]
            out[k] += before[min(max(stop, 0), last)] - before[min(max(first, 0), last)]
