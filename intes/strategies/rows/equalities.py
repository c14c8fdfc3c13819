"""Short integer steps that keep the equalities among integers: a basis of their kernel."""

from dataclasses import replace

import numpy as np

from intes.arrays import Floats, Ints, Points
from intes.kernels.reduction import reduce_basis
from intes.kernels.rows import ROUNDING
from intes.space import LIMIT, Space
from intes.strategies.rows.box import tidy_matrix

MOST_VARIABLES = 256  # a reduction's time grows with their fourth power
WEIGHTS = 1e3, 1e6, 1e9  # of a miss of the rows against a step's length; raised by stages
SWEEPS = 200


def kernel_vectors(space: Space) -> Ints:
    """One in each row. There are none if there is no such equality, or too many variables."""
    assert space.rows is not None
    matrix, (low, high) = tidy_matrix(space), space.bounds
    free = high > low
    equal = (space.rows.low == space.rows.high) & (abs(matrix) @ (free & ~space.integer) == 0)
    columns = np.flatnonzero(free & (abs(matrix[equal]).sum(axis=0) > 0))
    if not 1 < len(columns) <= MOST_VARIABLES:
        return np.empty((0, space.dimension), np.int64)
    rows = matrix[equal][:, columns].toarray()
    rows = rows[rows.any(axis=1)]
    rows /= np.abs(rows).max(axis=1, keepdims=True)
    basis = np.eye(len(columns), dtype=np.int64)
    for weight in WEIGHTS:
        misses = rows @ basis.T
        triangle = np.linalg.qr(np.vstack([weight * misses, basis.T])).R
        lower = np.ascontiguousarray(triangle.T * np.sign(triangle.diagonal()))
        reduce_basis(lower, basis, np.empty((0, len(basis))), SWEEPS)
    kept = (np.abs(rows @ basis.T) <= ROUNDING * np.abs(rows) @ np.abs(basis.T)).all(axis=0)
    vectors = np.zeros((kept.sum(), space.dimension), np.int64)
    vectors[:, columns] = basis[kept]
    return vectors


class Chart:
    """A space without rows, whose points all meet the equalities among integers.

    It counts multiples of the kernel vectors, in the places of the integers that they move.
    """

    def __init__(self, space: Space, vectors: Ints, anchor: Points) -> None:
        tied = self._tied = np.flatnonzero(vectors.any(axis=0))
        self._vectors, self._anchor = vectors[:, tied].astype(np.float64), anchor[tied]
        self._bounds = np.array(space.bounds)[:, tied]
        inverse = np.linalg.pinv(self._vectors)
        start, bounds = np.array(space.start), np.array(space.bounds)
        middle = np.rint((start[:, tied].mean(axis=0) - self._anchor) @ inverse)
        half = np.ceil(np.linalg.norm(space.widths[tied] / 2 * inverse.T, axis=1))
        counted = tied[: len(vectors)]
        start[:, tied] = bounds[:, tied] = 0
        start[:, counted] = np.clip([middle - half, middle + half], -LIMIT, LIMIT)
        bounds[:, counted] = [[-LIMIT], [LIMIT]]
        self.space = replace(space, start=tuple(start), bounds=tuple(bounds), rows=None)

    def points(self, charted: Points) -> Floats:
        """The points of the original space. They may lie beyond its bounds."""
        points, multiples = charted.astype(np.float64), charted[:, self._tied[: len(self._vectors)]]
        points[:, self._tied] = self._anchor + multiples @ self._vectors
        return points

    def overshoots(self, points: Floats) -> Floats:
        """How far such points lie beyond each bound that they may miss."""
        (low, high), tied = self._bounds, points[:, self._tied]
        return np.hstack([(low - tied)[:, low > -LIMIT], (tied - high)[:, high < LIMIT]])
