"""Telling static paths from moving ones under a chirp pair, so that only they are cancelled."""

import numpy as np

from sdrradar.arrays import Complex, Samples
from sdrradar.processing.clutter.canceller import CancelStatic
from sdrradar.processing.clutter.static_fit import Solver
from sdrradar.processing.noise import NoiseFloor
from sdrradar.processing.ridges.profiles import RangeProfiles
from sdrradar.processing.search import Search

_MOST_PATHS = 24
"""Bounds the time, as each path solves for all the taps again."""

_LEAST_SNR = 10.0
"""Of a path in one profile. Noise in the mean of two profiles passes it once in 10⁸ lags."""

_AGREEMENT = 0.3
"""Half the difference of a static path's two gains, over their mean. It allows the difference that
noise makes at `_LEAST_SNR`, and no target faster than 0.1 Doppler cell."""

_REACH_CELLS = 1.5
"""The taps on each side of a path, which interpolate its fractional delay."""


class CancelStaticRidges(CancelStatic):
    """To one chirp, a moving target looks like a static one at another delay.

    Cancelling every delay would therefore take half of each target away. A static path is one
    that peaks at the same delay, with the same gain, under an up-chirp and a down-chirp. Those
    are found by orthogonal matching pursuit, and only the taps round them are fitted.
    """

    def __init__(self, search: Search, profiles: RangeProfiles, span: range) -> None:
        lags = profiles.region.lags
        super().__init__(search.sent, lags, span)
        self._profiles = profiles
        self._reach = round(_REACH_CELLS * search.grid.oversampling)

        def response(lag: int) -> Samples:
            echo = search.sent.take(np.subtract(profiles.span, lag), mode="wrap")
            return profiles(echo, -profiles.span.start)

        # The profiles of a static path, at every lag before and after its own.
        self._responses = np.hstack([response(lags[-1])[:, :-1], response(lags[0])])

    def _solver(self, samples: Samples, cancelled: Samples | None) -> Solver:
        whole = samples if cancelled is None else samples + cancelled
        received = self._profiles(whole, -self.span.start)
        chosen: set[int] = set()

        def solve(correlation: Complex) -> Complex:
            if not chosen:
                whole_correlation = correlation if cancelled is None else self._fit.correlate(whole)
                self._choose(received, whole_correlation, chosen)
            return self._gains(correlation, chosen)

        return solve

    def _choose(self, received: Samples, correlation: Complex, chosen: set[int]) -> None:
        """Add the taps round each static path in the ``[chirp, lag]`` profiles, strongest first."""
        count, left = received.shape[1], received
        for _ in range(_MOST_PATHS):
            up, down = left[-2:]
            height = np.abs(up + down) / 2
            is_peak = (height > np.roll(height, 1)) & (height >= np.roll(height, -1))
            is_peak[list(chosen)] = False
            height *= is_peak & (np.abs(up - down) / 2 < _AGREEMENT * height)
            tap = int(height.argmax())
            if height[tap] ** 2 <= _LEAST_SNR * NoiseFloor.of(left[-2:]).power:
                return
            chosen.update(range(max(tap - self._reach, 0), min(tap + self._reach + 1, count)))
            gains, left = self._gains(correlation, chosen), received.astype(complex)
            for tap in chosen:
                left -= gains[tap] * self._responses[:, count - 1 - tap :][:, :count]

    def _gains(self, correlation: Complex, chosen: set[int]) -> Complex:
        """The least-squares gains of the chosen taps, with zeros for the rest."""
        taps = np.array(sorted(chosen), int)
        apart = np.subtract.outer(taps, taps)
        gram = self._fit.autocorrelation[np.abs(apart)]
        gains = np.zeros(len(correlation), complex)
        gains[taps] = np.linalg.solve(np.where(apart < 0, gram.conj(), gram), correlation[taps])
        return gains
