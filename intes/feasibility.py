"""Whether a point is feasible: one definition for the engine, the exact solvers and the tables.

A constraint is met if it is missed by at most `TOLERANCE`. A row is summed exactly where its
numbers are whole; a term that is not, such as 0.1·x, adds its own rounding error to the tolerance.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, triu

from intes.arrays import Floats, Mask
from intes.inputs.program import Program
from intes.kernels import constraints as kernels
from intes.kernels.constraints import TOLERANCE
from intes.kernels.quadratic import INFEASIBLE


@dataclass(frozen=True, eq=False)
class ExplicitConstraints:
    """low ≤ matrix·x ≤ high, with ±inf for an open side. Row k adds xᵀ·quadratics[k]·x."""

    matrix: csr_array
    low: Floats
    high: Floats
    quadratics: Mapping[int, csr_array] = field(default_factory=dict)

    @classmethod
    def of(cls, program: Program) -> Self:
        return cls(program.rows, program.row_low, program.row_high, program.row_quadratics)

    def __len__(self) -> int:
        return len(self.low)

    @property
    def linear(self) -> Self:
        """Without the quadratic rows."""
        if not self.quadratics:
            return self
        kept = np.flatnonzero(self._is_linear)
        return type(self)(self.matrix[kept], self.low[kept], self.high[kept])

    def hold(self, x: ArrayLike) -> bool:
        """Whether this point meets every row."""
        return bool((self.overshoots(x) <= 0).all())

    def overshoots(self, points: ArrayLike) -> Floats:
        """How far each point lies beyond each finite side of each row: at most 0 where met."""
        batch = np.array(points, np.float64, order="C", ndmin=2)
        sides = np.empty((len(batch), len(self), 2))
        if len(self):
            kernels.overshoots(self.terms, batch, sides)
        return sides[:, self._finite]

    @cached_property
    def linear_sides(self) -> Mask:
        """Which columns of `overshoots` belong to linear rows."""
        return np.repeat(self._is_linear, 2)[self._finite.ravel()]

    @cached_property
    def terms(self) -> kernels.Terms:
        """As the kernels take them."""
        linear, limits = by_rows(self.matrix), np.array([self.low, self.high], np.float64)
        if not self.quadratics:
            return kernels.Terms(linear, limits, 0.0)
        owners = np.repeat(np.arange(len(self)), np.diff(linear.starts))
        parts = [(owners, linear.columns, np.full(len(owners), kernels.LINEAR), linear.entries)]
        for row, matrix in self.quadratics.items():
            upper = (triu(matrix) + triu(matrix.T, 1)).tocoo()
            parts.append((np.full(upper.nnz, row), upper.row, upper.col, upper.data))
        owners, columns, partners, entries = map(np.concatenate, zip(*parts, strict=True))
        order = owners.argsort(kind="stable")
        starts = owners[order].searchsorted(np.arange(len(self) + 1)).astype(np.uint32)
        sparse = kernels.Sparse(starts, columns[order].astype(np.uint32), entries[order])
        return kernels.Terms(sparse, limits, 0.0, partners[order].astype(np.uint32))

    @cached_property
    def _finite(self) -> Mask:
        return np.column_stack([self.low > -np.inf, self.high < np.inf])

    @property
    def _is_linear(self) -> Mask:
        return ~np.isin(np.arange(len(self)), list(self.quadratics))


Rows = ExplicitConstraints  # the name in release 0.3.0, and in its pickles


def tolerated(constraints: Floats) -> Floats:
    """Values of constraints, with 0 for those within the tolerance and infinity for NaN."""
    return np.where(
        constraints <= TOLERANCE, np.minimum(constraints, 0), np.fmin(constraints, np.inf)
    )


def ranked_last(values: Floats, overshoots: Floats) -> Floats:
    """The values, with infeasible points behind all others, in the order of their violation."""
    with np.errstate(over="ignore"):
        violations = np.maximum(overshoots, 0).sum(axis=1)
        return np.where(violations > 0, INFEASIBLE * (1 + violations), values)


def by_rows(matrix: csr_array) -> kernels.Sparse:
    tidy = matrix.astype(np.float64)
    tidy.sum_duplicates()  # which also sorts, so that equal matrices give equal sums
    tidy.eliminate_zeros()
    return kernels.Sparse(tidy.indptr.astype(np.uint32), tidy.indices.astype(np.uint32), tidy.data)
