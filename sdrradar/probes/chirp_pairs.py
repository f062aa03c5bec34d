"""Long up- and down-chirps, whose ambiguities are ridges that cross at targets (Section III)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sdrradar.arrays import Complex, Real
from sdrradar.dd.gaussian import ALPHA
from sdrradar.dd.grid import Grid, Region, Window
from sdrradar.errors import InputError
from sdrradar.probes.probe import Probe, as_options
from sdrradar.processing.ridges.canceller import CancelStaticRidges
from sdrradar.processing.ridges.detector import DetectRidges
from sdrradar.processing.ridges.profiles import RangeProfiles
from sdrradar.processing.search import Search
from sdrradar.processing.stage import Stage

_MIN_CELLS = 64
"""With a smaller BT, a quarter of the frame is too short to be a chirp with a ridge."""


@dataclass(frozen=True)
class Chirplet:
    """The chirp exp(jπat²) of Eq. (21) under the Gaussian filter, which makes it exp(−ct²).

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
        """|A(τ,ν)| of the uncut chirplet: exp(−Re(c)·τ²/2 − (πν + Im(c)·τ)²/(2·Re(c))).

        This is Theorem 1 with its misprint mended, for τ in s and ν in Hz.
        """
        c, delay = self.exponent, np.asarray(delay, float)
        off_ridge = np.pi * np.asarray(doppler, float) + c.imag * delay
        magnitude: Real = np.exp(-c.real * delay**2 / 2 - off_ridge**2 / (2 * c.real))
        return magnitude


class ChirpPairs(Probe):
    """Equal segments of the frame, alternately up and down.

    The first pair has slopes ±2B/T, and a second has ±4B/T.
    """

    needs_map = False

    def __init__(self, grid: Grid) -> None:
        if grid.cells < _MIN_CELLS:
            raise InputError(
                f"Chirp pairs need BT of at least {_MIN_CELLS}, not {grid.cells}. "
                "Raise --bandwidth or --duration."
            )
        super().__init__(grid)
        self.chirplets = [
            Chirplet(
                sign * 2 * pair * grid.bandwidth / grid.duration,
                self.coherent_time,
                grid.bandwidth,
            )
            for pair in range(1, self.coherent_intervals // 2 + 1)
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

    def widest(self, window: Window) -> Window:
        """Beyond it, an echo falls mostly outside its own chirp's segment."""
        chirplet = self.chirplets[0]
        return Window(chirplet.duration, chirplet.slope * chirplet.duration / 4)

    def _objection(self, window: Window) -> str:
        return f"is too wide for these chirps. Stay within {as_options(self.widest(window))}."

    @property
    def can_fit(self) -> bool:
        """Its detector fits each chirp's ridges, as the map has no lobe to fit."""
        return True

    def region(self, window: Window) -> Region:
        """The map is only shown, so it needs no margin."""
        return window.region(self.grid)

    def canceller(self, search: Search, span: range) -> Stage:
        return CancelStaticRidges(search, self._profiles(search), span)

    def detector(self, search: Search) -> Stage:
        return DetectRidges(search, self._profiles(search))

    def _profiles(self, search: Search) -> RangeProfiles:
        slopes = [chirplet.ridge_slope for chirplet in self.chirplets]
        return RangeProfiles(search, self.segments(self.grid.frame_samples), slopes)


class OnePair(ChirpPairs):
    """Its ridges cross at every target, and at ghosts (Section III-D)."""

    name = "chirp-pair"
    coherent_intervals = 2


class TwoPairs(ChirpPairs):
    """Only targets lie on a ridge of all four chirps."""

    name = "chirp-two-pair"
    coherent_intervals = 4
