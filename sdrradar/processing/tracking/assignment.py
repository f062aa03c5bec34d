"""Global nearest-neighbour association of detections with tracks, in memory linear in both."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import KDTree

from sdrradar.arrays import Indices, Mask, Real

_CONFIRMED_BONUS = 10.0
"""Twice the log of the odds, 150 to 1, that a detection belongs to a confirmed track rather than to
a tentative one that fits it as well."""

_MAX_CANDIDATES = 16
"""Detections considered for each track. More than a few never resolve within one gate."""


def assign(states: Real, confirmed: Mask, measured: Real, gate: float) -> dict[int, int]:
    """The likeliest pairing, as the index of the track for each detection that has one.

    Args:
        states: ``[track, 7]``: r, v, rr, rv and vv of each `RangeFilter`, predicted; then the angle
            and its variance.
        confirmed: ``[track]``.
        measured: ``[detection, 6]``: range, velocity, the variance of each, angle and its variance.
        gate: The squared Mahalanobis distance within which a detection may belong to a track.
    """
    tracks, detections = _candidates(states, measured)
    r, v, rr, rv, vv, angle, aa = states[tracks].T
    seen_r, seen_v, r_variance, v_variance, seen_angle, angle_variance = measured[detections].T
    dr, dv, rr, vv = seen_r - r, seen_v - v, rr + r_variance, vv + v_variance
    determinant = rr * vv - rv**2
    distance = (vv * dr**2 - 2 * rv * dr * dv + rr * dv**2) / determinant
    distance += (seen_angle - angle) ** 2 / (aa + angle_variance)
    # Distance plus spread is −2 ln of the innovation's density, less a constant.
    spread = np.log(determinant * (aa + angle_variance)) - _CONFIRMED_BONUS * confirmed[tracks]
    gated = distance < gate
    pairs = dict(zip(detections[gated].tolist(), tracks[gated].tolist(), strict=True))
    if len(set(pairs.values())) == gated.sum():  # No two compete, as in most frames.
        return pairs
    # Each track has a column of its own for a miss, which costs as much as the widest gate's edge.
    misses = np.arange(len(states))
    costs = np.append((distance + spread)[gated], np.full(len(states), spread.max() + gate))
    rows = np.append(tracks[gated], misses)
    columns = np.append(detections[gated], len(measured) + misses)
    # The solver takes a zero for no edge, so every cost is made positive.
    graph = csr_array((costs - costs.min() + 1, (rows.astype(np.int32), columns.astype(np.int32))))
    matches = zip(*min_weight_full_bipartite_matching(graph), strict=True)
    return {int(column): int(row) for row, column in matches if column < len(measured)}


def _candidates(states: Real, measured: Real) -> tuple[Indices, Indices]:
    """The track and the detection of each pair that is near enough to be worth gating."""
    if len(measured) <= _MAX_CANDIDATES:
        return np.divmod(np.arange(len(states) * len(measured)), len(measured))
    scale = np.sqrt(np.median(states[:, [2, 4]], axis=0) + np.median(measured[:, 2:4], axis=0))
    tree = KDTree(measured[:, :2] / scale)
    nearest = np.asarray(tree.query(states[:, :2] / scale, _MAX_CANDIDATES)[1])
    return np.repeat(np.arange(len(states)), nearest.shape[1]), nearest.ravel()
