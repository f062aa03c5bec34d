"""Telling static paths from moving ones under a chirp pair, so that only they are cancelled."""

from collections.abc import Callable

import numpy as np

from sdrradar.arrays import Complex, Samples
from sdrradar.processing.cfar import noise_power
from sdrradar.processing.clutter import Canceller
from sdrradar.processing.cuts import Cuts

_MOST_PATHS = 24
_LEAST_SNR = 10.0
_AGREEMENT = 0.3
_REACH_CELLS = 1.5


class StaticRidges:
    """To one chirp, a moving target looks like a static one at another delay.

    Cancelling every delay would therefore take half of each target away. A static path is one
    that peaks at the same delay, with the same gain, under an up-chirp and a down-chirp. Those
    are found strongest first, and only the taps round them are fitted.
    """

    def __init__(
        self, cuts: Cuts, canceller: Canceller, frame: Samples, oversampling: float
    ) -> None:
        self._cuts, self._canceller = cuts, canceller
        self._reach = round(_REACH_CELLS * oversampling)
        lags = cuts.region.lags

        def cuts_of(lag: int) -> Samples:
            return cuts(frame.take(np.subtract(cuts.span, lag), mode="wrap"), -cuts.span.start)

        # The cuts of a static path, at every lag before and after its own.
        self._responses = np.hstack([cuts_of(lags[-1])[:, :-1], cuts_of(lags[0])])

    def solver(self, samples: Samples, start: int) -> Callable[[Complex], Complex]:
        """A `solve` for the canceller, whose taps must be the lags of the cuts."""
        received = self._cuts(samples, start)
        chosen: set[int] = set()

        def solve(correlation: Complex) -> Complex:
            if not chosen:
                self._choose(received, correlation, chosen)
            return self._gains(correlation, chosen)

        return solve

    def _choose(self, received: Samples, correlation: Complex, chosen: set[int]) -> None:
        count, left = received.shape[1], received
        for _ in range(_MOST_PATHS):
            up, down = left[-2:]
            height = np.abs(up + down) / 2
            is_peak = (height > np.roll(height, 1)) & (height >= np.roll(height, -1))
            is_peak[list(chosen)] = False
            height *= is_peak & (np.abs(up - down) / 2 < _AGREEMENT * height)
            tap = int(height.argmax())
            if height[tap] ** 2 <= _LEAST_SNR * noise_power(left[-2:]):
                return
            chosen.update(range(max(tap - self._reach, 0), min(tap + self._reach + 1, count)))
            gains, left = self._gains(correlation, chosen), received.astype(complex)
            for tap in chosen:
                left -= gains[tap] * self._responses[:, count - 1 - tap :][:, :count]

    def _gains(self, correlation: Complex, chosen: set[int]) -> Complex:
        taps = np.array(sorted(chosen), int)
        apart = np.subtract.outer(taps, taps)
        gram = self._canceller.autocorrelation[np.abs(apart)]
        gains = np.zeros(len(correlation), complex)
        gains[taps] = np.linalg.solve(np.where(apart < 0, gram.conj(), gram), correlation[taps])
        return gains
