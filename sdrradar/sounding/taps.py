"""From the matched filter's output, which the probe's lobe has blurred, to a delay line's taps."""

import numpy as np
from scipy import fft, linalg

from sdrradar.arrays import Samples
from sdrradar.channel_file import MAX_DELAYS
from sdrradar.errors import InputError
from sdrradar.sounding.sounder import Sounder, Sounding, between

_LOADING = 1e-3
"""Of the peak of the probe's spectrum. Where the spectrum is lower, the channel has not been
measured, and the taps fade out in place of amplifying noise. A Gaussian probe's echo then errs by
−38 dB, and the taps hold the band out to ±0.7B."""

_NEGLIGIBLE, _GROUP = 1e-6, 64
"""Of the inverse's largest element, which is about 1/`_LOADING`; and the taps fitted at once."""


class TapFit:
    """The least-squares taps g, for which Σₖ g[k]·x(t − τₖ) is what was received.

    The matched filter gives R·g, where R is the Toeplitz matrix of the probe's autocorrelation.
    """

    def __init__(self, sounder: Sounder) -> None:
        count = len(sounder.delay_s)
        if count > MAX_DELAYS:
            raise InputError(
                f"A channel can have {MAX_DELAYS:,} delays, and this window has {count:,}. "
                "Lower --max-range or --max-delay."
            )
        column = sounder.correlation[:count].copy()
        # The spectrum as these few lags resolve it: a repeating probe's own is a comb of lines.
        smoothed = column * (1 - np.arange(count) / count)
        column[0] += _LOADING * (2 * fft.fft(smoothed, 4 * count).real - 1).max()
        self._inverse = np.asarray(linalg.inv(linalg.toeplitz(column)))
        # The inverse dies away from its diagonal, so each group of taps reads only nearby lags.
        matters = np.abs(self._inverse) > _NEGLIGIBLE * np.abs(self._inverse).max()
        self._groups: list[tuple[slice, slice, Samples]] = []
        for first in range(0, count, _GROUP):
            taps = slice(first, first + _GROUP)
            read = np.flatnonzero(matters[taps].any(axis=0))
            lags = slice(read[0], read[-1] + 1)
            self._groups.append((taps, lags, self._inverse[taps, lags].astype(np.complex64)))

    def __call__(self, sounding: Sounding) -> Samples:
        """``[time, delay]``: the whole channel, static paths and all."""
        gain = between(sounding.static_ends @ self._inverse.T, len(sounding.time_s))
        for taps, lags, matrix in self._groups:
            gain[:, taps] += (matrix @ sounding.moving[:, lags].T).T
        return gain
