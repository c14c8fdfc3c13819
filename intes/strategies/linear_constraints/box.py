"""The bounds that the linear rows imply."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from intes.arrays import Floats, Mask
from intes.kernels.constraints import ROUNDING, TOLERANCE
from intes.space import LIMIT, Space

ROUNDS = 10  # each carries a bound on through one more row


def tidy_matrix(space: Space) -> csr_array:
    assert space.rows is not None
    matrix: csr_array = space.rows.matrix.astype(np.float64)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def only_columns(matrix: csr_array, kept: Mask) -> csr_array:
    """The matrix with zeros in the other columns."""
    part = csr_array(matrix.multiply(kept))
    part.eliminate_zeros()
    return part


def open_bounds(space: Space) -> Floats:
    """[low, high], with infinity for an open side."""
    bounds = np.array(space.bounds, np.float64)
    return np.where(np.abs(bounds) < LIMIT, bounds, [[-np.inf], [np.inf]])


def tightened(space: Space) -> Space:
    """The space without the values that single rows rule out, unless that leaves it empty."""
    assert space.rows is not None
    terms, (low, high) = tidy_matrix(space).tocoo(), np.array(space.bounds, np.float64)
    # Each side of each row, as a sum that must be at most a limit.
    rows = np.concatenate([terms.row, terms.row + len(space.rows)])
    columns, entries = np.tile(terms.col, 2), np.concatenate([terms.data, -terms.data])
    limits = np.concatenate([space.rows.high, -space.rows.low])[rows]
    whole, rising = space.integer[columns], entries > 0
    for _ in range(ROUNDS):
        ends = np.where(rising, low[columns], high[columns])
        endless = np.abs(ends) >= LIMIT
        least = np.where(endless, 0, entries * ends)
        others = np.bincount(rows, least)[rows] - least
        doubt = ROUNDING * np.bincount(rows)[rows] * np.bincount(rows, np.abs(least))[rows]
        room = limits - others + doubt + np.where(whole, TOLERANCE + ROUNDING * np.abs(limits), 0)
        with np.errstate(over="ignore"):
            room = np.where(np.bincount(rows, endless)[rows] > endless, np.inf, room / abs(entries))
        room = np.where(whole, np.floor(room), room)
        np.minimum.at(high, columns[rising], room[rising])
        np.maximum.at(low, columns[~rising], 0.0 - room[~rising])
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
