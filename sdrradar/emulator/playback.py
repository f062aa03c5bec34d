"""Playing a channel from a file: y(t) = Σₖ gain[t, k]·x(t − τₖ).

The file's delays are spread over whole lags by a windowed sinc, and its rows are interpolated to
knots, between which each gain is a straight line. That gives y on the transmitter's clock, from
which it is taken to the receiver's like any other path.
"""

import math

import numpy as np
from scipy import sparse

from sdrradar.arrays import Complex, Indices, Real, Samples
from sdrradar.channel_file import MeasuredChannel
from sdrradar.dsp.jit import kernel
from sdrradar.dsp.resample import REACH, add_shifted, chunk_for
from sdrradar.emulator.echoes import Clock
from sdrradar.emulator.sources import Source
from sdrradar.emulator.tables.recorded import ChannelFile
from sdrradar.errors import InputError

MAX_SPREAD = 2**22
"""Samples from the first delay to the last, all of which are fetched for each block."""

_SINC_REACH, _KAISER_BETA = 24, 6.0
"""A delay between samples then errs by −60 dB out to ±0.46·fs."""

_ON_GRID = 1e-4
"""In samples. A delay that is this near to a whole lag errs by under −70 dB if it is put there."""

_KNOTS_A_ROW, _LONGEST_SPACING = 10, 256
"""Straight lines then err by −48 dB at a third of the rows' rate."""

_STENCILS = (16, 12, 8, 6, 4)
"""The rows that a polynomial may pass through. Sixteen err by −30 dB at a third of their rate, and
by −55 dB at a quarter."""

_MOST_OVERSHOOT = 2.0
"""The Lebesgue constant, which is 1.7 for sixteen even rows. Near a gap or an end, or where rows
are very uneven, a long polynomial passes this, and a shorter one is used."""

_AT_ONCE = 2**19
"""Knots times lags that are worked out together."""

_FETCH = 256
"""The samples that a `Source` gives after each position."""


