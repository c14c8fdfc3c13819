"""Short integer steps that keep the equalities among integers: a basis of their kernel."""

from dataclasses import replace

import numpy as np
from scipy.linalg import null_space
from scipy.sparse import csr_array, vstack

from intes.arrays import Floats, Ints, Points
from intes.kernels.lattice.reduction import reduce_basis
from intes.space import LIMIT, Space
from intes.strategies.linear_constraints.box import only_columns

MOST_VARIABLES = 256  # a reduction's time grows with their fourth power
WEIGHTS = 1e3, 1e6, 1e9  # of a miss of the rows against a step's length; raised by stages
SWEEPS = 200
MOST_ELIMINATED = 1000  # equalities with reals, which takes dense matrices
ACCURACY = 1e-13  # of a sum, over its terms


def kernel_vectors(space: Space) -> Ints:
    """One in each row. There are none if there is no such equality, or too many variables."""
    equalities = _among_integers(space)
    columns = np.unique(equalities.indices)
    if not 1 < len(columns) <= MOST_VARIABLES:
        return np.empty((0, space.dimension), np.int64)
    rows = equalities[:, columns].toarray()
    rows = rows[rows.any(axis=1)]
    rows /= np.abs(rows).max(axis=1, keepdims=True)
    basis = np.eye(len(columns), dtype=np.int64)
    for weight in WEIGHTS:
        misses = rows @ basis.T
        triangle = np.linalg.qr(np.vstack([weight * misses, basis.T])).R
        lower = np.ascontiguousarray(triangle.T * np.sign(triangle.diagonal()))
        reduce_basis(lower, basis, np.empty((0, len(basis))), SWEEPS)
    kept = (np.abs(rows @ basis.T) <= ACCURACY * np.abs(rows) @ np.abs(basis.T)).all(axis=0)
    vectors = np.zeros((kept.sum(), space.dimension), np.int64)
    vectors[:, columns] = basis[kept]
    return vectors


def _among_integers(space: Space) -> csr_array:
    """The equalities without reals, and the sums of the others in which the reals cancel."""
    assert space.rows is not None
    matrix, free = space.rows.in_units.matrix[space.rows.low == space.rows.high], space.widths > 0
    integers, reals = (
        only_columns(matrix, free & kind) for kind in (space.integer, ~space.integer)
    )
    mixed = np.diff(reals.indptr) > 0
    if not integers[mixed].nnz or mixed.sum() > MOST_ELIMINATED:
        return integers[~mixed]
    used = reals[mixed][:, np.unique(reals.indices)].toarray()
    scales = 1 / np.abs(used).max(axis=1, keepdims=True)
    terms = scales * integers[mixed].toarray()
    sums = null_space((scales * used).T).T @ terms
    sums[np.abs(sums) <= ACCURACY * np.abs(terms).max(axis=0)] = 0
    return csr_array(vstack([integers[~mixed], csr_array(sums)]))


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
