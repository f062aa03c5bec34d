"""The mathematics of the delay-Doppler (DD) domain.

Conventions, used throughout:

- A frame covers t in [−T/2, T/2), and its sample i is at t = −T/2 + i/fs.
- An echo is h·x(t−τ)·exp(j2πν(t−τ)).
- Two-dimensional arrays are indexed ``[doppler, delay]``.
- A *lag* k is a delay of k/fs, and a *bin* l is a Doppler shift of l/(2T).
- A *cell* is one resolution cell: 1/B in delay and 1/T in Doppler.
- Equation and section numbers are those of the paper, *Zak-OTFS for Identification of Linear
  Time-Varying Systems*.
"""

from sdrradar.dd.ambiguity import cross_ambiguity, dd_cross_ambiguity
from sdrradar.dd.gaussian import delay_filter, doppler_filter, time_envelope
from sdrradar.dd.grid import Grid, Window
from sdrradar.dd.lattice import crystallizes
from sdrradar.dd.twisted import twisted_convolve
from sdrradar.dd.zak import inverse_zak, zak, zak_at

__all__ = [
    "Grid",
    "Window",
    "cross_ambiguity",
    "crystallizes",
    "dd_cross_ambiguity",
    "delay_filter",
    "doppler_filter",
    "inverse_zak",
    "time_envelope",
    "twisted_convolve",
    "zak",
    "zak_at",
]
