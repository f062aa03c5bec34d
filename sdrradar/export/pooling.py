"""Max-pooling, which fits an array to a number of pixels without losing a peak."""

import math

import numpy as np

from sdrradar.arrays import Real

# `np.maximum.reduceat` is slow on short groups, and holds the GIL throughout, which would keep the
# radar's threads waiting while the window draws. Groups of up to this many samples are reduced by
# whole-array passes instead, one for each member, which release it.
_LONGEST_SHORT_GROUP = 4


def max_pool(values: Real, shape: tuple[int, ...]) -> Real:
    """Shrink an array to at most `shape`, each output being the maximum of the samples it covers.

    Along each axis the samples fall into groups of nearly equal size: a sample belongs to the
    output pixel that holds its centre. An axis that is already short enough is left as it is, so
    the result may be `values` itself.

    Args:
        values: Any number of dimensions.
        shape: The greatest length of each axis. Less than 1 counts as 1.
    """
    for axis, most in enumerate(shape):
        values = _pool_axis(values, max(most, 1), axis)
    return values


def _pool_axis(values: Real, most: int, axis: int) -> Real:
    count = values.shape[axis]
    if count <= most:
        return values
    # Group k starts at the first sample n whose centre has (n + ½) / count ≥ k / most.
    edges = (np.arange(most + 1) * (2 * count) + most - 1) // (2 * most)
    if count > _LONGEST_SHORT_GROUP * most:
        return np.maximum.reduceat(values, edges[:-1], axis)
    highest: Real = values.take(edges[:-1], axis)
    for offset in range(1, math.ceil(count / most)):
        members = values.take(np.minimum(edges[:-1] + offset, edges[1:] - 1), axis)
        np.maximum(highest, members, out=highest)
    return highest
