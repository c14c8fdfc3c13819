"""Lattice basis reduction: LLL with deep insertions that lower the basis's potential.

This is PotLLL (Fontein, Schneider and Wagner 2014).

A basis is given by its upper triangular factor R, whose columns are the basis vectors in an
orthonormal frame. |R_ii| is then the length of the i-th Gram-Schmidt vector. A reduced basis
has short, nearly orthogonal vectors, so these lengths fall only slowly with i.
"""

import math

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import inline, kernel

DELTA = 0.99
# Keeps every product of a multiplier and an entry, and so the whole basis, exact in int64.
MAX_ENTRY = 2**24


@kernel
def reduce_basis(columns: Floats, basis: Ints, carried: Floats, sweeps: int) -> bool:
    """Reduce in place, in at most `sweeps` passes. Return whether the last pass moved no vector.

    Row k of `columns` is column k of R, and row k of `basis` is the same vector in integer
    coordinates. The rows of `carried` are points in the basis; they stay the same points.
    Only swaps and integer shears are applied, so the determinant of `basis` keeps its size.
    """
    for _ in range(sweeps):
        settled = True
        for k in range(1, len(columns)):
            _shorten(columns, basis, carried, k)
            for position in range(k, _best_position(columns, k), -1):
                _swap_with_previous(columns, basis, carried, position)
                settled = False
        if settled:
            return True
    return False


@inline
def _shorten(columns: Floats, basis: Ints, carried: Floats, k: int) -> None:
    """Subtract earlier vectors from vector k until |R_jk| ≤ |R_jj|/2 for all j < k."""
    for j in range(k - 1, -1, -1):
        if abs(columns[k, j]) <= 0.5 * abs(columns[j, j]):
            continue
        multiple = np.rint(columns[k, j] / columns[j, j])
        if not abs(multiple) <= MAX_ENTRY:
            continue
        whole, largest = int(multiple), 0
        for i in range(basis.shape[1]):
            largest = max(largest, abs(basis[k, i] - whole * basis[j, i]))
        if largest > MAX_ENTRY:
            continue
        for i in range(basis.shape[1]):
            basis[k, i] -= whole * basis[j, i]
        for i in range(j + 1):
            columns[k, i] -= multiple * columns[j, i]
        for i in range(len(carried)):
            carried[i, j] += multiple * carried[i, k]


@inline
def _best_position(columns: Floats, k: int) -> int:
    """Where vector k lowers the potential, the product of R_ii^(2(n-i)), most; k if nowhere.

    For position k - 1 alone this is Lovász's condition.
    """
    best, lowest, change = k, DELTA, 1.0
    projected = columns[k, k] ** 2
    for j in range(k - 1, -1, -1):
        projected += columns[k, j] ** 2
        change *= projected / columns[j, j] ** 2
        if change < lowest:
            best, lowest = j, change
    return best


@inline
def _swap_with_previous(columns: Floats, basis: Ints, carried: Floats, k: int) -> None:
    """Exchange vectors k - 1 and k, and reflect the frame so that R is triangular again."""
    for i in range(k + 1):
        columns[k - 1, i], columns[k, i] = columns[k, i], columns[k - 1, i]
    for i in range(basis.shape[1]):
        basis[k - 1, i], basis[k, i] = basis[k, i], basis[k - 1, i]
    for i in range(len(carried)):
        carried[i, k - 1], carried[i, k] = carried[i, k], carried[i, k - 1]
    length = math.hypot(columns[k - 1, k - 1], columns[k - 1, k])
    cos, sin = columns[k - 1, k - 1] / length, columns[k - 1, k] / length
    # A reflection, not a rotation: it keeps the diagonal positive.
    for j in range(k - 1, len(columns)):
        first, second = columns[j, k - 1], columns[j, k]
        columns[j, k - 1] = cos * first + sin * second
        columns[j, k] = sin * first - cos * second
    columns[k - 1, k] = 0.0
