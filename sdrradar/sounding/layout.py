"""Which part of a plan's map is sounded, and its transform from Doppler back to time."""

import math

import numpy as np
from scipy import fft

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dd.grid import DOPPLER_OVERSAMPLING, Region
from sdrradar.dsp.fft import fast_length
from sdrradar.errors import InputError
from sdrradar.planning.plan import Plan

_ROWS_A_CYCLE = 3
"""Of the window's highest Doppler. At two, an interpolator would have no transition band."""

_LEAST_ROW_RATE = 100.0
"""In Hz, so that a spectrogram can have 50 columns a second however narrow the window."""

_LEAST_PERIODS = 4
"""With fewer in a frame, the window is no wider than the spectrum of the frame's own envelope."""

_LEAST_WEIGHT = 0.01
"""Of the mean. Gain is not known where the probe is weaker than this, which is a fifth of its power
at the end of a Gaussian frame."""

_MARGIN_LAGS, _MARGIN_CELLS, _MARGIN_BINS = 6, 2, 12
"""What is sounded beyond the window, where the map has it. An echo on the window's edge needs two
cells for its lobe, six lags for its taps if it is between samples, and bins for its envelope."""


class Layout:
    """The lags, bins and times of a sounding.

    By Eq. (5), a lag's column of the map is the spectrum of P(t − τ)·g(t) over one frame. P is the
    probe's power against time, and g is the matched filter's output for that delay τ. The map has
    two bins a cell, so its inverse transform lasts two frames: the frame, and what the Doppler
    window's filter spreads into its neighbours.

    Attributes:
        region: That of the whole map which the chain computes.
        used: The part that is sounded.
        rows: The instants in one frame, evenly spaced from its first sample.
        lead: The rows of `to_time` that come before the frame's first.
        weights: `weights_under` a g of 1.
        delay_s: The delay of each lag.
    """

    def __init__(self, plan: Plan) -> None:
        _check(plan)
        grid, probe = plan.grid, plan.probe
        self.region, window = probe.region(plan.window), plan.window.region(grid)
        self.used, flat_bins = _used(plan, self.region)
        lags, bins = np.array(self.used.lags), np.array(self.used.bins)
        self.rows = fast_length(
            max(
                _ROWS_A_CYCLE * flat_bins / DOPPLER_OVERSAMPLING,
                len(bins) / DOPPLER_OVERSAMPLING,
                _LEAST_ROW_RATE * grid.duration,
            )
        )
        self.lead = round(self.rows * (1 - window.lags[-1] / grid.frame_samples) / 2)
        self.delay_s: Real = plan.search.delays[0] + lags / grid.sample_rate

        roll_off = np.maximum(np.abs(bins) - flat_bins, 0) / (np.abs(bins).max() + 1 - flat_bins)
        passed = np.cos(np.pi / 2 * np.maximum(2 * roll_off - 1, 0)) ** 2
        # The map's time runs from the frame's middle, on the transmitter's clock.
        frames = 0.5 + self.lead / self.rows + lags / grid.frame_samples
        turns = np.outer(frames, bins) / DOPPLER_OVERSAMPLING
        self._factors = (passed * np.exp(-2j * np.pi * turns)).astype(np.complex64)

        # A recorded reference has another envelope in each frame, and is flat on average.
        power = np.abs(probe.frame) ** 2 if probe.period else np.ones(grid.frame_samples)
        self._shares = np.asarray(power / power.sum(dtype=float), np.float32)
        self.weights = self.weights_under(1.0)
        self._envelopes: dict[tuple[int, ...], Real] = {}

    def weights_under(self, gain: Real | float) -> Real:
        """``[2·rows, lag]``: `to_time` of a map whose g is this gain of each sent sample."""
        bins, length = np.array(self.used.bins), DOPPLER_OVERSAMPLING * len(self._shares)
        spectrum = fft.fft(self._shares.astype(float) * gain, length)[bins]
        spectrum *= np.exp(1j * np.pi * bins / DOPPLER_OVERSAMPLING)
        return self.transformed(spectrum[:, None]).real.copy(order="K")

    def functionals(self, sums: Real | Complex) -> Complex:
        """``[sum, bin]``: applied to the used bins of a map, they give sums of g over the frame.

        Args:
            sums: ``[sum, row]``: the weight of each row of the frame.
        """
        own, zero = self.overlap(0)[1], -self.used.lags.start
        padded = np.zeros((len(sums), 2 * self.rows), complex)
        padded[:, own] = sums / np.maximum(self.weights[own, zero], _LEAST_WEIGHT)
        return np.asarray(self.rows * fft.ifft(padded)[:, self.used.bins] * self._factors[zero])

    def to_time(self, cells: Samples) -> Samples:
        """``[2·rows, lag]``: P(t − τ)·g(t) over the mean of P, from a map of the whole `region`."""
        return self.transformed(cells[self.region.index_of(self.used)])

    def transformed(self, cells: Complex) -> Samples:
        """As `to_time`, from the `used` part. A single column stands for every lag."""
        spectra = np.zeros((len(self._factors), 2 * self.rows), np.complex64)
        weighted, below = cells.T * self._factors, -self.used.bins.start
        spectra[:, -below:], spectra[:, : len(self.used.bins) - below] = np.hsplit(
            weighted, [below]
        )
        spectra *= self.rows
        series: Samples = fft.ifft(spectra, overwrite_x=True).T
        return series

    def overlap(self, neighbour: int) -> tuple[slice, slice]:
        """The rows of a frame, and of `to_time` of the frame so many later, that coincide."""
        first = neighbour * self.rows - self.lead
        own = slice(max(first, 0), min(first + 2 * self.rows, self.rows))
        return own, slice(own.start - first, own.stop - first)

    def envelope(self, neighbours: tuple[int, ...]) -> Real:
        """``[row, lag]``: the sum of these frames' `weights` over the rows of frame 0."""
        if neighbours not in self._envelopes:
            total = np.zeros_like(self.weights[: self.rows], order="F")
            for neighbour in neighbours:
                own, theirs = self.overlap(neighbour)
                total[own] += self.weights[theirs]
            self._envelopes[neighbours] = np.maximum(total, _LEAST_WEIGHT)
        return self._envelopes[neighbours]


