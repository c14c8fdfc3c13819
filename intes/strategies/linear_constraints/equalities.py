"""Short integer steps that keep the linear equalities: a reduced basis of their null space.

The basis of all integer steps is reduced in a metric that puts a heavy weight on missing the
equalities. Its short vectors are then the ones that keep them.
"""

import numpy as np
from scipy.linalg import null_space
from scipy.sparse import csr_array, vstack

from intes.arrays import Ints
from intes.kernels.lattice.reduction import reduce_basis
from intes.space import Space
from intes.strategies.linear_constraints.box import only_columns

MOST_VARIABLES = 256  # a reduction's time grows with their fourth power
WEIGHTS = 1e3, 1e6, 1e9  # of a miss against a step's length, raised in stages for accuracy
SWEEPS = 200
MOST_ELIMINATED = 1000  # equalities with reals; eliminating the reals takes dense matrices
ACCURACY = 1e-13  # a sum counts as zero below this share of its terms


def null_space_basis(space: Space) -> Ints:
    """The steps, one in each row. There are none without equalities, or with too many variables."""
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
