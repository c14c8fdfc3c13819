"""A program as the exact solvers take it: minimised, with an exact objective."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from intes.arrays import Floats, Mask, Points
from intes.errors import InputError
from intes.exact.integers import Whole, from_floats
from intes.exact.polynomial import Polynomial, nearest_float
from intes.exact.solution import EXACT, Solution
from intes.feasibility import ExplicitConstraints
from intes.kernels.constraints import LAST_DIGITS, ROUNDING, TOLERANCE


class Unbounded(InputError):
    """It is certain that the value improves without end."""


@dataclass(frozen=True)
class Minimization:
    """Minimise `objective` from `low` to `high`, subject to the constraints in `rows`."""

    objective: Polynomial
    low: Floats  # whole for an integer, and ±LIMIT on an open side
    high: Floats
    integer: Mask
    rows: ExplicitConstraints | None

    @cached_property
    def constraints(self) -> ExplicitConstraints:
        """`rows`, or an empty table of constraints."""
        return self.rows or ExplicitConstraints(csr_array((0, len(self.low))), *np.empty((2, 0)))

    def is_feasible(self, x: Points) -> bool:
        return bool(((self.low <= x) & (x <= self.high)).all()) and self.constraints.hold(x)

    def admits(self, x: Points) -> bool:
        """Whether x is feasible, and not merely because its reals are in tiny units."""
        return self.is_feasible(x) and holds_in_any_unit(self.constraints, x, self.integer)

    def tolerances(self, origin: Floats, reach: Floats | None = None) -> Floats:
        """By how much a feasible point within `reach` of `origin` can miss each constraint."""
        sums = self.constraints
        if reach is None:
            reach = np.maximum(abs(self.low - origin), abs(self.high - origin))
        sizes = sums.sizes(np.abs(origin) + reach)
        room = np.clip(LAST_DIGITS * sizes, TOLERANCE * sums.units, TOLERANCE)
        return room + 2 * ROUNDING * sums.sizes(np.abs(origin))

    def solution(
        self, x: Points | None, nodes: int, reason: str = "", gap: float = 0, method: str = EXACT
    ) -> Solution:
        """The solution at x, which is proven by `method` unless there is a `reason`."""
        proof = not reason, nodes, reason, gap, "" if reason else method
        if x is None:
            return Solution(None, math.inf, *proof)
        point = x.astype(np.int64) if self.integer.all() else x + 0.0
        return Solution(point, nearest_float(self.objective(x)), *proof)


def holds_in_any_unit(rows: ExplicitConstraints, x: Points, integer: Mask) -> bool:
    """Whether x meets the constraints, and would still do so with its reals in other units.

    Without bounds, a constraint such as y₁ − y₂ ≤ 0 shows no scale. So no proof rests on a point
    that misses one with a real by more than `TOLERANCE` of its terms.
    """
    if not rows.hold(x):
        return False
    tiny = rows.violations(x) <= TOLERANCE * rows.sizes(np.abs(x))
    return bool(tiny[_has_reals(rows, integer)].all())


def _has_reals(rows: ExplicitConstraints, integer: Mask) -> Mask:
    found = np.asarray(abs(rows.matrix) @ ~integer > 0)
    for k, matrix in rows.quadratics.items():
        found[k] |= not integer[matrix.indices].all()
    return found


def exact_sums(rows: ExplicitConstraints, x: Floats) -> Whole:
    """The value of each constraint at x, as a fraction."""
    terms, sums = rows.matrix.tocoo(), np.zeros(len(rows), object)
    (weights, unit), (whole, x_unit) = from_floats(terms.data), from_floats(x)
    np.add.at(sums, terms.row, weights * whole[terms.col])
    sums *= unit * x_unit
    for row, quadratic in rows.quadratics.items():
        sums[row] += Polynomial.of(quadratic, np.zeros(len(x)))(x)
    return sums


def constraints_about(rows: ExplicitConstraints, origin: Floats) -> ExplicitConstraints:
    """The constraints in steps from `origin`. Each limit is rounded only once."""
    if not (origin.any() and len(rows)):
        return rows
    sums, matrix = exact_sums(rows, origin), rows.matrix.tolil()
    for row, quadratic in rows.quadratics.items():
        matrix[[row]] += csr_array(2 * (quadratic @ origin)[None])
    low, high = (np.array(list(map(_less, side, sums))) for side in (rows.low, rows.high))
    return ExplicitConstraints(matrix.tocsr(), low, high, rows.quadratics)


def _less(side: float, amount: Fraction) -> float:
    return nearest_float(Fraction(side) - amount) if math.isfinite(side) else side
