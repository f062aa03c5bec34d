"""Long up- and down-chirps, whose ambiguities are ridges that cross at targets."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sdrradar.arrays import Complex, Real
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import Grid, Window
from sdrradar.errors import InputError
from sdrradar.probes.probe import Probe

_MIN_CELLS = 64


@dataclass(frozen=True)
class Chirplet:
    """The chirp exp(jπat²) under the Gaussian filter, which makes it exp(−ct²).

    Attributes:
        slope: a in Hz/s.
        duration: Tc in s, which takes the place of T in the filter.
        bandwidth: B in Hz.
    """

    slope: float
    duration: float
    bandwidth: float

    @property
    def exponent(self) -> complex:
        """c = p·αB²/(p + αB²), where p = π²/(βTc²) − jπa."""
        enveloped = complex(math.pi**2 / (ALPHA * self.duration**2), -math.pi * self.slope)
        filtered = ALPHA * self.bandwidth**2
        return enveloped * filtered / (enveloped + filtered)

    @property
    def ridge_slope(self) -> float:
        """ν/τ along the ridge of the ambiguity, in Hz/s. It tends to a as BT grows."""
        return -self.exponent.imag / math.pi

    def ambiguity(self, delay: ArrayLike, doppler: ArrayLike) -> Real:
        """|A(τ,ν)| of the uncut chirplet: exp(−Re(c)·τ²/2 − (πν + Im(c)·τ)²/(2·Re(c)))."""
        c, delay = self.exponent, np.asarray(delay, float)
        off_ridge = np.pi * np.asarray(doppler, float) + c.imag * delay
        magnitude: Real = np.exp(-c.real * delay**2 / 2 - off_ridge**2 / (2 * c.real))
        return magnitude


class ChirpPairs(Probe):
    """Equal segments of the frame, alternately up and down.

    One pair has slopes ±2B/T. Two pairs have ±2B/T and then ±4B/T.
    """

    def __init__(self, grid: Grid, pairs: int) -> None:
        if grid.cells < _MIN_CELLS:
            raise InputError(
                f"Chirp pairs need BT of at least {_MIN_CELLS}, not {grid.cells}. "
                "Raise --bandwidth or --duration."
            )
        super().__init__(grid)
        self.name = "chirp-pair" if pairs == 1 else "chirp-two-pair"
        self.chirplets = [
            Chirplet(
                sign * 2 * pair * grid.bandwidth / grid.duration,
                grid.duration / (2 * pairs),
                grid.bandwidth,
            )
            for pair in range(1, pairs + 1)
            for sign in (1, -1)
        ]

    def segments(self, count: int) -> list[slice]:
        """Which of a frame's `count` samples each chirplet fills."""
        total = len(self.chirplets)
        edges = [math.ceil(count * n / total) for n in range(total + 1)]
        return [slice(edges[n], edges[n + 1]) for n in range(total)]

    def sample(self, count: int) -> Complex:
        time = np.arange(count) * self.grid.duration / count
        return np.concatenate(
            [
                np.exp(-chirplet.exponent * (time[segment] - (n + 0.5) * chirplet.duration) ** 2)
                for n, (chirplet, segment) in enumerate(
                    zip(self.chirplets, self.segments(count), strict=True)
                )
            ]
        )

    @property
    def coherent_time(self) -> float:
        return self.chirplets[0].duration

    def widest(self, window: Window) -> Window:
        """Beyond it, an echo falls mostly outside its own chirp's segment."""
        chirplet = self.chirplets[0]
        return Window(chirplet.duration, chirplet.slope * chirplet.duration / 4)

    def _objection(self, window: Window) -> str:
        return f"is too wide for these chirps. Stay within {self.widest(window).as_options()}."
