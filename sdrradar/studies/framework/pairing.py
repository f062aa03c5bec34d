"""Assigning estimates to targets.

`truth` and `estimates` are ``[n, delay in s or Doppler in Hz]``. Distances are Euclidean, in units
of `cell`, the resolution in s and Hz.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.spatial import KDTree

from sdrradar.arrays import Real


def paired_errors(truth: Real, estimates: Real, cell: Real, guess: Real) -> Real:
    """The error of every target, however large, so that no failure is left out of an rms.

    Pairs are one to one, with the least total squared distance. A target that is left over takes
    the nearest estimate, or `guess` if there is none.
    """
    if not len(estimates):
        return guess - truth
    squares = np.square((estimates[None] - truth[:, None]) / cell).sum(axis=2)
    chosen = squares.argmin(axis=1)
    targets, partners = linear_sum_assignment(squares)
    chosen[targets] = partners
    errors: Real = estimates[chosen] - truth
    return errors


def count_found(truth: Real, estimates: Real, cell: Real, radius: float) -> int:
    """The most targets that can each have an estimate of their own within `radius` cells."""
    if not len(truth) or not len(estimates):
        return 0
    targets, candidates = KDTree(truth / cell), KDTree(estimates / cell)
    near = targets.sparse_distance_matrix(candidates, radius, output_type="ndarray")
    graph = csr_array((np.ones(len(near)), (near["i"], near["j"])), (len(truth), len(estimates)))
    return int(np.count_nonzero(maximum_bipartite_matching(graph) >= 0))
