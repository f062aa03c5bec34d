"""The joint maximum-likelihood fit of a whole map, cluster by cluster."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sdrradar.arrays import Complex, Real, Samples
from sdrradar.dd.grid import Region
from sdrradar.dsp.tabulated import SINC_REACH
from sdrradar.processing.echoes import Echoes, gains_of, new_echoes, set_gains
from sdrradar.processing.estimation.acceleration import Patch
from sdrradar.processing.estimation.likelihood import Solution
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


_SWEEP_COST = 0.8
"""Of an echo's. A sweep is one parameter where an echo is four, yet two close echoes must not be
taken for one that accelerates."""

_LEAST_KEPT = 0.5
"""A lone peak with less than this share of its background, once stronger echoes are subtracted, was
their sidelobe."""


@dataclass(eq=False)
class _Echo:
    """An echo in the course of the fit, with its place counted from the map's corner.

    Attributes:
        gains: ``[channel]``.
        power: The map's own, at that place.
    """

    lag: float
    shift: float
    gains: Complex
    background: float
    variances: tuple[float, float, float] = (0.0, 0.0, 0.0)
    power: float = math.inf
    sweep: float = 0.0
    visits: int = 0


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
        limit: Callable[[Echoes], Real] | None = None,
    ) -> tuple[Echoes, NoiseFloor] | None:
        """The echoes and a better estimate of the noise, or None if `is_late` comes true.

        Args:
            cells: The ``[channel, doppler, delay]`` maps of `region`, which are left holding the
                residual.
            response: See `OrderSelection`.
            distortion: See `Frame`. It stands in for the model error, if it is larger.
            limit: An amplitude that both an echo and the map at its place must exceed. Echoes
                with large and opposite gains can otherwise fit a weak residue.
        """
        corner = np.array([self.region.lags.start, self.region.bins.start])
        places = np.stack([peaks["lag"], peaks["bin"]], axis=1) - corner
        gains = gains_of(peaks, len(cells))
        error = max(self.model_error, distortion**2)
        lines = cells.transpose(0, 2, 1)
        fit = OrderSelection(
            lines, int(corner[1]), self.lobe, noise.power, error, self.migration, response
        )
        fit.add(places, -gains)
        # A lobe that the map's edge cuts off cannot be interpolated, so it stays a plain peak.
        is_cut = self.region.room(peaks["lag"], peaks["bin"]) < SINC_REACH
        waiting = deque(
            _Echo(float(places[n, 0]), float(places[n, 1]), gains[n], float(peaks["background"][n]))
            for n in np.flatnonzero(~is_cut)
        )
        neighbours, accelerating = _SpatialHash(self.lobe.cell), list[_Echo]()
        for echo in waiting:
            neighbours.bucket(echo).append(echo)
        while waiting:
            if is_late():
                return None
            echo = waiting.popleft()
            if echo not in neighbours.bucket(echo):
                continue
            members = neighbours.cluster([echo], _MAX_CLUSTER)
            for member in members:
                neighbours.bucket(member).remove(member)
            fitted = _refit(fit, members)
            if fitted and fitted[0].sweep:
                accelerating += fitted
                continue
            has_outsiders = len(neighbours.cluster(fitted, len(fitted) + 1)) > len(fitted)
            for echo in fitted:
                neighbours.bucket(echo).append(echo)
            waiting.extend(each for each in fitted if has_outsiders and each.visits < _MAX_VISITS)
        if len(peaks) > _CROWDED * self.region.size and len(self.region.bins) > 1:
            noise = NoiseFloor.of(cells[0])
        found = [*neighbours, *accelerating]
        echoes = _as_echoes(found, corner, len(cells), noise.power)
        if limit:
            heights = np.minimum(np.sqrt([each.power for each in found]), np.abs(echoes["gain"]))
            echoes = echoes[heights > limit(echoes)]
        return np.append(echoes, peaks[is_cut]) if is_cut.any() else echoes, noise


def _refit(fit: OrderSelection, members: list[_Echo]) -> list[_Echo]:
    """Put a cluster back into the maps, and subtract its best fit."""
    places = np.array([(each.lag, each.shift) for each in members])
    fit.add(places, np.array([each.gains for each in members]))
    background = max(member.background for member in members)
    (best, is_plain), sweep = fit(places, background), 0.0
    if best.score < _LEAST_KEPT * background:
        return []
    can_sweep = not is_plain and fit.lines.shape[2] > 1
    if can_sweep and (focused := _subtract_accelerating(fit, best, background)):
        best, sweep = focused
    else:
        fit.add(best.places, -best.gains)
    visits = min(member.visits for member in members) + 1
    rows = zip(best.places.tolist(), best.gains, best.variances.tolist(), best.powers, strict=True)
    return [
        _Echo(lag, shift, gains, background, variances, power, sweep, visits)
        for (lag, shift), gains, variances, power in rows
    ]


def _subtract_accelerating(
    fit: OrderSelection, plain: Solution, background: float
) -> tuple[Solution, float] | None:
    """Fit and subtract a cluster with one sweep for all its echoes, if that beats the plain fit."""
    cost, lag = fit.cost(plain, background), plain.places[plain.powers.argmax(), 0]
    patch = Patch.round(fit.lines, plain.places, fit.lobe.cell[0])
    sweep, shift, gained = patch.best_sweep(lag)
    if gained < _SWEEP_COST * cost:
        return None
    focused = replace(
        fit, lines=patch.focused(sweep), first_bin=fit.first_bin + int(patch.corner[1])
    )
    # It starts from the focused peak, and from the echoes at other delays, which did not make it.
    others = plain.places[np.abs(plain.places[:, 0] - lag) > fit.lobe.cell[0] / 2]
    best, _ = focused(np.vstack([(lag, shift), others]) - patch.corner, background)
    count, before = len(best.places), len(plain.places)
    # Limbs share no acceleration, and focusing them would only rearrange their many echoes.
    is_focused = 2 * count <= before + 1
    if not is_focused or best.score - plain.score < cost * (count + _SWEEP_COST - before):
        return None
    focused.add(best.places, -best.gains)
    patch.write_back(focused.lines, sweep)
    return replace(best, places=best.places + patch.corner), sweep


def _as_echoes(found: list[_Echo], corner: Real, channels: int, noise: float) -> Echoes:
    rows = np.array([(e.lag, e.shift, e.background, e.sweep, *e.variances) for e in found])
    rows, echoes = rows.reshape(-1, 7), new_echoes(len(found))
    echoes["lag"], echoes["bin"] = (rows[:, :2] + corner).T
    echoes["background"], echoes["sweep"] = rows[:, 2:4].T
    errors = np.sqrt(np.abs(rows[:, 4:]) * noise)
    echoes["lag_error"], echoes["bin_error"], echoes["gain_error"] = errors.T
    set_gains(echoes, np.array([each.gains for each in found]).reshape(-1, channels))
    return echoes