def _check(plan: Plan) -> None:
    grid, probe = plan.grid, plan.probe
    if probe.coherent_intervals > 1:
        raise InputError(
            f"A {probe.name} cannot give gain against time: within one chirp, a Doppler shift "
            "looks like a delay. Use a pulsone, a spread-pulsone or a chirp-train."
        )
    if plan.search.hann:
        raise InputError(
            "--taper hann erases the ends of each frame, so gain against time is not known there. "
            "Use --taper none."
        )
    if _repeats_in_frame(plan) and grid.periods < _LEAST_PERIODS:
        raise InputError(
            f"Gain against time needs {_LEAST_PERIODS} periods in a frame, and this has "
            f"{grid.periods}. Raise --duration."
        )
    if plan.window.max_delay > grid.duration / 2:
        raise InputError(
            "Gain against time needs delays of under half a frame. "
            "Raise --duration, or lower --max-delay."
        )


def _repeats_in_frame(plan: Plan) -> bool:
    return plan.probe.period == plan.grid.period_samples


def _used(plan: Plan, region: Region) -> tuple[Region, int]:
    """The window with margins that hold no alias of it, and the last bin of the window itself."""
    grid, window = plan.grid, plan.window.region(plan.grid)
    widest = plan.probe.widest(plan.window)
    most_doppler = grid.doppler_period / 2 if _repeats_in_frame(plan) else widest.max_doppler
    most_bin = math.floor(most_doppler / grid.bin_width + 1e-6)
    flat = min(-window.bins.start, most_bin)
    reach = min(flat + _MARGIN_BINS, most_bin, -region.bins.start)
    margin = min(_MARGIN_LAGS + math.ceil(_MARGIN_CELLS * grid.oversampling), -region.lags.start)
    most_lags = round(widest.max_delay * grid.sample_rate)
    before = min(margin, most_lags // 4)
    stop = min(window.lags.stop + margin, most_lags - before, region.lags.stop)
    # At exactly half a Doppler period, the two ends are the same bin.
    is_whole_period = 2 * reach == DOPPLER_OVERSAMPLING * grid.periods
    bins = range(-reach, min(reach + (not is_whole_period), region.bins.stop))
    return Region(range(-before, stop), bins), flat