class Playback:
    """The paths of a file, at antennas in a line.

    Args:
        origin: The scene's time at a run's first sample, in s.
        gains: ``[antenna]``: a further gain for each.
    """

    def __init__(
        self, source: Source, table: ChannelFile, clock: Clock, origin: float, gains: Complex
    ) -> None:
        self._source, self._clock, self._loops = source, clock, table.loop
        self._channel = channel = MeasuredChannel.load(table.file)
        self._gains = (gains * 10 ** (table.gain_db / 20)).astype(np.complex64)
        times, delays = channel.time_s, channel.delay_s + table.delay_s + clock.latency
        start = float(np.clip(0, times[0], times[-1])) if table.start_s is None else table.start_s
        # Counting from the first row keeps the precision of times that are since 1970.
        self._times, self._start = times - times[0], start - times[0] + clock.start - origin
        self._lags, self._spread = _onto_lags(delays * clock.rate)
        steps = np.diff(times) if len(times) > 1 else np.ones(1)
        self._period = self._times[-1] + float(np.median(steps))
        spacing = np.quantile(steps, 0.1) * clock.rate / _KNOTS_A_ROW
        self._spacing = int(np.clip(spacing, 1, _LONGEST_SPACING))

    def add(self, first: int, out: Samples) -> None:
        """Add to ``[antenna, sample]``, from sample number `first` on."""
        clock, chunk = self._clock, chunk_for(self._clock.stretch - 1)
        half = (chunk - 1) / 2
        middles = first + half + np.arange(0, out.shape[1], chunk)
        positions = middles * clock.stretch - half
        knots = range(
            (math.floor(positions[0]) - REACH) // self._spacing,
            (math.ceil(positions[-1]) + chunk + REACH) // self._spacing + 1,
        )
        step = 2 * math.pi * clock.offset * clock.stretch / clock.rate
        phasors = np.exp(1j * (2 * math.pi * clock.offset * clock.time(middles) - step * half))
        played, positions = self._played(knots), positions - knots.start * self._spacing
        for gain, samples in zip(self._gains, out, strict=True):
            add_shifted(played, positions, gain * phasors, step, chunk, samples)

    def _played(self, knots: range) -> Samples:
        """The samples that follow each of these knots, on the transmitter's clock."""
        spacing, lags = self._spacing, self._lags
        wanted = np.arange(knots.start * spacing - lags[-1], knots.stop * spacing - lags[0], _FETCH)
        samples, places = self._source.around(wanted.astype(float))
        sent = samples[np.add.outer(np.rint(places).astype(int), np.arange(_FETCH)).ravel()]
        planes = np.stack([sent.real, sent.imag])
        played: Samples = np.empty(len(knots) * spacing, np.complex64)
        count = max(_AT_ONCE // max(len(lags), len(self._channel.delay_s), _STENCILS[0] ** 2), 1)
        for done in range(0, len(knots), count):
            numbers = knots.start + np.arange(done, min(done + count, len(knots)) + 1)
            taps = self._taps_at(self._start + numbers * spacing / self._clock.rate)
            starts = lags[-1] - lags + done * spacing
            _convolve(planes, starts, taps, spacing, played[done * spacing :])
        return played

    def _taps_at(self, times: Real) -> Samples:
        """``[time, lag]``."""
        times = np.clip(times % self._period if self._loops else times, 0, self._times[-1])
        rows, weights = interpolation(self._times, times)
        gain = np.asarray(self._channel.rows(rows), np.complex64)
        return np.ascontiguousarray(weights @ (gain @ self._spread), np.complex64)


def _onto_lags(delays: Real) -> tuple[Indices, sparse.csr_array]:
    """The whole lags that these delays in samples reach, and ``[delay, lag]``: their shares."""
    if np.ptp(delays) > MAX_SPREAD:
        raise InputError(
            f"The channel's delays span {np.ptp(delays):.3g} samples, and at most {MAX_SPREAD:,} "
            "can be played. Check that delay_s is in seconds."
        )
    nearest = np.rint(delays).astype(int)[:, None]
    lags = nearest + np.arange(-_SINC_REACH, _SINC_REACH + 1)
    apart = lags - delays[:, None]
    window = np.i0(_KAISER_BETA * np.sqrt(1 - (apart / (_SINC_REACH + 1)) ** 2))
    shares = np.sinc(apart) * window / np.i0(_KAISER_BETA)
    shares = np.where(np.abs(nearest - delays[:, None]) < _ON_GRID, lags == nearest, shares)
    reached, columns = np.unique(lags[shares != 0], return_inverse=True)
    entries = shares[shares != 0].astype(np.float32), (np.nonzero(shares)[0], columns)
    return reached, sparse.csr_array(entries, (len(delays), len(reached)))


def interpolation(known: Real, times: Real) -> tuple[Indices, sparse.csr_array]:
    """The rows that give values at `times`, and ``[time, row]``: their weights.

    Each interval between two `known` times has its own polynomial through the nearest rows.
    """
    after = np.searchsorted(known, times, "right").clip(1, max(len(known) - 1, 1))
    intervals, which = np.unique(after - 1, return_inverse=True)
    is_open = np.ones(len(intervals), bool)
    weights, rows = np.zeros((len(times), _STENCILS[0])), np.zeros((len(times), _STENCILS[0]), int)
    rows += intervals[which, None]
    for size in (*(each for each in _STENCILS if each <= len(known)), min(len(known), 2)):
        firsts = (intervals + 1 - size // 2).clip(0, len(known) - size)
        stencils = np.add.outer(firsts, np.arange(size))
        starts = known[intervals]
        widths = known.take(intervals + 1, mode="clip") - starts if size > 1 else np.ones(1)
        nodes = (known[stencils] - starts[:, None]) / widths[:, None]
        apart = nodes[:, :, None] - nodes[:, None, :] + np.eye(size)
        with np.errstate(all="ignore"):  # Very uneven rows overflow, and are not used.
            scales = 1 / apart.prod(axis=2)
            fits = np.abs(_lagrange(0.5 - nodes, scales)).sum(axis=1) <= _MOST_OVERSHOOT
        chosen = (is_open & fits)[which]
        own = which[chosen]
        places = (times[chosen] - starts[own]) / widths[own]
        weights[chosen, :size] = _lagrange(places[:, None] - nodes[own], scales[own])
        rows[chosen, :size] = stencils[own]
        is_open &= ~fits
        if not is_open.any():
            break
    used, columns = np.unique(rows, return_inverse=True)
    ends = np.arange(0, rows.size + 1, _STENCILS[0])
    return used, sparse.csr_array((weights.ravel(), columns.ravel(), ends), (len(times), len(used)))


def _lagrange(offsets: Real, scales: Real) -> Real:
    """The barycentric formula, for a point at these offsets from each node."""
    terms = scales / np.where(offsets == 0, 1e-100, offsets)
    return np.asarray(terms / terms.sum(axis=1, keepdims=True))


@kernel
def _convolve(planes: Real, starts: Indices, taps: Samples, spacing: int, out: Samples) -> None:
    """out[i] = Σₖ g[i, k]·x[starts[k] + i], where g runs straight between the rows of `taps`.

    Args:
        planes: x, as ``[I or Q, sample]``.
    """
    ramp = (np.arange(spacing) / spacing).astype(np.float32)
    real, imag = np.empty(spacing, np.float32), np.empty(spacing, np.float32)
    for knot in range(len(taps) - 1):
        real[:], imag[:] = 0, 0
        for k in range(len(starts)):
            gain, growth = taps[knot, k], taps[knot + 1, k] - taps[knot, k]
            first = np.uint64(starts[k] + knot * spacing)
            for i in range(spacing):
                x, y = planes[0, first + np.uint64(i)], planes[1, first + np.uint64(i)]
                a, b = gain.real + growth.real * ramp[i], gain.imag + growth.imag * ramp[i]
                real[i] += a * x - b * y
                imag[i] += a * y + b * x
        for i in range(spacing):
            out[knot * spacing + i] = complex(real[i], imag[i])
