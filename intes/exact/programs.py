"""A program as the exact solvers take it: minimised, with an exact objective."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from intes.arrays import Floats, Mask, Points
from intes.errors import InputError
from intes.exact.integers import Whole, from_floats
from intes.exact.polynomial import Polynomial, nearest_float
from intes.exact.solution import Solution
from intes.feasibility import ExplicitConstraints
from intes.inputs.program import Program
from intes.space import LIMIT


class Unbounded(InputError):
    """It is certain that the value improves without end."""


@dataclass(frozen=True)
class Minimization:
    objective: Polynomial
    low: Floats  # whole for an integer, and ±LIMIT on an open side
    high: Floats
    integer: Mask
    rows: ExplicitConstraints | None

    @classmethod
    def of(cls, program: Program) -> Self:
        """A maximised objective changes its sign."""
        sign, kinds = Fraction(-1 if program.maximize else 1), program.integrality
        objective = Polynomial.of(program.quadratic, program.linear)
        integer = np.ones(len(program.linear), bool) if kinds is None else kinds
        return cls(
            objective.scaled(sign, sign * Fraction(program.constant)),
            np.where(integer, np.ceil(program.low), program.low).clip(-LIMIT),
            np.where(integer, np.floor(program.high), program.high).clip(None, LIMIT),
            integer,
            ExplicitConstraints.of(program) or None,
        )

    def admits(self, x: Points) -> bool:
        within = bool(((self.low <= x) & (x <= self.high)).all())
        return within and (self.rows is None or self.rows.hold(x))

    def solution(self, x: Points | None, nodes: int, reason: str = "", gap: float = 0) -> Solution:
        """It is proven unless there is a reason."""
        if x is None:
            return Solution(None, math.inf, not reason, nodes, reason)
        point = x.astype(np.int64) if self.integer.all() else x + 0.0
        return Solution(point, nearest_float(self.objective(x)), not reason, nodes, reason, gap)


def row_sums(rows: ExplicitConstraints, x: Floats) -> Whole:
    """In exact fractions."""
    terms, sums = rows.matrix.tocoo(), np.zeros(len(rows), object)
    (weights, unit), (whole, x_unit) = from_floats(terms.data), from_floats(x)
    np.add.at(sums, terms.row, weights * whole[terms.col])
    sums *= unit * x_unit
    for row, quadratic in rows.quadratics.items():
        sums[row] += Polynomial.of(quadratic, np.zeros(len(x)))(x)
    return sums


def rows_about(rows: ExplicitConstraints, origin: Floats) -> ExplicitConstraints:
    """The rows in steps from `origin`. Each side is rounded only once."""
    if not origin.any():
        return rows
    sums, matrix = row_sums(rows, origin), rows.matrix.tolil()
    for row, quadratic in rows.quadratics.items():
        matrix[[row]] += csr_array(2 * (quadratic @ origin)[None])
    low, high = (np.array(list(map(_less, side, sums))) for side in (rows.low, rows.high))
    return ExplicitConstraints(matrix.tocsr(), low, high, rows.quadratics)


def _less(side: float, amount: Fraction) -> float:
    return nearest_float(Fraction(side) - amount) if math.isfinite(side) else side
