"""A reduced basis of the integer lattice, with its Gram matrix in exact arithmetic.

Floats only choose the changes of basis. Each is then applied to the exact matrix, so rounding
can make a basis worse but never wrong.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import qr

from intes.arrays import Floats, Ints
from intes.exact.integers import Whole, bit_length, product, to_floats
from intes.exact.tree import Nodes, Tree
from intes.kernels.lattice.reduction import DELTA, MAX_ENTRY, reduce_basis

_ROUNDS = 8
_WELL_CONDITIONED = 1e-9  # the least eigenvalue, at a unit diagonal, with which floats reduce well
_SHIFT = 1e-12  # added to the eigenvalues otherwise, for a round that gains some of the digits
_SHORTEST = 1e-200  # of a squared length, relative to the longest
_ENTRY_BITS = 40
_SWEEP_WORK, _MOST_SWEEPS = 4e9, 2000  # a sweep takes up to n³ operations


class Indefinite(Exception):
    """The form is negative somewhere."""


class Unreduced(Exception):
    """No basis within the limits shows that the form is positive."""


@dataclass(frozen=True)
class Basis:
    """Integer `vectors` in rows, which span the lattice together with those of the `kernel`."""

    vectors: Whole
    gram: Whole
    kernel: Whole  # the form is zero along these

    @classmethod
    def reduce(cls, gram: Whole) -> Self:
        """An LLL-reduced basis for a form that may be singular or nearly so."""
        axes = np.eye(len(gram), dtype=object)
        basis = cls(axes, gram, axes[:0])._without_kernel()
        for _ in range(_ROUNDS):
            lengths = np.sqrt(basis.floats.diagonal())
            if not len(lengths):
                return basis
            cosines = basis.floats / np.outer(lengths, lengths)
            if (least := np.linalg.eigvalsh(cosines)[0]) < -_SHIFT / 2:
                raise Indefinite
            accurate = least > _WELL_CONDITIONED
            cosines += (0 if accurate else _SHIFT) * np.eye(len(lengths))
            change = np.eye(len(lengths), dtype=np.int64)
            _lll(np.linalg.cholesky(cosines) * lengths[:, None], change)
            basis = basis._changed(change)._without_kernel()
            if accurate:
                return basis
        raise Unreduced

    @cached_property
    def divisor(self) -> int:
        return int(self.gram.diagonal().max(initial=1))

    @cached_property
    def floats(self) -> Floats:
        """The Gram matrix over `divisor`."""
        floats = to_floats(self.gram, self.divisor)
        if (floats.diagonal() < _SHORTEST).any():
            raise Unreduced
        return floats

    def strengthened(self, block: int, tours: int, nodes: Nodes) -> Self:
        """BKZ: make each vector the shortest of the next `block`, apart from those before it."""
        n = len(self.gram)
        columns = np.linalg.cholesky(self.floats).astype(np.float64)
        change = np.eye(n, dtype=np.int64)
        for _ in range(tours):
            moved = [_improve(columns, change, k, min(k + block, n), nodes) for k in range(n - 1)]
            if not any(moved):
                break
        return self._changed(change)

    def _changed(self, change: Ints) -> Self:
        vectors = product(change, self.vectors)
        if bit_length(vectors) > _ENTRY_BITS:
            raise Unreduced
        return type(self)(vectors, product(change, product(self.gram, change.T)), self.kernel)

    def _without_kernel(self) -> Self:
        kept = self.gram.diagonal() > 0
        if (self.gram[~kept] != 0).any():
            raise Indefinite
        kernel = np.vstack([self.kernel, self.vectors[~kept]])
        return type(self)(self.vectors[kept], self.gram[np.ix_(kept, kept)], kernel)


def _lll(columns: Floats, change: Ints) -> None:
    n = len(columns)
    for _ in range(min(int(_SWEEP_WORK / n**3) + 1, _MOST_SWEEPS)):
        if reduce_basis(columns, change, np.empty((0, n)), 1):  # Ctrl-C acts between sweeps
            return


def _improve(columns: Floats, change: Ints, first: int, end: int, nodes: Nodes) -> bool:
    """Move the shortest vector of a block to its front, if it is not there."""
    tree, shortest = Tree(columns[first:end, first:end].T, np.zeros(end - first)), None
    # Any short vector will do here, so the tree is pruned.
    shares = np.minimum(np.linspace(1.25, 0.25, end - first), 1)
    tree.bound(shares * DELTA * columns[first, first] ** 2)
    for point, cost in tree.points(nodes, nodes.limit // 1000):
        if (np.abs(point) == 1).any():  # then it can stand in for one vector of the basis
            shortest = point
            tree.bound(shares * DELTA * cost)
    if shortest is None or np.abs(shortest @ change[first:end]).max() > MAX_ENTRY:
        return False
    replaced = first + np.flatnonzero(np.abs(shortest) == 1)[-1]
    for rows in (columns, change):
        vector = shortest @ rows[first:end]
        rows[first + 1 : replaced + 1] = rows[first:replaced].copy()
        rows[first] = vector
    columns[first:, first:] = qr(columns[first:, first:].T, mode="r", check_finite=False)[0].T
    _lll(columns, change)
    return True
