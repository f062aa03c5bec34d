"""From the matched filter's output, which the probe's lobe has blurred, to a delay line's taps."""

import numpy as np
from scipy import fft, linalg

from sdrradar.arrays import Complex, Samples
from sdrradar.channel_file import MAX_DELAYS
from sdrradar.errors import InputError
from sdrradar.sounding.sounder import Sounder, Sounding

_LOADING = 1e-3
"""Of the peak of the probe's spectrum. Where the spectrum is lower, the channel has not been
measured, and the taps fade out in place of amplifying noise. A Gaussian probe's echo then errs by
−38 dB, and the taps hold the band out to ±0.7B."""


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
        self._rounded = self._inverse.T.astype(np.complex64)

    def __call__(self, sounding: Sounding) -> Samples:
        """``[time, delay]``: the whole channel, static paths and all."""
        ends: Complex = sounding.static_ends @ self._inverse.T
        shares = np.arange(len(sounding.time_s))[:, None] / len(sounding.time_s)
        taps = sounding.moving @ self._rounded + (ends[0] + (ends[1] - ends[0]) * shares)
        return np.asarray(taps, np.complex64)
