"""The bounds that the linear constraints imply."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from intes.arrays import Floats, Mask, tidied
from intes.exact.propagation import implied_bounds
from intes.kernels.constraints import TOLERANCE
from intes.space import LIMIT, Space


def only_columns(matrix: csr_array, kept: Mask) -> csr_array:
    """The matrix with zeros in the other columns."""
    return tidied(matrix.multiply(kept))


def open_bounds(space: Space) -> Floats:
    """[low, high], with infinity for an open side."""
    bounds = np.array(space.bounds, np.float64)
    return np.where(np.abs(bounds) < LIMIT, bounds, [[-np.inf], [np.inf]])


def tightened(space: Space) -> Space:
    """The space without the values that single constraints rule out, unless none is left."""
    assert space.rows is not None
    low, high = np.array(space.bounds, np.float64)
    low, high = implied_bounds(space.rows.in_units, low, high, space.integer, TOLERANCE)
    if (low > high).any():
        return space
    # The start box keeps its width, as far as there is room for it.
    first, last = space.start
    width = last - first
    start = (
        first.clip(low, np.maximum(high - width, low)),
        last.clip(np.minimum(low + width, high), high),
    )
    start, bounds = (tuple(np.array(box, space.dtype)) for box in (start, (low, high)))
    return replace(space, start=start, bounds=bounds)
