"""The joint maximum-likelihood fit of a whole map, cluster by cluster."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from sdrradar.arrays import Samples
from sdrradar.dd.grid import Region
from sdrradar.dsp.tabulated import SINC_REACH
from sdrradar.processing.echoes import ECHO, Echoes
from sdrradar.processing.estimation.lobe import Lobe
from sdrradar.processing.estimation.model_order import OrderSelection
from sdrradar.processing.noise import NoiseFloor
from sdrradar.processing.receiver import Response

_LINK_CELLS = 3.5
"""Lobes further apart overlap by less than their sidelobes do."""

_MAX_CLUSTER = 10
"""Peaks fitted together, which leaves room under `model_order.MAX_ECHOES` for some to split."""

_MAX_VISITS = 2
"""A cluster that was cut short is fitted again once its neighbours are. A third pass moves
nothing."""

_CROWDED = 2e-4
"""Peaks a map sample at which their lobes begin to raise the median."""


@dataclass(eq=False)
class _Echo:
    """An echo in the course of the fit, with its place counted from the map's corner."""

    lag: float
    shift: float
    gain: complex
    background: float
    variances: tuple[float, float, float] = (0.0, 0.0, 0.0)
    visits: int = 0

    def errors(self, noise: float) -> list[float]:
        return [math.sqrt(abs(variance) * noise) for variance in self.variances]


class _SpatialHash:
    """Echoes in buckets, so that finding an echo's neighbours takes constant time."""

    def __init__(self, cell: tuple[float, float]) -> None:
        self._lags, self._bins = _LINK_CELLS * cell[0], _LINK_CELLS * cell[1]
        self._buckets: dict[tuple[int, int], list[_Echo]] = defaultdict(list)

    def bucket(self, echo: _Echo) -> list[_Echo]:
        return self._buckets[int(echo.lag / self._lags), int(echo.shift / self._bins)]

    def __iter__(self) -> Iterator[_Echo]:
        return (echo for bucket in self._buckets.values() for echo in bucket)

    def cluster(self, members: list[_Echo], most: int) -> list[_Echo]:
        """These echoes and those chained to them, nearest first."""
        members = list(members)
        for echo in members:
            row, column = int(echo.lag / self._lags), int(echo.shift / self._bins)
            for key in ((row + r, column + c) for r in (0, -1, 1) for c in (0, -1, 1)):
                for other in self._buckets.get(key, ()):
                    apart = (
                        (other.lag - echo.lag) / self._lags,
                        (other.shift - echo.shift) / self._bins,
                    )
                    if len(members) < most and other not in members and math.hypot(*apart) < 1:
                        members.append(other)
        return members


@dataclass(frozen=True)
class JointFit:
    """Turns peaks into echoes, of which there may be more or fewer, at a cost linear in both.

    Every peak is subtracted. Each cluster in turn is then put back, fitted and subtracted again.

    Attributes:
        model_error: See `OrderSelection`.
        migration: See `OrderSelection`.
    """

    lobe: Lobe
    region: Region
    model_error: float
    migration: float

    def __call__(
        self,
        cells: Samples,
        peaks: Echoes,
        noise: NoiseFloor,
        is_late: Callable[[], bool],
        response: Response | None = None,
        distortion: float = 0.0,
    ) -> tuple[Echoes, NoiseFloor] | None:
        """The echoes and a better estimate of the noise, or None if `is_late` comes true.

        Args:
            cells: The ``[doppler, delay]`` map of `region`, which is left holding the residual.
            response: See `OrderSelection`.
            distortion: See `Frame`. It stands in for the model error, if it is larger.
        """
        first_lag, first_bin = self.region.lags.start, self.region.bins.start
        neighbours = _SpatialHash(self.lobe.cell)
        # A lobe that the map's edge cuts off cannot be interpolated, so it stays a plain peak.
        is_cut = self.region.room(peaks["lag"], peaks["bin"]) < SINC_REACH
        cut, peaks = peaks[is_cut], peaks[~is_cut]
        waiting = deque(
            _Echo(lag - first_lag, shift - first_bin, gain, background)
            for lag, shift, gain, background in peaks[["lag", "bin", "gain", "background"]].tolist()
        )
        fit = OrderSelection(
            cells,
            first_bin,
            self.lobe,
            noise.power,
            max(self.model_error, distortion**2),
            self.migration,
            response,
        )
        _add(fit, list(waiting), -1)
        fit.add(np.stack([cut["lag"] - first_lag, cut["bin"] - first_bin], axis=1), -cut["gain"])
        for echo in waiting:
            neighbours.bucket(echo).append(echo)
        while waiting:
            if is_late():
                return None
            echo = waiting.popleft()
            if echo in neighbours.bucket(echo):
                waiting.extend(
                    self._refit(neighbours, fit, neighbours.cluster([echo], _MAX_CLUSTER))
                )
        if len(peaks) > _CROWDED * self.region.size and len(cells) > 1:
            noise = NoiseFloor.of(cells)
        power = noise.power
        rows = [
            (e.lag + first_lag, e.shift + first_bin, e.gain, *e.errors(power), e.background, False)
            for e in neighbours
        ]
        return np.append(np.array(rows, ECHO), cut), noise

    def _refit(
        self, neighbours: _SpatialHash, fit: OrderSelection, members: list[_Echo]
    ) -> list[_Echo]:
        """Replace a cluster by its best fit, and return those of its echoes that need another."""
        _add(fit, members, 1)
        for member in members:
            neighbours.bucket(member).remove(member)
        background = max(member.background for member in members)
        visits = min(member.visits for member in members) + 1
        solution = fit(np.array([(each.lag, each.shift) for each in members]), background)
        fitted = [
            _Echo(lag, shift, gain, background, variances, visits)
            for (lag, shift), gain, variances in zip(
                solution.places.tolist(),
                solution.gains.tolist(),
                solution.variances.tolist(),
                strict=True,
            )
        ]
        has_outsiders = len(neighbours.cluster(fitted, len(fitted) + 1)) > len(fitted)
        for echo in fitted:
            neighbours.bucket(echo).append(echo)
        return fitted if has_outsiders and visits < _MAX_VISITS else []


def _add(fit: OrderSelection, echoes: list[_Echo], sign: int) -> None:
    places = np.array([(echo.lag, echo.shift) for echo in echoes]).reshape(-1, 2)
    fit.add(places, np.array([sign * echo.gain for echo in echoes], complex))
