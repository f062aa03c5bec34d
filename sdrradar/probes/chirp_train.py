"""A train of short chirps, the usual practice in pulse-Doppler and FMCW radar."""

from sdrradar.dd.grid import Grid
from sdrradar.probes.discrete_chirp import DiscreteChirp


class ChirpTrain(DiscreteChirp):
    """N up-chirps that each sweep B in τp, under the same Gaussian filter as the pulsone.

    It is the discrete chirp with u = N. Its lattice is the pulsone's, sheared by one delay cell
    for each Doppler period, so the two have the same resolution and the same window.
    """

    name = "chirp-train"

    def __init__(self, grid: Grid) -> None:
        super().__init__(grid, grid.periods, grid.delay_cells % 2)
